/** Sections: the parts of a file as the linker sees them. */
import { counted, FixedListing, type Listing, type Part } from "../support/listing.js";
import {
  purposeOf,
  SECTION_FLAGS,
  SECTION_TYPES,
  SHF_COMPRESSED,
  SHF_STRINGS,
} from "./constants/sections.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { ElfItem, guardedParts, type Interpretation } from "./item.js";
import type { ElfList, ListKind } from "./list.js";
import { type SectionHeader, SHF_ALLOC, SHF_TLS, SHT_NOBITS, SHT_STRTAB } from "./reader.js";
import { type Layout, type Raw, readRecord, SECTION } from "./records.js";
import type { ElfRelocationList } from "./relocation.js";
import { type ElfStringList, type NameTable, stringsIn } from "./strings.js";
import type { ElfSymbolList } from "./symbol.js";
import { holdsRelocations, holdsSymbols } from "./table-directory.js";
import { type ElfHexOptions, hexParts } from "./views/hex.js";

const PREVIEW_ROWS = 16;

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

  /** The symbols that it defines; for a symbol table, its entries. */
  get symbols(): ElfSymbolList {
    if (holdsSymbols(this.header)) return this.file.tables.symbolTable(this.header).list;
    return this.file.symbols.where({ section: this });
  }

  /** The relocations that patch it; for a relocation table, its entries. */
  get relocations(): ElfRelocationList {
    const { relocations } = this.file.tables;
    if (holdsRelocations(this.header)) return relocations.entriesOf(this.header);
    return relocations.within(this, 0, this.size);
  }

  /** Its contents as strings that end in a zero byte. */
  get strings(): ElfStringList {
    return stringsIn(this.file.reader.words(this.header));
  }

  /** Its bytes in hexadecimal and as text, with the places that relocations patch highlighted. */
  hex(options: ElfHexOptions = {}): Listing {
    return new FixedListing(hexParts({ section: this, start: 0, size: this.size }, options));
  }

  /** @internal Each thread gets its own .tbss, whose addresses belong to what follows it. */
  get hasAddresses(): boolean {
    const { type, flags } = this.header;
    return (flags & SHF_ALLOC) !== 0 && !(type === SHT_NOBITS && flags & SHF_TLS);
  }

  /** @internal Some of its bytes, without reading the rest. */
  read(start: number, size: number): Uint8Array {
    const { reader } = this.file;
    if (this.header.type === SHT_NOBITS) return reader.contents({ ...this.header, size });
    const stored = Math.min(size, reader.storedSize(this.header) - start);
    return reader.read(this.offset + start, Math.max(0, stored), this.title).bytes;
  }

  toJSON(): Record<string, unknown> {
    const { index, name, type, description, flags, offset, size, alignment } = this;
    const { link, info, entrySize } = this.header;
    const place = { address: hex(this.address), offset, size, alignment };
    return { index, name, type, description, flags, ...place, link, info, entrySize };
  }

  protected get title(): string {
    return `Section ${this.index}: ${this.name}`;
  }

  protected get layout(): Layout {
    return SECTION;
  }

  protected override parts(): Part[] {
    const facts = [this.type, this.description, counted(this.size, "byte"), ...this.flags];
    if (this.header.flags & SHF_COMPRESSED) facts.push("shown as stored");
    return [
      { heading: this.title },
      { text: facts.join(" · ") },
      ...guardedParts(() => this.preview()),
      { folded: "Section header", parts: [this.fieldTable()] },
    ];
  }

  protected interpret(field: string): Interpretation {
    const { header, file } = this;
    const sectionName = (index: number): string | undefined => file.sections.at(index)?.name;
    switch (field) {
      case "sh_name":
        return this.name;
      case "sh_type":
        return [SECTION_TYPES.of(header.type, file.reader.machine)];
      case "sh_flags":
        return SECTION_FLAGS.bits(this.raw.sh_flags, file.reader.machine);
      case "sh_link":
        return sectionName(header.link);
      case "sh_info":
        return holdsRelocations(header) ? sectionName(header.info) : undefined;
      default:
        return undefined;
    }
  }

  private preview(): Part[] {
    const { header } = this;
    const advice = (list: string): string => `Use .${list} for the list.`;
    if (holdsSymbols(header)) return this.symbols.tableParts(PREVIEW_ROWS, advice("symbols"));
    if (holdsRelocations(header)) {
      return this.relocations.tableParts(PREVIEW_ROWS, advice("relocations"));
    }
    const isText = header.type === SHT_STRTAB || (header.flags & SHF_STRINGS) !== 0;
    if (isText && !(header.flags & SHF_COMPRESSED)) {
      return this.strings.tableParts(PREVIEW_ROWS, advice("strings"));
    }
    const size = header.type === 0 ? 0 : this.size;
    return hexParts({ section: this, start: 0, size }, { length: 16 * PREVIEW_ROWS });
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
  columns: [
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "name", kind: "name", cell: ({ name }) => name },
    { title: "type", cell: ({ type }) => type },
    { title: "description", kind: "prose", cell: ({ description }) => description },
    {
      title: "address",
      kind: "number",
      hint: SECTION.sh_addr[1],
      optional: true,
      cell: ({ address }) => (address ? hex(address) : ""),
    },
    { title: "offset", kind: "number", hint: SECTION.sh_offset[1], cell: (s) => hex(s.offset) },
    { title: "size", kind: "number", hint: SECTION.sh_size[1], cell: ({ size }) => size },
    {
      title: "flags",
      hint: SECTION.sh_flags[1],
      cell: ({ raw, file }) =>
        SECTION_FLAGS.bits(raw.sh_flags, file.reader.machine).map(({ name, description }, i) => ({
          text: (i > 0 ? " " : "") + name.replace("SHF_", ""),
          hint: description,
        })),
    },
    { title: "align", kind: "number", hint: SECTION.sh_addralign[1], cell: (s) => s.alignment },
  ],
};
