/** Opens files: the parser, put together with its views. */
import { type ElfArchive, readArchive } from "./archive.js";
import { ElfFile } from "./file.js";
import { type ElfInput, openSource } from "./source.js";
import { PRESENTER } from "./views/index.js";

/** The settings of `openElf`. */
export interface ElfOpenOptions {
  /** What to call the file. By default, its path. */
  name?: string;
  /** The text of source files, for listings. A key is a path or its end, such as "main.c". */
  sources?: Readonly<Record<string, string>>;
}

/**
 * Opens an ELF object, executable or shared library, from a path or from its bytes. It shows as a
 * summary with a map. Throws an `ElfError` that says what the file is, if it is not ELF.
 *
 * ```ts
 * const elf = openElf("test.o");
 * elf.functions.where({ binding: "STB_GLOBAL" });
 * elf.symbols.get("main").relocations;
 * ```
 */
export function openElf(input: ElfInput, options?: ElfOpenOptions): ElfFile;
/** The same, with no options, so that it can be given to `map`. */
export function openElf(input: ElfInput): ElfFile;
export function openElf(input: ElfInput, options: ElfOpenOptions | number = {}): ElfFile {
  // In `paths.map(openElf)`, the second argument is a position.
  const {
    name,
    sources = {},
    ...rest
  }: ElfOpenOptions = typeof options === "number" ? {} : options;
  const [unknown] = Object.keys(rest);
  if (unknown)
    throw new TypeError(`Unknown option "${unknown}". The options are name and sources.`);
  if (
    typeof sources !== "object" ||
    !Object.values(sources).every((text) => typeof text === "string")
  ) {
    throw new TypeError('sources must map names to text, as in { "main.c": "int main() {}" }.');
  }
  const { source, path } = openSource(input);
  return new ElfFile(source, name ?? path, PRESENTER, sources);
}

/**
 * Lists the members of an `ar` archive, such as a static library.
 *
 * ```ts
 * openArchive("libm.a").get("sin.o").open().functions;
 * ```
 */
export function openArchive(input: ElfInput): ElfArchive {
  const { source, path } = openSource(input);
  return readArchive(source, path, PRESENTER);
}
