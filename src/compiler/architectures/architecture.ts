/** What the compiler needs to know about a processor: its stencil families and its relocations. */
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
  /** Whether the object has fused multiply-add stencils. */
  readonly fused: boolean;
  /** What clang is told beyond the flags that all families share. */
  readonly flags: readonly string[];
}

/** The families that go together on one class of processor. */
export interface InstructionSet {
  readonly name: string;
  readonly scalar: Family;
  /** Without one, array code runs as scalar loops. */
  readonly packed?: Family;
  /** Whether the processor has fused multiply-add. */
  readonly fused: boolean;
}

/** One kind of relocation. */
export interface Patch {
  /** Writes `value`, which is S + A, into the instruction at `place`. Throws if it does not fit. */
  apply(code: DataView, place: number, value: number): void;
}

export interface Architecture {
  readonly name: string;
  /** From the baseline, which every such processor runs, to the most capable. */
  readonly instructionSets: readonly InstructionSet[];
  /** By relocation type. */
  readonly patches: Readonly<Record<number, Patch>>;
  /** If the relocation at `offset` belongs to a plain jump that ends `code`, where the jump starts. */
  closingJump(code: Uint8Array, offset: number, type: number): number | undefined;
}

/** Returns `value`, or throws if it lies outside the range of the field that it is for. */
export function fitting(value: number, low: number, high: number): number {
  if (value >= low && value <= high) return value;
  throw new RangeError(
    `The program is too large for this architecture: ${value} does not fit in a field that holds ${low} to ${high}.`,
  );
}
