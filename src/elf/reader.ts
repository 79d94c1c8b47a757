/** The raw tables of an ELF file, read in place and on demand, in either class and byte order. */
import { expanded } from "./compression.js";
import { EM_MIPS } from "./constants/header.js";
import { SHF_COMPRESSED } from "./constants/sections.js";
import { ElfError } from "./errors.js";
import { identify } from "./identify.js";
import { LARGEST_READ, memorySource, type Source } from "./source.js";
import { Words } from "./words.js";

export const SHT_SYMTAB = 2;
export const SHT_STRTAB = 3;
export const SHT_RELA = 4;
export const SHT_NOBITS = 8;
export const SHT_REL = 9;
export const SHT_DYNSYM = 11;
export const SHT_RELR = 19;
export const SHF_WRITE = 0x1;
export const SHF_ALLOC = 0x2;
export const SHF_EXECINSTR = 0x4;
export const SHF_MERGE = 0x10;
export const SHF_TLS = 0x400;
export const STT_SECTION = 3;
/** In a field of 16 bits: the real number is too large, and is kept elsewhere. */
export const EXTENDED = 0xffff;

export interface SectionHeader {
  readonly index: number;
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly entrySize: number;
  /** For a table that was found without section headers, the dynamic tag that led to it. */
  readonly tag?: string;
}

export interface RawSymbol {
  readonly nameOffset: number;
  readonly value: number;
  readonly size: number;
  readonly info: number;
  readonly sectionIndex: number;
}

export interface RawRelocation {
  readonly offset: number;
  /** On MIPS64, the low three bytes are three types, applied from the lowest up. */
  readonly type: number;
  readonly symbolIndex: number;
  /** Undefined in a REL table, where the addend is in the bytes being relocated. */
  readonly addend: number | undefined;
}

/** How an error message refers to a section. */
export function labelOf({ tag, index }: SectionHeader): string {
  return tag ? `the table at ${tag}` : `section ${index}`;
}

export class ElfReader {
  readonly is64: boolean;
  readonly littleEndian: boolean;
  readonly wordBytes: number;
  readonly machine: number;
  readonly header: Words;
  readonly source: Source;
  private headers: readonly SectionHeader[] | undefined;
  private table: Words | undefined;
  private readonly loaded = new Map<SectionHeader, Words>();

  constructor(input: Uint8Array | Source, name = "This") {
    const source = (this.source = "read" in input ? input : memorySource(input));
    const head = source.read(0, Math.min(source.size, 64));
    if (head[0] !== 0x7f || head[1] !== 0x45 || head[2] !== 0x4c || head[3] !== 0x46) {
      throw new ElfError(`${name} is not an ELF file: it is ${identify(source)}.`);
    }
    this.check(0, 16, "e_ident");
    this.is64 = oneOrTwo(head[4], "EI_CLASS", "32-bit", "64-bit") === 2;
    this.littleEndian = oneOrTwo(head[5], "EI_DATA", "little-endian", "big-endian") === 1;
    this.wordBytes = this.is64 ? 8 : 4;
    this.header = this.read(0, this.is64 ? 64 : 52, "The ELF header (e_ehsize)");
    this.machine = this.header.u16(18);
  }

  /** The whole file. */
  get bytes(): Uint8Array {
    return this.source.read(0, this.source.size);
  }

  get sections(): readonly SectionHeader[] {
    return (this.headers ??= this.readSections());
  }

  /** The section that holds the sections' names, or 0. */
  get namesIndex(): number {
    const index = this.header.u16(this.is64 ? 62 : 50);
    return index === EXTENDED ? (this.sections[0]?.link ?? 0) : index;
  }

  /** Throws unless the range is in the file. `what` names the fields that it came from. */
  check(offset: number, size: number, what: string): void {
    if (size === 0 || offset + size <= this.source.size) return;
    throw new ElfError(
      `${what} overruns the file: it needs ${size} bytes at offset ${offset}, and the file has ` +
        `${this.source.size}. The file is truncated or damaged.`,
    );
  }

  read(offset: number, size: number, what: string): Words {
    this.check(offset, size, what);
    return new Words(size === 0 ? new Uint8Array() : this.source.read(offset, size), this);
  }

  /** A section's bytes, which are read once, and expanded if they are compressed. */
  words(section: SectionHeader): Words {
    let words = this.loaded.get(section);
    if (!words) {
      words = this.stored(section);
      if (section.flags & SHF_COMPRESSED && words.bytes.length > 0) {
        words = new Words(expanded(words, labelOf(section)), this);
      }
      this.loaded.set(section, words);
    }
    return words;
  }

  /** The bytes that a section takes in the file. Throws if they are not all there. */
  storedSize(section: SectionHeader): number {
    // Section 0 has no contents: its size field may hold the number of sections.
    const size = section.type === SHT_NOBITS || section.type === 0 ? 0 : section.size;
    this.check(section.offset, size, extentOf(section));
    return size;
  }

  /** A section's bytes as they are stored. */
  contents(section: SectionHeader): Uint8Array {
    if (section.type === SHT_NOBITS) return zeros(section.size, `sh_size of ${labelOf(section)}`);
    return (section.flags & SHF_COMPRESSED ? this.stored(section) : this.words(section)).bytes;
  }

  string(table: SectionHeader, offset: number): string {
    return this.words(table).string(offset, Infinity);
  }

  sectionName(section: SectionHeader): string {
    return this.string(this.sections[this.namesIndex], section.nameOffset);
  }

  /** The bytes of one section header. */
  sectionRecord(index: number): Words {
    const size = this.table!.bytes.length / this.sections.length;
    return new Words(this.table!.bytes.subarray(index * size, (index + 1) * size), this);
  }

  entryCount(table: SectionHeader): number {
    return table.size / table.entrySize;
  }

  /** The number of entries in a table, once it is sure that they can all be read. */
  checkedCount(table: SectionHeader, entrySize: number): number {
    const size =
      table.flags & SHF_COMPRESSED ? this.words(table).bytes.length : this.storedSize(table);
    if (size > 0 && table.entrySize !== entrySize) {
      throw new ElfError(
        `sh_entsize of ${labelOf(table)} is ${table.entrySize}, but its entries take ${entrySize} bytes.`,
      );
    }
    if (size % entrySize === 0) return size / entrySize;
    throw new ElfError(
      `sh_size of ${labelOf(table)} is ${size}, which is no multiple of its ${entrySize}-byte entries.`,
    );
  }

  symbolNameOffset(table: SectionHeader, index: number): number {
    return this.words(table).u32(index * table.entrySize);
  }

  symbol(table: SectionHeader, index: number): RawSymbol {
    const words = this.words(table);
    const at = index * table.entrySize;
    const { is64 } = this;
    return {
      nameOffset: words.u32(at),
      value: words.word(at + (is64 ? 8 : 4)),
      size: words.word(at + (is64 ? 16 : 8)),
      info: words.bytes[at + (is64 ? 4 : 12)],
      sectionIndex: words.u16(at + (is64 ? 6 : 14)),
    };
  }

  relocationOffset(table: SectionHeader, index: number): number {
    return this.words(table).word(index * table.entrySize);
  }

  relocation(table: SectionHeader, index: number): RawRelocation {
    const words = this.words(table);
    const at = index * table.entrySize;
    return {
      offset: words.word(at),
      type: this.relocationType(words, at),
      symbolIndex: this.relocationSymbol(words, at),
      addend: table.type === SHT_RELA ? Number(words.signed(at + 2 * this.wordBytes)) : undefined,
    };
  }

  /** MIPS64 has no r_info of 64 bits, but a symbol of 32 and four single bytes, in either order. */
  relocationType(words: Words, at: number): number {
    if (!this.is64) return words.u32(at + 4) & 0xff;
    if (this.machine === EM_MIPS) return words.view.getUint32(at + 12);
    return words.u32(at + (this.littleEndian ? 8 : 12));
  }

  relocationSymbol(words: Words, at: number): number {
    if (!this.is64) return words.u32(at + 4) >>> 8;
    return words.u32(at + (this.littleEndian && this.machine !== EM_MIPS ? 12 : 8));
  }

  private stored(section: SectionHeader): Words {
    return this.read(section.offset, this.storedSize(section), extentOf(section));
  }

  private readSections(): SectionHeader[] {
    const { header, is64 } = this;
    const offset = header.word(is64 ? 40 : 32);
    if (offset === 0) return [];
    const size = header.u16(is64 ? 58 : 46);
    const needed = is64 ? 64 : 40;
    if (size < needed) {
      throw new ElfError(`e_shentsize is ${size}, but a section header takes ${needed} bytes.`);
    }
    const what = "The section header table (e_shoff, e_shnum)";
    const count = header.u16(is64 ? 60 : 48) || sectionAt(this.read(offset, size, what), 0, 0).size;
    const table = (this.table = this.read(offset, count * size, what));
    return Array.from({ length: count }, (_, index) => sectionAt(table, index, index * size));
  }
}

/** The contents of something that takes no room in the file. */
export function zeros(size: number, field: string): Uint8Array {
  if (size <= LARGEST_READ) return new Uint8Array(size);
  throw new ElfError(`${field} is ${size}. At most ${LARGEST_READ} bytes are read at once.`);
}

function extentOf(section: SectionHeader): string {
  return section.tag ?? `Section ${section.index} (sh_offset, sh_size)`;
}

function oneOrTwo(value: number, field: string, one: string, two: string): number {
  if (value === 1 || value === 2) return value;
  throw new ElfError(`${field} is ${value}, but must be 1 (${one}) or 2 (${two}).`);
}

function sectionAt(table: Words, index: number, at: number): SectionHeader {
  const word = table.is64 ? 8 : 4;
  return {
    index,
    nameOffset: table.u32(at),
    type: table.u32(at + 4),
    flags: table.word(at + 8),
    offset: table.word(at + 8 + 2 * word),
    size: table.word(at + 8 + 3 * word),
    link: table.u32(at + 8 + 4 * word),
    info: table.u32(at + 12 + 4 * word),
    alignment: table.word(at + 16 + 4 * word),
    entrySize: table.word(at + 16 + 5 * word),
  };
}
