/** One table of relocations: REL, RELA, or one of the packed kinds. */
import { compareBigints, lowerBound } from "../support/integers.js";
import { markedKindAt } from "./code/marks.js";
import { EM_MIPS } from "./constants/header.js";
import { SHT_ANDROID_RELA, SHT_ANDROID_RELR, SHT_CREL } from "./constants/sections.js";
import { ByteCursor } from "./cursor.js";
import { ElfError, ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { RelocationKinds, type RelocationKind } from "./machines/index.js";
import {
  R_MIPS_GOT16,
  R_MIPS_HI16,
  R_MIPS_LO16,
  R_MIPS_PCHI16,
  R_MIPS_PCLO16,
} from "./machines/mips.js";
import { type PlainEntries, unpackAndroid, unpackCrel, unpackRelr } from "./packed-relocations.js";
import {
  labelOf,
  type SectionHeader,
  SHF_ALLOC,
  SHT_NOBITS,
  SHT_REL,
  SHT_RELA,
  SHT_RELR,
} from "./reader.js";
import type { ElfRelocation } from "./relocation.js";
import type { ElfSection } from "./section.js";
import type { ElfSymbol } from "./symbol.js";
import type { SymbolTable } from "./symbol-table.js";
import { entrySizeOf, holdsSymbols } from "./table-directory.js";
import type { Words } from "./words.js";

/** How many entries may lie between the two halves of a MIPS address. */
const PAIR_DISTANCE = 1000;
const LONGEST_CHAIN = 3;

export class RelocationTable {
  readonly length: number;
  /** The bytes of the file that its entries account for. */
  readonly cost: number;
  readonly hasAddends: boolean;
  readonly kinds: RelocationKinds;
  /** The section that every entry patches. A dynamic table has none: its offsets are addresses. */
  readonly target: ElfSection | undefined;
  private readonly words: Words;
  private readonly entrySize: number;
  /** The addresses that a RELR table stands for. */
  private readonly unpacked: BigUint64Array | undefined;
  private readonly symbolsHeader: SectionHeader | undefined;
  private symbols: SymbolTable | undefined;
  private order: Uint32Array | undefined;

  /** @param room The file's size, less the `cost` of its other tables. */
  constructor(
    readonly file: ElfFile,
    readonly header: SectionHeader,
    room: number,
  ) {
    const { reader } = file;
    // A relocation takes a word of the file, as an entry or as its place. Only CREL's can take less.
    const entryCost = header.type === SHT_CREL ? 1 : reader.wordBytes;
    const most = room / entryCost;
    const { words, hasAddends } = entriesOf(file, header, most);
    this.words = words;
    this.hasAddends = hasAddends;
    this.entrySize = entrySizeOf(hasAddends ? SHT_RELA : SHT_REL, reader.wordBytes);
    const linked = file.tables.headers[header.link];
    this.symbolsHeader = linked && holdsSymbols(linked) ? linked : undefined;
    this.kinds = RelocationKinds.of(reader.machine, reader.is64, file.header.raw);
    this.unpacked = holdsBitmaps(header) ? unpackRelr(words, most) : undefined;
    this.length = this.unpacked?.length ?? words.bytes.length / this.entrySize;
    this.cost = this.length * entryCost;
    if (this.length > most) {
      throw new ElfError(
        `sh_size of ${labelOf(header)} gives more relocations than a file of ${file.size} bytes ` +
          "can have: its tables overlap or repeat themselves.",
      );
    }
    if (file.isLinked && (header.flags & SHF_ALLOC || header.info === 0)) return;
    this.target = file.sections.at(header.info);
    if (!this.target) {
      throw new ElfError(`sh_info of ${labelOf(header)} is ${header.info}, which is no section.`);
    }
  }

  get name(): string {
    return this.header.tag ?? this.file.sections.get(this.header.index).name;
  }

  raw(index: number): ElfRelocation["raw"] {
    const r_offset = this.offset(index);
    if (this.unpacked) return { r_offset };
    const { is64 } = this.words;
    const symbol = BigInt(this.symbolIndex(index));
    const r_info = (symbol << (is64 ? 32n : 8n)) | BigInt(this.type(index));
    return { r_offset, r_info, ...(this.hasAddends && { r_addend: this.addend(index) }) };
  }

  offset(index: number): bigint {
    return this.unpacked ? this.unpacked[index] : this.words.address(index * this.entrySize);
  }

  kind(index: number): RelocationKind {
    if (this.unpacked) return this.kinds.relative;
    const kind = this.kinds.first(this.type(index));
    // Most machines refine nothing, and entering `refined` allocates for its closures.
    return this.kinds.refine ? this.refined(kind, index) : kind;
  }

  steps(index: number): RelocationKind[] {
    if (this.unpacked) return [this.kinds.relative];
    const steps = this.kinds.steps(this.type(index));
    steps[0] = this.refined(steps[0], index);
    return steps;
  }

  symbol(index: number): ElfSymbol | undefined {
    const number = this.symbolIndex(index);
    if (number === 0 && (this.unpacked || !this.symbolsHeader)) return undefined;
    const symbols = (this.symbols ??= this.linkedSymbols());
    if (number < symbols.list.length) return symbols.symbol(number);
    throw new ElfError(
      `r_info of relocation ${index} in ${labelOf(this.header)} names symbol ${number}, but there ` +
        `are ${symbols.list.length}.`,
    );
  }

  addend(index: number): bigint | undefined {
    const { words } = this;
    if (this.hasAddends) return words.signed(index * this.entrySize + (words.is64 ? 16 : 8));
    const stored = this.storedAddend(index);
    const low = this.file.reader.machine === EM_MIPS ? this.lowHalfOf(index) : undefined;
    if (stored === undefined || low === undefined) return stored;
    return BigInt.asIntN(32, (this.type(index) === R_MIPS_GOT16 ? stored << 16n : stored) + low);
  }

  /** The indexes of the entries whose offsets lie from `start` up to `end`, by offset. */
  between(start: bigint, end: bigint): Uint32Array {
    const order = (this.order ??= this.sortedIndexes());
    const firstAt = (offset: bigint): number =>
      lowerBound(order.length, (i) => this.offset(order[i]) < offset);
    return order.subarray(firstAt(start), firstAt(end));
  }

  private refined(kind: RelocationKind, index: number): RelocationKind {
    const { refine } = this.kinds;
    if (!refine) return kind;
    const { file, target } = this;
    return refine(kind, {
      symbol: () => ifIntact(() => this.symbol(index)),
      isInThumbCode: () =>
        ifIntact(() => target && markedKindAt(file, target.index, this.offset(index))) === "thumb",
      byteBefore: () =>
        ifIntact(() => {
          const { view, at } = this.placeOf(index, 1);
          return at > 0 ? view.getUint8(at - 1) : undefined;
        }),
      lastOfChain: () => this.lastOfChain(index),
    });
  }

  private lastOfChain(index: number): RelocationKind | undefined {
    if (this.words.is64 || !this.hasAddends) return undefined;
    const end = Math.min(this.length, index + LONGEST_CHAIN);
    let last = index;
    while (last + 1 < end && this.offset(last + 1) === this.offset(index)) last++;
    const kind = last > index ? this.kinds.get(this.type(last)) : undefined;
    return kind?.field.size ? kind : undefined;
  }

  private type(index: number): number {
    return this.file.reader.relocationType(this.words, index * this.entrySize);
  }

  private symbolIndex(index: number): number {
    if (this.unpacked) return 0;
    return this.file.reader.relocationSymbol(this.words, index * this.entrySize);
  }

  private linkedSymbols(): SymbolTable {
    const { header, symbolsHeader } = this;
    if (symbolsHeader) return this.file.tables.symbolTable(symbolsHeader);
    const field = header.tag ? "DT_SYMTAB" : "sh_link";
    throw new ElfError(`${field} of ${labelOf(header)} does not lead to a symbol table.`);
  }

  private sortedIndexes(): Uint32Array {
    const offsets = BigUint64Array.from({ length: this.length }, (_, i) => this.offset(i));
    const indexes = Array.from({ length: this.length }, (_, i) => i);
    return Uint32Array.from(indexes.sort((a, b) => compareBigints(offsets[a], offsets[b])));
  }

  private storedAddend(index: number): bigint | undefined {
    const { file } = this;
    // In a chain of MIPS64 types, the last one tells the width of the place.
    const { field } = this.steps(index).findLast((step) => step.field.size > 0) ?? this.kind(index);
    if (!field.addend) return undefined;
    if (field.size === 0) return 0n;
    const { view, at } = this.placeOf(index, field.size);
    const { littleEndian } = file.reader;
    return BigInt(
      field.addend({ view, at, littleEndian, littleEndianCode: file.littleEndianCode }),
    );
  }

  private placeOf(index: number, size: number): { view: DataView; at: number } {
    const { file, target } = this;
    const offset = this.offset(index);
    const zeros = (): { view: DataView; at: number } => ({
      view: new DataView(new ArrayBuffer(size)),
      at: 0,
    });
    if (target) {
      const at = Number(file.isLinked ? offset - target.address : offset);
      if (target.header.type === SHT_NOBITS) return zeros();
      const { view } = target.words;
      if (at >= 0 && at + size <= view.byteLength) return { view, at };
    } else {
      const found = file.loadedAt(offset);
      if (found && found.offset >= found.owner.fileSize) return zeros();
      if (found && found.offset + size <= found.owner.fileSize) {
        return { view: found.owner.words.view, at: found.offset };
      }
    }
    throw new ElfError(
      `r_offset of relocation ${index} in ${labelOf(this.header)} is ${hex(offset)}, which is ` +
        `outside ${target ? `section ${target.index}` : "every segment"}.`,
    );
  }

  /** MIPS splits an addend over two instructions. The low half follows, with the same symbol. */
  private lowHalfOf(index: number): bigint | undefined {
    const type = this.unpacked ? 0 : this.type(index);
    const isLocalPage = type === R_MIPS_GOT16 && this.symbol(index)?.binding === "STB_LOCAL";
    if (type !== R_MIPS_HI16 && type !== R_MIPS_PCHI16 && !isLocalPage) return undefined;
    const wanted = type === R_MIPS_PCHI16 ? R_MIPS_PCLO16 : R_MIPS_LO16;
    for (let next = index + 1; next < Math.min(this.length, index + PAIR_DISTANCE); next++) {
      if (this.type(next) === wanted && this.symbolIndex(next) === this.symbolIndex(index)) {
        return this.storedAddend(next);
      }
    }
    return undefined;
  }
}

function holdsBitmaps({ type }: SectionHeader): boolean {
  return type === SHT_RELR || type === SHT_ANDROID_RELR;
}

function entriesOf({ reader }: ElfFile, header: SectionHeader, most: number): PlainEntries {
  const { type } = header;
  if (type === SHT_REL || type === SHT_RELA || holdsBitmaps(header)) {
    reader.checkedCount(header, entrySizeOf(type, reader.wordBytes));
    return { words: reader.words(header), hasAddends: type === SHT_RELA };
  }
  const cursor = new ByteCursor(reader.words(header), labelOf(header));
  if (type === SHT_CREL) return unpackCrel(reader, cursor, most);
  return unpackAndroid(reader, cursor, type === SHT_ANDROID_RELA, most);
}
