/** `patchlab/elf`: reads object files. It loads without the compiler or any native code. */
export type { Listing as ElfView } from "../support/listing.js";
export type { ElfArchive, ElfArchiveMember } from "./archive.js";
export type { ElfInstruction } from "./code/disassembler.js";
export type { ElfDisassembly, ElfDisassemblyOptions } from "./code/disassembly.js";
export type { ElfDynamicEntry, ElfDynamicList } from "./dynamic.js";
export { ElfError } from "./errors.js";
export type { ElfFile } from "./file.js";
export type { ElfHeader } from "./header.js";
export type { ElfList, ElfTableOptions } from "./list.js";
export type { ElfNote, ElfNoteList } from "./note.js";
export { openArchive, openElf } from "./open.js";
export type { ElfHexOptions } from "./presenter.js";
export type { ElfRelocation, ElfRelocationList } from "./relocation.js";
export type { ElfSection, ElfSectionList } from "./section.js";
export type { ElfSegment, ElfSegmentList } from "./segment.js";
export type { ElfString, ElfStringList } from "./strings.js";
export type { ElfSymbol, ElfSymbolList } from "./symbol.js";
export type { ElfVersion } from "./versions.js";
