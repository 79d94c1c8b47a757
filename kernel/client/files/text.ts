/** Reads text as editors save it: in UTF-8 or UTF-16, with any line ends. */
import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { formatSize, MAX_FILE_BYTES } from "../limits.js";
import { explainFileError } from "./errors.js";

const ADVICE = "Save it as UTF-8.";

export function readText(path: string): string {
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(path, MAX_FILE_BYTES);
  } catch (error) {
    throw explainFileError("read", path, error);
  }
  if (!bytes) {
    throw new Error(
      `${path} is larger than the limit of ${formatSize(MAX_FILE_BYTES)}. ` +
        "Clear its outputs, or move its data to files that the cells read.",
    );
  }
  const text = decode(bytes, path);
  if (text.includes("\0")) {
    const line = lineAt(text, text.indexOf("\0"));
    throw new Error(`${path} is a binary file, or is damaged: line ${line} has a zero byte.`);
  }
  return unixLineEnds(text);
}

/** The number of the line that holds a position, from 1. */
export function lineAt(text: string, position: number): number {
  return text.slice(0, position).split("\n").length;
}

export function unixLineEnds(text: string): string {
  return text.replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)));
}

/** Counts as it reads, since a pipe does not tell its size. */
function readAtMost(path: string, limit: number): Buffer | undefined {
  const descriptor = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    let total = 0;
    while (Math.max(total, fstatSync(descriptor).size) <= limit) {
      const chunk = Buffer.allocUnsafe(2 ** 16);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

function decode(bytes: Buffer, path: string): string {
  const start = bytes.toString("hex", 0, 4);
  if (start === "fffe0000" || start === "0000feff") {
    throw new Error(`${path} is encoded in UTF-32. ${ADVICE}`);
  }
  // Without a mark, UTF-16 shows in the zero half of the first characters, which are ASCII.
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return decodeUtf16(bytes, "utf-16le", path);
  if (/^(feff|00(?!00)..00(?!00)..)/.test(start)) return decodeUtf16(bytes, "utf-16be", path);
  if (isUtf8(bytes) || bytes.includes(0)) return bytes.toString("utf8").replace(/^\uFEFF+/, "");
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  throw new Error(
    `${path} is not UTF-8: line ${line} seems to be in a legacy encoding such as Windows-1252. ${ADVICE}`,
  );
}

function decodeUtf16(bytes: Buffer, encoding: string, path: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${path} starts as UTF-16, but is cut short or damaged. ${ADVICE}`);
  }
}
