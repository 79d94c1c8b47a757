/** Finds the text of the source files that a line table names. */
import { decodeUtf8 } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";
import { ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import type { SourceFile } from "./line-header.js";

const LARGEST_SOURCE = 2 ** 24;
/** A stranger's file could name any path, and what is read ends up in a notebook. */
const SOURCE_NAME =
  /\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tcc|ino|s|asm|rs|zig|go|d|f|f90|ad[bs])$/i;

/** A file's lines, or words that say why they are not at hand. */
export type SourceText = { readonly lines: readonly string[] } | { readonly missing: string };

/** What the user gave comes first, then what the compiler embedded, then the disk. */
export function sourceTextOf(file: ElfFile, { path, embedded }: SourceFile): SourceText {
  const [given] = Object.keys(file.sources)
    .filter((name) => `/${path.replaceAll("\\", "/")}`.endsWith(`/${name.replaceAll("\\", "/")}`))
    .sort((a, b) => b.length - a.length);
  if (given !== undefined) return linesOf(file.sources[given]);
  // Clang embeds nothing but a line break for a file that it has no text of.
  const text = embedded && ifIntact(embedded);
  return text?.trim() ? linesOf(text) : fromDisk(path, file.reader.source.modified);
}

function fromDisk(path: string, built: number | undefined): SourceText {
  if (built === undefined) return { missing: "the ELF file was opened from bytes" };
  if (!SOURCE_NAME.test(path)) return { missing: "its name is not that of a source file" };
  if (/^[\\/]{2}/.test(path)) return { missing: "it is on another machine" };
  try {
    const { kind, size, modified = Infinity } = platform.files.status(path);
    if (kind !== "file" || size > LARGEST_SOURCE)
      return { missing: "it is no file of 16 MB or less" };
    if (modified > built) return { missing: "it has changed since the build" };
    return linesOf(decodeUtf8(platform.files.read(path)));
  } catch {
    return { missing: "there is no such file here" };
  }
}

function linesOf(text: string): SourceText {
  return { lines: text.replace(/^\ufeff/, "").split(/\r\n|\r|\n/) };
}
