/** Cuts stencils, with their holes, out of an object file. Nothing is read until it is asked for. */
import { readFileSync } from "node:fs";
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
import type { Precision } from "../graph/interpreter.js";
import { packagePath } from "../package-root.js";
import type { Architecture, Family, Patch } from "./architectures/architecture.js";
import { INSTRUCTIONS, MEMORY, variantName } from "./instructions.js";

/** What a hole is filled with. The first five are the undefined symbols of `stencils/stencil.h`. */
export enum Fill {
  A,
  B,
  C,
  CONTINUE,
  TARGET,
  /** The address of a helper or a constant that the program carries along. */
  Piece,
}

/** A relocation: a place in a stencil that needs a value. */
export interface Hole {
  readonly offset: number;
  readonly type: number;
  readonly patch: Patch;
  readonly fill: Fill;
  readonly addend: number;
  readonly piece: Piece | undefined;
}

/** Bytes to copy, and the holes in them: a stencil, a helper or some constants. */
export interface Piece {
  readonly name: string;
  /** For a stencil, without the closing jump. */
  readonly bytes: Uint8Array;
  readonly holes: Hole[];
  readonly alignment: number;
}

const PLACES = MEMORY + 1;

export function objectPath(
  architecture: Architecture,
  family: Family,
  precision: Precision,
): string {
  return packagePath("stencils", "objects", `${architecture.name}-${family.name}-${precision}.o`);
}

export function elementBytes(precision: Precision): number {
  return precision === "f64" ? 8 : 4;
}

export function lanesOf(family: Family, precision: Precision): number {
  return family.vectorBytes ? family.vectorBytes / elementBytes(precision) : 1;
}

const libraries = new Map<Family, Partial<Record<Precision, StencilLibrary>>>();

export class StencilLibrary {
  private readonly elf: ElfReader;
  private readonly symbols: SectionHeader;
  private readonly names: SectionHeader;
  private readonly nameBytes: Buffer;
  private readonly symbolsByNameOffset: Int32Array;
  private readonly variants: (Piece | undefined)[][] = INSTRUCTIONS.map(() => []);
  private readonly stencils = new Map<string, Piece>();
  private readonly shared = new Map<string, Piece>();

  static of(architecture: Architecture, family: Family, precision: Precision): StencilLibrary {
    if (!libraries.has(family)) libraries.set(family, {});
    return (libraries.get(family)![precision] ??= new StencilLibrary(
      architecture,
      family,
      precision,
    ));
  }

  private constructor(
    readonly architecture: Architecture,
    readonly family: Family,
    readonly precision: Precision,
  ) {
    const elf = (this.elf = new ElfReader(
      readFileSync(objectPath(architecture, family, precision)),
    ));
    this.symbols = elf.sections.find((section) => section.type === SHT_SYMTAB)!;
    this.names = elf.sections[this.symbols.link];
    const names = elf.contents(this.names);
    this.nameBytes = Buffer.from(names.buffer, names.byteOffset, names.length);
    this.symbolsByNameOffset = new Int32Array(names.length);
    for (let i = elf.entryCount(this.symbols) - 1; i > 0; i--) {
      this.symbolsByNameOffset[elf.symbolNameOffset(this.symbols, i)] = i;
    }
  }

  /** The variant of an instruction for a destination and operands. Unused operands are 0. */
  variant(code: number, destination: number, a: number, b: number, c: number): Piece {
    const key = ((c * PLACES + b) * PLACES + a) * PLACES + destination;
    return this.variants[code][key] ?? this.loadVariant(code, key, [destination, a, b, c]);
  }

  /** The stencil with this symbol name. */
  named(name: string): Piece {
    let stencil = this.stencils.get(name);
    if (!stencil) this.stencils.set(name, (stencil = this.cut(name)));
    return stencil;
  }

  private loadVariant(code: number, key: number, places: number[]): Piece {
    const instruction = INSTRUCTIONS[code];
    const table = this.variants[code];
    // Filling the table keeps V8 from turning it into a dictionary.
    while (table.length <= key) table.push(undefined);
    const used = places.slice(0, 1 + Math.max(1, instruction.arity));
    return (table[key] = this.named(variantName(instruction, used)));
  }

  private findSymbol(name: string): RawSymbol {
    const needle = `${name}\0`;
    for (let at = 0; (at = this.nameBytes.indexOf(needle, at + 1, "latin1")) > 0;) {
      const index = this.symbolsByNameOffset[at];
      if (index) return this.elf.symbol(this.symbols, index);
    }
    throw new Error(`The ${this.family.name} stencils lack ${name}. Run npm run build:stencils.`);
  }

  private cut(name: string): Piece {
    const { value: start, size, sectionIndex } = this.findSymbol(name);
    const section = this.elf.sections[sectionIndex];
    const bytes = this.elf.contents(section).subarray(start, start + size);
    const holes = this.holesIn(section, start, size);
    const last = holes.at(-1);
    const jump =
      last?.fill === Fill.CONTINUE
        ? this.architecture.closingJump(bytes, last.offset, last.type)
        : undefined;
    if (jump !== undefined) holes.pop();
    // A copy is a plain Uint8Array, where a view of the file would be a slower Buffer.
    return { name, bytes: new Uint8Array(bytes.subarray(0, jump)), holes, alignment: 1 };
  }

  private holesIn(section: SectionHeader, start: number, size: number): Hole[] {
    const { elf } = this;
    const table = elf.sections.find(
      ({ type, info }) => (type === SHT_RELA || type === SHT_REL) && info === section.index,
    );
    if (!table) return [];
    const count = elf.entryCount(table);
    let first = 0;
    for (let end = count; first < end;) {
      const middle = (first + end) >> 1;
      if (elf.relocationOffset(table, middle) < start) first = middle + 1;
      else end = middle;
    }
    const holes: Hole[] = [];
    for (let i = first; i < count && elf.relocationOffset(table, i) < start + size; i++) {
      const { offset, type, symbolIndex, addend } = elf.relocation(table, i);
      const patch = this.architecture.patches[type];
      if (!patch) throw new Error(`${this.architecture.name} has no patch for relocation ${type}.`);
      const target = this.resolve(elf.symbol(this.symbols, symbolIndex), addend ?? 0);
      holes.push({ offset: offset - start, type, patch, ...target });
    }
    return holes;
  }

  private resolve(symbol: RawSymbol, addend: number): Pick<Hole, "fill" | "addend" | "piece"> {
    if (symbol.sectionIndex === 0) {
      const name = this.elf.string(this.names, symbol.nameOffset);
      const fill = Fill[name as keyof typeof Fill];
      if (fill === undefined) throw new Error(`A stencil needs ${name}, which nothing defines.`);
      return { fill, addend, piece: undefined };
    }
    const section = this.elf.sections[symbol.sectionIndex];
    // Entries of a mergeable section stand alone, so a program carries only those that it uses.
    const mergeable = (section.flags & SHF_MERGE) !== 0;
    const position = symbol.value + ((symbol.info & 0xf) === STT_SECTION ? addend : 0);
    const start = mergeable ? position - (position % section.entrySize) : 0;
    const piece = this.sharedPiece(section, start, mergeable ? section.entrySize : section.size);
    return { fill: Fill.Piece, addend: symbol.value + addend - start, piece };
  }

  private sharedPiece(section: SectionHeader, start: number, size: number): Piece {
    const key = `${section.index}+${start}`;
    let piece = this.shared.get(key);
    if (piece) return piece;
    const name = this.elf.sectionName(section) + (size < section.size ? `+${start}` : "");
    const bytes = new Uint8Array(this.elf.contents(section).subarray(start, start + size));
    piece = { name, bytes, holes: [], alignment: Math.max(1, section.alignment) };
    // It is registered before its holes are read, since a helper may refer to itself.
    this.shared.set(key, piece);
    piece.holes.push(...this.holesIn(section, start, size));
    return piece;
  }
}
