/** What the compiler needs to know about a processor: its stencil families and its relocations. */
import type { Attributes } from "../../elf/writer/attributes.js";
import type { Precision } from "../../graph/interpreter.js";

/** One build of the stencils, which gives one object file for each of its precisions. */
export interface Family {
  readonly name: string;
  readonly precisions: readonly Precision[];
  /** The width of a packed register; undefined for scalar code. */
  readonly vectorBytes?: number;
  /** Whether arithmetic can write to a third register, and so needs no move before it. */
  readonly threeOperands: boolean;
  /** Whether arithmetic can take its last operand straight from memory. */
  readonly memoryOperands: boolean;
  /** The numbers of the float registers beyond the arguments that values may wait in. */
  readonly spares?: readonly number[];
  /** Whether the object has fused multiply-add stencils. */
  readonly fused: boolean;
  /** What clang is told beyond the flags that all families share. */
  readonly flags: readonly string[];
  /** More flags for the stencils that are copied in line, and not for the helpers. */
  readonly inlineFlags?: readonly string[];
}

/** The families that go together on one class of processor. */
export interface InstructionSet {
  readonly name: string;
  readonly scalar: Family;
  /** Without one, array code runs as scalar loops. */
  readonly packed?: Family;
  /** Shorter vectors that mix with those at no cost, for the rows of very small matrices. */
  readonly narrow?: Family;
  /** Whether the processor has fused multiply-add. */
  readonly fused: boolean;
  /** What an exported object tells the linker about the processor and the calling convention. */
  readonly attributes?: Attributes;
}

/** One kind of relocation. */
export interface Patch {
  /** Writes `value`, which is S + A, into the instruction at `place`. Throws if it does not fit. */
  apply(code: DataView, place: number, value: number): void;
  /** Reads A from the instruction, for an architecture whose relocation entries have no addend. */
  implicitAddend?(code: DataView, place: number): number;
  /** Whether the symbol only labels an earlier relocation, whose value this one completes. */
  readonly completesAnother?: boolean;
}

/** Something that programs are compiled for. */
export interface Processor {
  readonly name: string;
  /** From the baseline, which every such processor runs, to the most capable. */
  readonly instructionSets: readonly InstructionSet[];
}

/** A processor that runs stencils. */
export interface Architecture extends Processor {
  /** By relocation type. */
  readonly patches: Readonly<Record<number, Patch>>;
  /** If the relocation at `offset` belongs to a plain jump that ends `code`, where the jump starts. */
  closingJump(code: Uint8Array, offset: number, type: number): number | undefined;
  /**
   * The offsets below which shorter stencils do, in rising order. Stencils with holes are built for
   * each of these, and once more for any offset.
   */
  reaches?(slotBytes: number): readonly number[];
  /** How far a plain jump goes, if code can be longer. The far stencils then jump by register. */
  readonly jumpReach?: number;
  /** What the address of a function has added to it: 1 for Thumb code. */
  readonly codeTag?: number;
  /** Stack that clang's frame sizes leave out: what a call pushes, and what a leaf may use. */
  readonly hiddenStack?: { readonly call: number; readonly redZone: number };
  /** What the header of an exported object says. */
  readonly elf: { readonly is64: boolean; readonly machine: number; readonly flags: number };
  /** Whether its programs run with no operating system. */
  readonly isBareMetal?: boolean;
  /** The symbol that marks the start of code in an object file, where `$d` marks data. */
  readonly mappingSymbol?: string;
}

/** Returns `value`, or throws if it lies outside the range of the field that it is for. */
export function fitting(value: number, low: number, high: number): number {
  if (value >= low && value <= high) return value;
  throw new RangeError(
    `The program is too large for this architecture: ${value} does not fit in a field that holds ${low} to ${high}.`,
  );
}

/** Returns `value`, or throws unless it fits in `bits` bits with a sign. */
export function signed(value: number, bits: number): number {
  return fitting(value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1);
}

/** Replaces the bits under `mask` in a 32-bit little-endian instruction. */
export function insert(code: DataView, place: number, mask: number, bits: number): void {
  code.setInt32(place, (code.getInt32(place, true) & ~mask) | (bits & mask), true);
}

export function registersFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => first + k);
}
