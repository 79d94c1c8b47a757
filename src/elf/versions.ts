/** GNU symbol versions: which release of a library each dynamic symbol belongs to. */
import { SHT_GNU_VERDEF, SHT_GNU_VERNEED, SHT_GNU_VERSYM } from "./constants/sections.js";
import { ElfError } from "./errors.js";
import { type ElfReader, labelOf, type SectionHeader } from "./reader.js";
import { NameTable } from "./strings.js";
import type { Words } from "./words.js";

/** The version of a dynamic symbol. */
export interface ElfVersion {
  /** Such as "GLIBC_2.34". */
  readonly name: string;
  /** The library that it is needed from, or undefined if this file defines it. */
  readonly library: string | undefined;
  /** Whether new programs link to this definition, which is written `name@@version`. */
  readonly isDefault: boolean;
}

const HIDDEN = 0x8000;

export class Versions {
  private readonly numbers: Words;
  /** Names are read on demand, so that a damaged table cannot fill the memory with them. */
  private readonly byNumber = new Map<number, () => Omit<ElfVersion, "isDefault">>();

  static of(
    reader: ElfReader,
    headers: readonly SectionHeader[],
    symbols: SectionHeader,
  ): Versions | undefined {
    const table = headers.find((h) => h.type === SHT_GNU_VERSYM && h.link === symbols.index);
    return table && new Versions(reader, headers, table);
  }

  private constructor(
    private readonly reader: ElfReader,
    private readonly headers: readonly SectionHeader[],
    table: SectionHeader,
  ) {
    this.numbers = reader.words(table);
    const defined = headers.find(({ type }) => type === SHT_GNU_VERDEF);
    const needed = headers.find(({ type }) => type === SHT_GNU_VERNEED);
    if (defined?.size) this.readDefinitions(defined);
    if (needed?.size) this.readNeeds(needed);
  }

  /** Numbers 0 and 1 stand for local and for global without a version. */
  ofSymbol(index: number): ElfVersion | undefined {
    const number = 2 * index + 2 <= this.numbers.bytes.length ? this.numbers.u16(2 * index) : 0;
    const version = (number & ~HIDDEN) > 1 ? this.byNumber.get(number & ~HIDDEN)?.() : undefined;
    return version && { ...version, isDefault: !(number & HIDDEN) && !version.library };
  }

  private readDefinitions(table: SectionHeader): void {
    const names = NameTable.of(this.reader, this.headers, table);
    const chain = new Chain(this.reader.words(table), table);
    const { words } = chain;
    for (const at of chain.from(0, 20, "vd_next")) {
      const name = words.u32(chain.checked(at + words.u32(at + 12), 8, "vd_aux"));
      this.byNumber.set(words.u16(at + 4), () => ({
        name: names.name(name, "vda_name"),
        library: undefined,
      }));
    }
  }

  private readNeeds(table: SectionHeader): void {
    const names = NameTable.of(this.reader, this.headers, table);
    const chain = new Chain(this.reader.words(table), table);
    const { words } = chain;
    for (const library of chain.from(0, 16, "vn_next")) {
      if (words.u16(library + 2) === 0) continue;
      for (const at of chain.from(library + words.u32(library + 8), 16, "vn_aux or vna_next")) {
        this.byNumber.set(words.u16(at + 6) & ~HIDDEN, () => ({
          name: names.name(words.u32(at + 8), "vna_name"),
          library: names.name(words.u32(library + 4), "vn_file"),
        }));
      }
    }
  }
}

/** Walks records that each end in the distance to the next, or in 0. */
class Chain {
  /** Records that do not overlap cannot take more than the table has. */
  private room: number;

  constructor(
    readonly words: Words,
    private readonly table: SectionHeader,
  ) {
    this.room = words.bytes.length;
  }

  *from(start: number, size: number, field: string): Generator<number> {
    for (let at = start, step = 1; step > 0; at += step) {
      this.room -= size;
      yield this.checked(at, size, field);
      step = this.words.u32(at + size - 4);
    }
  }

  checked(at: number, size: number, field: string): number {
    if (at + size <= this.words.bytes.length && this.room >= 0) return at;
    throw new ElfError(`${field} in ${labelOf(this.table)} leads to ${at}, where no record fits.`);
  }
}
