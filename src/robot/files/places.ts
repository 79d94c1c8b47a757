/** Finds and reads the files that a robot's description names, on disk or on the web. */
import { decodeUtf8 } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";

const MEGABYTE = 2 ** 20;
export const MOST_XML = 16 * MEGABYTE;
export const MOST_MESH = 128 * MEGABYTE;
const FETCH_SECONDS = 60;

const isWeb = (place: string): boolean => /^https?:\/\//i.test(place);

function exists(path: string): boolean {
  platform.files.carried?.unpack(path);
  return platform.files.exists(path);
}

/** A place is an absolute path, or an http or https URL. */
export function placeOf(
  given: string | URL,
  folder = platform.files.carried?.folder ?? ".",
): string {
  const name = String(given);
  if (isWeb(name)) return name;
  // A file from the web may name only other things on the web.
  if (isWeb(folder)) return new URL(name.replace(/^[a-z]+:(\/\/)?/i, ""), `${folder}/`).href;
  if (/^file:/i.test(name))
    return placeOf(decodeURI(name.replace(/^file:(\/\/)?(\/(?=\w:))?/i, "")), folder);
  return platform.files.resolve(folder, name.replaceAll("\\", "/"));
}

export function folderOf(place: string): string {
  return isWeb(place) ? new URL(".", place).href.slice(0, -1) : platform.files.resolve(place, "..");
}

export function nameOf(place: string): string {
  return (isWeb(place) ? new URL(place).pathname : place).split(/[\\/]/).at(-1)!;
}

/** The folder of a package: the given one, or one of its name that holds `folder` or stands beside one that does. */
export function packageFolder(
  name: string,
  folder: string,
  packages: Readonly<Record<string, string | URL>> = {},
): string {
  if (Object.hasOwn(packages, name)) return placeOf(packages[name]).replace(/(?<=.)\/$/, "");
  for (let above = folder, last = ""; above !== last; [last, above] = [above, folderOf(above)]) {
    if (nameOf(above) === name) return above;
    if (isWeb(above)) continue;
    const beside = placeOf(name, above);
    if (exists(beside) || isPackage(above, name)) return isPackage(above, name) ? above : beside;
  }
  throw new Error(
    `the package "${name}" was not found: give its folder as { packages: { ${JSON.stringify(name)}: "…" } }`,
  );
}

/** A package's folder may have any name, as a download's often has. */
function isPackage(folder: string, name: string): boolean {
  const path = placeOf("package.xml", folder);
  if (!exists(path) || platform.files.status(path).kind !== "file") return false;
  return /<name>\s*([^<\s]*)/.exec(decodeUtf8(platform.files.read(path)))?.[1] === name;
}

/** An error's message is a phrase that names the place. */
export async function readBytes(place: string, limit: number): Promise<Uint8Array> {
  const tooLarge = (): Error =>
    new RangeError(`${place} is larger than the limit of ${limit / MEGABYTE} MB`);
  if (!isWeb(place)) {
    if (!exists(place)) throw new Error(`there is no file ${place}`);
    const { kind, size } = platform.files.status(place);
    if (kind !== "file") throw new Error(`${place} is not a file`);
    if (size > limit) throw tooLarge();
    return platform.files.read(place);
  }
  const response = await fetch(place, { signal: AbortSignal.timeout(1000 * FETCH_SECONDS) }).catch(
    (error: Error) => {
      throw new Error(
        `${place} could not be fetched (${((error.cause ?? error) as Error).message})`,
      );
    },
  );
  if (!response.ok) throw new Error(`${place} answered with status ${response.status}`);
  let size = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      if ((size += chunk.length) > limit) throw tooLarge();
      stream.enqueue(chunk);
    },
  });
  return new Uint8Array(await new Response(response.body?.pipeThrough(counter)).arrayBuffer());
}

/** Decodes by the byte-order mark or the XML declaration, and otherwise as UTF-8. */
export function textOf(bytes: Uint8Array, name: string): string {
  const [first, second] = bytes;
  if (first === 0xff || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0xfe || (first === 0 && second)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(
      decodeUtf8(bytes.subarray(0, 200)),
    )?.[1];
    if (declared && !/^utf/i.test(declared)) return new TextDecoder(declared).decode(bytes);
    // Stray bytes in a comment, such as an author's name, do no harm.
    const text = decodeUtf8(bytes);
    const stray = text
      .replace(/<!--[^]*?(-->|$)/g, (comment) => comment.replace(/[^\n]/g, " "))
      .indexOf("\ufffd");
    if (stray < 0) return text;
    const line = text.slice(0, stray).split("\n").length;
    throw new Error(
      `${name}, line ${line} is not UTF-8. Save it as UTF-8, or declare its encoding.`,
    );
  }
}
