/** Finds a file's tables the way the loader does, for a file without section headers. */
import {
  SHT_ANDROID_REL,
  SHT_ANDROID_RELA,
  SHT_ANDROID_RELR,
  SHT_CREL,
  SHT_GNU_VERDEF,
  SHT_GNU_VERNEED,
  SHT_GNU_VERSYM,
} from "./constants/sections.js";
import { attempt, ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import {
  type SectionHeader,
  SHF_ALLOC,
  SHT_DYNSYM,
  SHT_REL,
  SHT_RELA,
  SHT_RELR,
  SHT_STRTAB,
  SHT_SYMTAB,
} from "./reader.js";
import type { Words } from "./words.js";

/** The headers of a file's tables. Each `link` is an index into `headers`. */
export interface Directory {
  readonly headers: readonly SectionHeader[];
  readonly problems: readonly ElfError[];
}

export function holdsSymbols({ type }: SectionHeader): boolean {
  return type === SHT_SYMTAB || type === SHT_DYNSYM;
}

const RELOCATION_TYPES = new Set([
  SHT_REL,
  SHT_RELA,
  SHT_RELR,
  SHT_CREL,
  SHT_ANDROID_REL,
  SHT_ANDROID_RELA,
  SHT_ANDROID_RELR,
]);

export function holdsRelocations({ type }: SectionHeader): boolean {
  return RELOCATION_TYPES.has(type);
}

export function entrySizeOf(type: number, wordBytes: number): number {
  if (type === SHT_SYMTAB || type === SHT_DYNSYM) return 8 + 2 * wordBytes;
  return (type === SHT_RELA ? 3 : type === SHT_REL ? 2 : 1) * wordBytes;
}

const NAMES = 1;
const SYMBOLS = 2;

/** Makes up a section header for each table that the dynamic section points to. */
export function directoryFromTags(file: ElfFile): Directory {
  const tags = new Tags(file);
  const { wordBytes } = file.reader;
  const headers: SectionHeader[] = [];
  const problems: ElfError[] = [];
  const add = (tag: string, type: number, link: number, size: () => number): void => {
    const extent = tags.has(tag) ? attempt(() => tags.extent(tag, size())) : undefined;
    if (extent instanceof ElfError) problems.push(extent);
    const found = extent && !(extent instanceof ElfError) ? { ...extent, type } : undefined;
    const rest = { nameOffset: 0, flags: SHF_ALLOC, info: 0, alignment: 0, link, tag };
    const entrySize = entrySizeOf(type, wordBytes);
    headers.push({
      index: headers.length,
      type: 0,
      offset: 0,
      size: 0,
      entrySize,
      ...rest,
      ...found,
    });
  };
  const symbolBytes = entrySizeOf(SHT_DYNSYM, wordBytes);
  add("none", 0, 0, () => 0);
  add("DT_STRTAB", SHT_STRTAB, 0, () => tags.number("DT_STRSZ"));
  add("DT_SYMTAB", SHT_DYNSYM, NAMES, () => symbolBytes * tags.symbolCount(symbolBytes));
  add("DT_VERSYM", SHT_GNU_VERSYM, SYMBOLS, () => (2 * headers[SYMBOLS].size) / symbolBytes);
  add("DT_VERDEF", SHT_GNU_VERDEF, NAMES, () => tags.locate("DT_VERDEF").room);
  add("DT_VERNEED", SHT_GNU_VERNEED, NAMES, () => tags.locate("DT_VERNEED").room);
  add("DT_RELA", SHT_RELA, SYMBOLS, () => tags.sizeBeforePlt("DT_RELA"));
  add("DT_REL", SHT_REL, SYMBOLS, () => tags.sizeBeforePlt("DT_REL"));
  add("DT_RELR", SHT_RELR, 0, () => tags.number("DT_RELRSZ"));
  add("DT_ANDROID_REL", SHT_ANDROID_REL, SYMBOLS, () => tags.number("DT_ANDROID_RELSZ"));
  add("DT_ANDROID_RELA", SHT_ANDROID_RELA, SYMBOLS, () => tags.number("DT_ANDROID_RELASZ"));
  add("DT_ANDROID_RELR", SHT_ANDROID_RELR, 0, () => tags.number("DT_ANDROID_RELRSZ"));
  add("DT_CREL", SHT_CREL, SYMBOLS, () => tags.locate("DT_CREL").room);
  const pltType = tags.number("DT_PLTREL") === 7 ? SHT_RELA : SHT_REL;
  add("DT_JMPREL", pltType, SYMBOLS, () => tags.number("DT_PLTRELSZ"));
  return { headers, problems };
}

class Tags {
  private readonly values = new Map<string, bigint>();

  constructor(private readonly file: ElfFile) {
    for (const { tag, value } of file.dynamic) this.values.set(tag, value);
  }

  has(tag: string): boolean {
    return this.values.has(tag);
  }

  number(tag: string): number {
    return Number(this.values.get(tag) ?? 0);
  }

  /** Where a tag points in the file, and how much of its segment lies behind that. */
  locate(tag: string): { offset: number; room: number } {
    const address = this.values.get(tag)!;
    const found = this.file.loadedAt(address);
    if (!found) throw new ElfError(`${tag} is ${hex(address)}, which no segment loads.`);
    const offset = found.owner.offset + found.offset;
    const end = Math.min(found.owner.offset + found.owner.fileSize, this.file.size);
    return { offset, room: Math.max(0, end - offset) };
  }

  extent(tag: string, size: number): { offset: number; size: number } {
    if (size === 0) return { offset: 0, size };
    const { offset, room } = this.locate(tag);
    if (size <= room) return { offset, size };
    throw new ElfError(
      `The table at ${tag} needs ${size} bytes, but its segment has ${room} left.`,
    );
  }

  /** Some linkers count the PLT's relocations in the size of the table that they end. */
  sizeBeforePlt(tag: string): number {
    const size = this.number(`${tag}SZ`);
    const distance = Number((this.values.get("DT_JMPREL") ?? -1n) - this.values.get(tag)!);
    return distance >= 0 && distance < size ? distance : size;
  }

  /** No tag gives the number of symbols, but either hash table implies it. */
  symbolCount(symbolBytes: number): number {
    if (this.has("DT_HASH")) return this.read("DT_HASH", 8).u32(4);
    if (this.has("DT_MIPS_SYMTABNO")) return this.number("DT_MIPS_SYMTABNO");
    const hashed = this.has("DT_GNU_HASH") ? this.countFromGnuHash() : undefined;
    if (hashed) return hashed;
    const start = this.values.get("DT_SYMTAB")!;
    const distances = ["DT_STRTAB", "DT_VERSYM", "DT_VERNEED", "DT_GNU_HASH", "DT_RELA", "DT_REL"]
      .map((tag) => Number((this.values.get(tag) ?? 0n) - start))
      .filter((distance) => distance > 0);
    return Math.floor(Math.min(this.locate("DT_SYMTAB").room, ...distances) / symbolBytes);
  }

  private read(tag: string, size: number): Words {
    return this.file.reader.read(this.extent(tag, size).offset, size, tag);
  }

  /** The last symbol ends the chain of the bucket that starts last. An odd entry ends a chain. */
  private countFromGnuHash(): number | undefined {
    const head = this.read("DT_GNU_HASH", 16);
    const buckets = 16 + head.u32(8) * this.file.reader.wordBytes;
    const chains = buckets + 4 * head.u32(0);
    const table = this.read("DT_GNU_HASH", Math.max(chains, this.locate("DT_GNU_HASH").room));
    let last = 0;
    for (let at = buckets; at < chains; at += 4) last = Math.max(last, table.u32(at));
    if (last === 0 || last < head.u32(4)) return undefined;
    for (
      let at = chains + 4 * (last - head.u32(4));
      at + 4 <= table.bytes.length;
      at += 4, last++
    ) {
      if (table.u32(at) & 1) return last + 1;
    }
    throw new ElfError("The last chain of the table at DT_GNU_HASH does not end.");
  }
}
