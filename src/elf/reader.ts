/** The raw tables of an ELF file, read in place and on demand, in either class and byte order. */
import { ElfError } from "./errors.js";

export const SHT_SYMTAB = 2;
export const SHT_RELA = 4;
export const SHT_NOBITS = 8;
export const SHT_REL = 9;
export const SHF_MERGE = 0x10;
export const STT_SECTION = 3;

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
  readonly type: number;
  readonly symbolIndex: number;
  /** Undefined in a REL table, where the addend is in the bytes being relocated. */
  readonly addend: number | undefined;
}

export class ElfReader {
  readonly is64: boolean;
  readonly littleEndian: boolean;
  readonly sections: readonly SectionHeader[];
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (bytes.length < 52 || this.view.getUint32(0) !== 0x7f454c46) {
      throw new ElfError("This is not an ELF file: it does not start with 7f 45 4c 46.");
    }
    this.is64 = bytes[4] === 2;
    this.littleEndian = bytes[5] === 1;
    const table = this.word(this.is64 ? 40 : 32);
    const entrySize = this.u16(this.is64 ? 58 : 46);
    const count = this.u16(this.is64 ? 60 : 48);
    this.sections = Array.from({ length: count }, (_, i) => this.section(i, table + i * entrySize));
  }

  contents(section: SectionHeader): Uint8Array {
    if (section.type === SHT_NOBITS) return new Uint8Array(section.size);
    return this.bytes.subarray(section.offset, section.offset + section.size);
  }

  string(table: SectionHeader, offset: number): string {
    const start = table.offset + offset;
    return new TextDecoder().decode(this.bytes.subarray(start, this.bytes.indexOf(0, start)));
  }

  sectionName(section: SectionHeader): string {
    return this.string(this.sections[this.u16(this.is64 ? 62 : 50)], section.nameOffset);
  }

  entryCount(table: SectionHeader): number {
    return table.size / table.entrySize;
  }

  symbolNameOffset(table: SectionHeader, index: number): number {
    return this.u32(table.offset + index * table.entrySize);
  }

  symbol(table: SectionHeader, index: number): RawSymbol {
    const at = table.offset + index * table.entrySize;
    const { is64 } = this;
    return {
      nameOffset: this.u32(at),
      value: this.word(at + (is64 ? 8 : 4)),
      size: this.word(at + (is64 ? 16 : 8)),
      info: this.bytes[at + (is64 ? 4 : 12)],
      sectionIndex: this.u16(at + (is64 ? 6 : 14)),
    };
  }

  relocationOffset(table: SectionHeader, index: number): number {
    return this.word(table.offset + index * table.entrySize);
  }

  relocation(table: SectionHeader, index: number): RawRelocation {
    const at = table.offset + index * table.entrySize;
    const { is64, littleEndian } = this;
    const type = is64 ? this.u32(at + (littleEndian ? 8 : 12)) : this.u32(at + 4) & 0xff;
    const symbolIndex = is64 ? this.u32(at + (littleEndian ? 12 : 8)) : this.u32(at + 4) >>> 8;
    let addend: number | undefined;
    if (table.type === SHT_RELA) {
      addend = is64
        ? Number(this.view.getBigInt64(at + 16, littleEndian))
        : this.view.getInt32(at + 8, littleEndian);
    }
    return { offset: this.word(at), type, symbolIndex, addend };
  }

  private section(index: number, at: number): SectionHeader {
    const word = this.is64 ? 8 : 4;
    return {
      index,
      nameOffset: this.u32(at),
      type: this.u32(at + 4),
      flags: this.word(at + 8),
      offset: this.word(at + 8 + 2 * word),
      size: this.word(at + 8 + 3 * word),
      link: this.u32(at + 8 + 4 * word),
      info: this.u32(at + 12 + 4 * word),
      alignment: this.word(at + 16 + 4 * word),
      entrySize: this.word(at + 16 + 5 * word),
    };
  }

  private u16(at: number): number {
    return this.view.getUint16(at, this.littleEndian);
  }

  private u32(at: number): number {
    return this.view.getUint32(at, this.littleEndian);
  }

  private word(at: number): number {
    if (!this.is64) return this.u32(at);
    const [low, high] = this.littleEndian ? [at, at + 4] : [at + 4, at];
    return this.u32(low) + this.u32(high) * 2 ** 32;
  }
}
