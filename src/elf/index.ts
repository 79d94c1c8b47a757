/** `patchlab/elf`: reads object files. It loads without the compiler or any native code. */
export type { Listing as ElfView } from "../support/listing.js";
export { type ElfArchive, type ElfArchiveMember, openArchive } from "./archive.js";
export type { ElfInstruction } from "./disassembler.js";
export type { ElfDynamicEntry, ElfDynamicList } from "./dynamic.js";
export { ElfError } from "./errors.js";
export { type ElfFile, openElf } from "./file.js";
export type { ElfHeader } from "./header.js";
export type { ElfList, ElfTableOptions } from "./list.js";
export type { ElfNote, ElfNoteList } from "./note.js";
export type { ElfRelocation, ElfRelocationList } from "./relocation.js";
export type { ElfSection, ElfSectionList } from "./section.js";
export type { ElfSegment, ElfSegmentList } from "./segment.js";
export type { ElfString, ElfStringList } from "./strings.js";
export type { ElfSymbol, ElfSymbolList } from "./symbol.js";
export type { ElfVersion } from "./versions.js";
export type { ElfDisassembly, ElfDisassemblyOptions } from "./views/code.js";
export type { ElfHexOptions } from "./views/hex.js";
