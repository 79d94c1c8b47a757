/** Opens files: the parser, put together with its views. */
import { type ElfArchive, readArchive } from "./archive.js";
import { ElfFile } from "./file.js";
import { type ElfInput, openSource } from "./source.js";
import { PRESENTER } from "./views/index.js";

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
export function openElf(input: ElfInput): ElfFile {
  const { source, path } = openSource(input);
  return new ElfFile(source, path, PRESENTER);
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
