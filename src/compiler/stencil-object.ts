/** Cuts pieces, with their holes, out of an object file. Nothing is read until it is asked for. */
import {
  ElfReader,
  type RawSymbol,
  type SectionHeader,
  SHF_MERGE,
  SHT_REL,
  SHT_RELA,
  SHT_SYMTAB,
  STT_SECTION,
} from "../elf/reader.js";
import { platform } from "../support/platform.js";
import type { Architecture } from "./architectures/architecture.js";
import { Fill, type Hole, type Origin, Piece } from "./piece.js";

const SHF_EXECINSTR = 4;

/** The section in which the build lists stack frames, a function to a line. */
export const STACK_USE_SECTION = ".patchlab.frames";

/** One build of the stencils that have holes. */
export interface Reach {
  /** What the stencils' names end in. */
  readonly suffix: string;
  /** Every offset is below this, or it is 0 in the last build, where any offset fits. */
  readonly bound: number;
}

export function reachesOf(architecture: Architecture, slotBytes: number): Reach[] {
  const bounds = [...(architecture.reaches?.(slotBytes) ?? []), 0];
  return bounds.map((bound, i) => ({ bound, suffix: i === 0 ? "" : bound ? "_middle" : "_far" }));
}

/** Where a piece was in the file. */
interface Span {
  readonly section: SectionHeader;
  readonly start: number;
}

export class StencilObject implements Origin {
  readonly elf: ElfReader;
  protected readonly symbols: SectionHeader;
  /** The string table as text, which is quicker to search and to slice than bytes. */
  private readonly names: string;
  /** By the index of the section that they apply to. */
  private readonly relocationTables: (SectionHeader | undefined)[] = [];
  private readonly pieces = new Map<string, Piece>();
  private readonly spans = new Map<Piece, Span>();
  private readonly forms = new Map<Piece, Piece[]>();
  private stackUses: Map<string, number> | undefined = undefined;
  private mappingSymbols: (RawSymbol & { isData: boolean })[] | undefined = undefined;

  constructor(
    bytes: Uint8Array,
    readonly architecture: Architecture,
    private readonly reaches: readonly Reach[],
  ) {
    const elf = (this.elf = new ElfReader(bytes));
    this.symbols = elf.sections.find((section) => section.type === SHT_SYMTAB)!;
    const names = elf.contents(elf.sections[this.symbols.link]);
    this.names = platform.codecs.latin1(names);
    for (const table of elf.sections) {
      if (table.type === SHT_RELA || table.type === SHT_REL)
        this.relocationTables[table.info] = table;
    }
  }

  /** The stencil with this symbol name. */
  named(name: string, reach = this.reaches[0]): Piece {
    const symbolName = name + reach.suffix;
    let stencil = this.pieces.get(symbolName);
    if (!stencil) this.pieces.set(symbolName, (stencil = this.cut(symbolName, reach)));
    return stencil;
  }

  /** A stencil that has holes, in the form for each reach. */
  formsOf(name: string): Piece[] {
    return this.reaches.map((reach) => this.named(name, reach));
  }

  widened(stencil: Piece, offset: number): Piece {
    let forms = this.forms.get(stencil);
    if (!forms) this.forms.set(stencil, (forms = []));
    let level = 0;
    while (this.reaches[level].bound !== 0 && offset >= this.reaches[level].bound) level++;
    return (forms[level] ??= this.named(stencil.sourceName, this.reaches[level]));
  }

  stackUseOf(piece: Piece): number {
    const { elf } = this;
    if (!this.stackUses) {
      const section = elf.sections.find((each) => elf.sectionName(each) === STACK_USE_SECTION)!;
      const lines = elf.string(section, 0).split("\n");
      this.stackUses = new Map(lines.map((line) => line.split(" ")).map(([f, size]) => [f, +size]));
    }
    return this.stackUses.get(piece.name) ?? 0;
  }

  dataRangesOf(piece: Piece): [number, number][] {
    const { section, start } = this.spans.get(piece)!;
    if (!(section.flags & SHF_EXECINSTR)) return [[0, piece.size]];
    const marks = (this.mappingSymbols ??= this.readMappingSymbols()).filter(
      ({ sectionIndex, value }) =>
        sectionIndex === section.index && value >= start && value < start + piece.size,
    );
    return marks.flatMap(({ isData, value }, i): [number, number][] =>
      isData
        ? [[value - start, i + 1 < marks.length ? marks[i + 1].value - start : piece.size]]
        : [],
    );
  }

  private readMappingSymbols(): (RawSymbol & { isData: boolean })[] {
    const locals = Array.from({ length: this.symbols.info }, (_, i) =>
      this.elf.symbol(this.symbols, i),
    );
    return locals
      .filter((symbol) => this.nameOf(symbol).startsWith("$"))
      .map((symbol) => ({ ...symbol, isData: this.nameOf(symbol).startsWith("$d") }))
      .sort((a, b) => a.value - b.value);
  }

  private nameOf({ nameOffset }: RawSymbol): string {
    return this.names.slice(nameOffset, this.names.indexOf("\0", nameOffset));
  }

  /** The build sorts the global symbols by name. */
  protected findSymbol(name: string): RawSymbol {
    const { names, symbols } = this;
    const words = this.wordsOf(symbols);
    const stride = symbols.entrySize / 4;
    const sought = `${name}\0`;
    for (let low = symbols.info, high = words.length / stride; low < high;) {
      const middle = (low + high) >> 1;
      const found = names.slice(words[middle * stride], words[middle * stride] + sought.length);
      if (found === sought) return this.elf.symbol(symbols, middle);
      if (found < sought) low = middle + 1;
      else high = middle;
    }
    throw new Error(
      `The ${this.architecture.name} stencils lack ${name}. Run npm run build:stencils.`,
    );
  }

  /** The index of the first relocation at `offset` or after it. */
  private firstRelocation(table: SectionHeader, offset: number): number {
    const words = this.wordsOf(table);
    const stride = table.entrySize / 4;
    let low = 0;
    for (let high = words.length / stride; low < high;) {
      const middle = (low + high) >> 1;
      if (words[middle * stride] < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * A symbol starts with the offset of its name, and a relocation with its own offset. A first
   * compilation runs before V8 has optimised anything, so the searches read these without a call.
   */
  private wordsOf({ offset, size }: SectionHeader): Uint32Array {
    const { buffer, byteOffset } = this.elf.bytes;
    return new Uint32Array(buffer, byteOffset + offset, size / 4);
  }

  private cut(name: string, reach: Reach): Piece {
    const { value, size, sectionIndex } = this.findSymbol(name);
    const section = this.elf.sections[sectionIndex];
    const span = { section, start: value - (this.architecture.codeTag ?? 0) };
    const bytes = this.bytesOf(span, size);
    const holes = this.holesIn(span, bytes);
    const last = holes.at(-1);
    const jump =
      last?.fill === Fill.CONTINUE
        ? this.architecture.closingJump(bytes, last.offset, last.type)
        : undefined;
    if (jump !== undefined) holes.pop();
    const stencil = new Piece(name, bytes.subarray(0, jump), this);
    for (const hole of holes) {
      stencil.addHole(hole);
      if (hole.fill <= Fill.C) stencil.reach = reach.bound;
    }
    this.spans.set(stencil, span);
    return stencil;
  }

  /** A plain Uint8Array, where a part of the file would be a slower Buffer. */
  private bytesOf({ section, start }: Span, size: number): Uint8Array {
    const { buffer, byteOffset } = this.elf.bytes;
    return new Uint8Array(buffer, byteOffset + section.offset + start, size);
  }

  private holesIn({ section, start }: Span, bytes: Uint8Array): Hole[] {
    const { elf } = this;
    const table = this.relocationTables[section.index];
    if (!table) return [];
    const count = elf.entryCount(table);
    const holes: Hole[] = [];
    let i = this.firstRelocation(table, start);
    for (; i < count && elf.relocationOffset(table, i) < start + bytes.length; i++) {
      holes.push(this.holeAt(table, i, start, bytes));
    }
    return holes;
  }

  /** The hole for entry `i` of a relocation table, in the bytes that lie at `start` of its section. */
  private holeAt(table: SectionHeader, i: number, start: number, bytes: Uint8Array): Hole {
    const { elf, architecture } = this;
    const { offset: position, type, symbolIndex, addend } = elf.relocation(table, i);
    const patch = architecture.patches[type];
    if (!patch) throw new Error(`${architecture.name} has no patch for relocation ${type}.`);
    const offset = position - start;
    const symbol = elf.symbol(this.symbols, symbolIndex);
    if (patch.completesAnother) {
      // The distance is measured from the first of the two instructions to run.
      const first = this.holeAt(table, this.firstRelocation(table, symbol.value), start, bytes);
      return { ...first, offset, type, patch, addend: first.addend + offset - first.offset };
    }
    const given =
      addend ?? patch.implicitAddend!(new DataView(bytes.buffer, bytes.byteOffset), offset);
    const target = this.resolve(symbol, given);
    return { offset, type, patch, fill: target.fill, addend: target.addend, piece: target.piece };
  }

  private resolve(symbol: RawSymbol, addend: number): Pick<Hole, "fill" | "addend" | "piece"> {
    if (symbol.sectionIndex === 0) {
      const name = this.nameOf(symbol);
      const fill = Fill[name as keyof typeof Fill];
      if (fill === undefined) throw new Error(`A stencil needs ${name}, which nothing defines.`);
      const tag = fill > Fill.C ? (this.architecture.codeTag ?? 0) : 0;
      return { fill, addend: addend + tag, piece: undefined };
    }
    const section = this.elf.sections[symbol.sectionIndex];
    const mergeable = this.hasSeparateEntries(section);
    const position = symbol.value + ((symbol.info & 0xf) === STT_SECTION ? addend : 0);
    const start = mergeable ? position - (position % section.entrySize) : 0;
    const piece = this.sharedPiece(
      { section, start },
      mergeable ? section.entrySize : section.size,
    );
    return { fill: Fill.Piece, addend: symbol.value + addend - start, piece };
  }

  /** Entries of a mergeable section stand alone, so a program carries only those that it uses. */
  protected hasSeparateEntries({ flags }: SectionHeader): boolean {
    return (flags & SHF_MERGE) !== 0;
  }

  /** The whole section of a function, as a helper that a program can carry. */
  protected sectionOf(name: string): Piece {
    return this.resolve(this.findSymbol(name), 0).piece!;
  }

  private sharedPiece(span: Span, size: number): Piece {
    const { section, start } = span;
    const key = `${section.index}+${start}`;
    const known = this.pieces.get(key);
    if (known) return known;
    const name = this.elf.sectionName(section) + (size < section.size ? `+${start}` : "");
    const piece = new Piece(name, this.bytesOf(span, size), this, Math.max(1, section.alignment));
    // It is registered before its holes are read, since a helper may refer to itself.
    this.pieces.set(key, piece);
    this.spans.set(piece, span);
    for (const hole of this.holesIn(span, piece.bytes)) piece.addHole(hole);
    return piece;
  }
}
