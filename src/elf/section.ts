/** Sections: the parts of a file as the linker sees them. */
import { expandedGnu } from "./compression.js";
import {
  purposeOf,
  SECTION_FLAGS,
  SECTION_TYPES,
  SHF_COMPRESSED,
  SHT_GROUP,
} from "./constants/sections.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { type ElfGroup, readGroup } from "./group.js";
import { ElfItem } from "./item.js";
import type { ElfList, ListKind } from "./list.js";
import type { ElfHexOptions, Listing, Presenter } from "./presenter.js";
import { type SectionHeader, SHF_ALLOC, SHF_TLS, SHT_NOBITS } from "./reader.js";
import { type Raw, readRecord, SECTION } from "./records.js";
import type { ElfRelocationList } from "./relocation.js";
import { type ElfStringList, type NameTable, stringsIn } from "./strings.js";
import type { ElfSymbolList } from "./symbol.js";
import { holdsRelocations, holdsSymbols } from "./table-directory.js";
import { Words } from "./words.js";

/** Some bytes of a section. */
export interface Extent {
  readonly section: ElfSection;
  readonly start: number;
  readonly size: number;
}

/** A named run of bytes in a file, with what is known about it. */
export class ElfSection extends ElfItem {
  /** Its position among the section headers. */
  readonly index: number;
  /** Where its contents start in the file. */
  readonly offset: number;
  /** Its size in bytes. */
  readonly size: number;
  /** @internal */
  readonly header: SectionHeader;

  /** @internal */
  constructor(
    /** The file that it is in. */
    readonly file: ElfFile,
    header: SectionHeader,
    private readonly names: NameTable,
  ) {
    super();
    this.header = header;
    this.index = header.index;
    this.offset = header.offset;
    this.size = header.size;
  }

  get raw(): Raw<typeof SECTION> {
    return readRecord(SECTION, this.file.reader.sectionRecord(this.index), 0);
  }

  /** Such as ".text". */
  get name(): string {
    return this.names.name(this.header.nameOffset, "sh_name");
  }

  /** Such as "SHT_PROGBITS". */
  get type(): string {
    return SECTION_TYPES.of(this.header.type, this.file.reader.machine).name;
  }

  /** What it holds, in a few words. */
  get description(): string {
    const purpose = this.type === "SHT_PROGBITS" ? purposeOf(this.name) : undefined;
    return purpose ?? SECTION_TYPES.of(this.header.type, this.file.reader.machine).description;
  }

  /** Such as `["SHF_ALLOC", "SHF_EXECINSTR"]`. */
  get flags(): readonly string[] {
    return SECTION_FLAGS.bits(this.raw.sh_flags, this.file.reader.machine).map(({ name }) => name);
  }

  /** Its address in memory, or 0 before linking. */
  get address(): bigint {
    const { reader } = this.file;
    return reader.sectionRecord(this.index).address(8 + reader.wordBytes);
  }

  /** Its address must be a multiple of this. */
  get alignment(): number {
    return this.header.alignment;
  }

  /** Its bytes as they are stored, not a copy. Zeros for a section such as `.bss`. */
  get data(): Uint8Array {
    return this.file.reader.contents(this.header);
  }

  /** Whether it is stored compressed. */
  get isCompressed(): boolean {
    return (this.header.flags & SHF_COMPRESSED) !== 0 || this.hasGnuCompression;
  }

  /** The same as `data`, but expanded if it is compressed with zlib or zstd. */
  get contents(): Uint8Array {
    return this.isCompressed ? this.words.bytes : this.data;
  }

  /** For a section of the type SHT_GROUP, its signature and its members. */
  get group(): ElfGroup | undefined {
    return this.header.type === SHT_GROUP ? readGroup(this) : undefined;
  }

  /** The symbols that it defines; for a symbol table, its entries. */
  get symbols(): ElfSymbolList {
    if (holdsSymbols(this.header)) return this.file.tables.symbolTable(this.header).list;
    return this.file.symbols.where({ section: this });
  }

  /** The relocations that patch it; for a relocation table, its entries. */
  get relocations(): ElfRelocationList {
    const { relocations } = this.file.tables;
    if (holdsRelocations(this.header)) return relocations.entriesOf(this.header);
    return relocations.within(this, 0, this.contentSize);
  }

  /** Its contents as strings that end in a zero byte. */
  get strings(): ElfStringList {
    return stringsIn(this.words, this.file.presenter.string);
  }

  /** Its bytes in hexadecimal and as text, with the places that relocations patch highlighted. */
  hex(options: ElfHexOptions = {}): Listing {
    return this.view.hex(this, options);
  }

  /** @internal Each thread gets its own .tbss, whose addresses belong to what follows it. */
  get hasAddresses(): boolean {
    const { type, flags } = this.header;
    return (flags & SHF_ALLOC) !== 0 && !(type === SHT_NOBITS && flags & SHF_TLS);
  }

  /** @internal Its contents. A section such as `.bss` has none here. */
  get words(): Words {
    const { file, index } = this;
    const words = file.reader.words(this.header);
    if (!this.hasGnuCompression) return words;
    return file.once(
      `contents ${index}`,
      () => new Words(expandedGnu(words, `section ${index}`), words),
    );
  }

  /** @internal The size of its contents, which symbols and relocations count in. */
  get contentSize(): number {
    return this.isCompressed ? this.words.bytes.length : this.size;
  }

  /** @internal Some of its contents, if possible without reading the rest. */
  read(start: number, size: number): Uint8Array {
    if (this.isCompressed) return this.contents.subarray(start, start + size);
    const { reader } = this.file;
    if (this.header.type === SHT_NOBITS) return reader.contents({ ...this.header, size });
    const stored = Math.min(size, reader.storedSize(this.header) - start);
    return reader.read(this.offset + start, Math.max(0, stored), `Section ${this.index}`).bytes;
  }

  toJSON(): Record<string, unknown> {
    const { index, name, type, description, flags, offset, size, alignment } = this;
    const { link, info, entrySize } = this.header;
    const place = { address: hex(this.address), offset, size, alignment };
    return { index, name, type, description, flags, ...place, link, info, entrySize };
  }

  /** @internal */
  protected get view(): Presenter["section"] {
    return this.file.presenter.section;
  }

  private get hasGnuCompression(): boolean {
    return this.name.startsWith(".zdebug") && this.header.type !== SHT_NOBITS;
  }
}

/** A list of sections. */
export type ElfSectionList = ElfList<
  ElfSection,
  "index" | "name" | "type" | "flags" | "address" | "offset" | "size" | "alignment"
>;

export const SECTIONS: ListKind<ElfSection> = {
  noun: "section",
  keys: ["index", "name", "type", "flags", "address", "offset", "size", "alignment"],
  constants: { type: () => SECTION_TYPES.all, flags: () => SECTION_FLAGS.all },
  nameOf: ({ name }) => name,
};
