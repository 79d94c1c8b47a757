/**
 * A lowered program as nested statements, for languages that have loops and no jumps.
 *
 * Every slot is an offset in the program's data area, even in a kernel, since one thread does all
 * the work. Distances are in bytes.
 */
import type { Block } from "./block.js";

export type Statement =
  | { readonly type: "block"; readonly block: Block }
  /** Runs the body `count` times, unless an `exit` ends it sooner. */
  | { readonly type: "repeat"; readonly count: number; readonly body: readonly Statement[] }
  | Row
  | {
      readonly type: "branch";
      readonly condition: Condition;
      readonly body: readonly Statement[];
      readonly otherwise: readonly Statement[];
    }
  /** Leaves the innermost `repeat`. */
  | { readonly type: "exit"; readonly unless: Condition }
  /** Sets a pointer to a place in the data area. */
  | { readonly type: "point"; readonly pointer: number; readonly offset: number }
  /** `pointer = from + bytes` */
  | {
      readonly type: "shift";
      readonly pointer: number;
      readonly from: number;
      readonly bytes: number;
    }
  /** `pointer += steps * bytes`, where `steps` is the slot of an int. */
  | {
      readonly type: "seek";
      readonly pointer: number;
      readonly steps: number;
      readonly bytes: number;
    }
  | Gather
  /** The loops over some whole arrays. The slots that they set are their own. */
  | { readonly type: "kernel"; readonly body: readonly Statement[] }
  | Matmul;

/** Fills each lane of a slot with the element of a table that the same lane of another counts to. */
export interface Gather {
  readonly type: "gather";
  readonly elements: number;
  /** The slot of the pointer to the first element. */
  readonly table: number;
  readonly positions: number;
  readonly lanes: number;
}

/** What a `matmul_frame` of `stencils/matmul.h` says, and where it is. */
export interface Matmul {
  readonly type: "matmul";
  readonly isMarked: boolean;
  readonly frame: number;
  readonly lanes: number;
  readonly a: Factor;
  readonly b: Factor;
  /** The pointer to the result. */
  readonly product: number;
  readonly rows: number;
  readonly depth: number;
  readonly columns: number;
}

export interface Factor {
  readonly pointer: number;
  /** In elements: from row to row, and from column to column. */
  readonly strides: readonly number[];
  /** Whether -0 stands for an absent term. */
  readonly isMarked: boolean;
}

/** Runs the body with its index at `first`, `first + step`, … below `end`. No pointer moves in it. */
export interface Row {
  readonly type: "row";
  readonly first: number;
  readonly step: number;
  readonly end: number;
  /** The index of one more vector, which overlaps the one before. Scalar code has none. */
  readonly overlap: number | undefined;
  readonly body: readonly Statement[];
}

/** Whether any lane of the bool in a slot is true. */
export interface Condition {
  readonly slot: number;
  readonly lanes: number;
}

/** Every statement in a list, at any depth, in the order of the code. */
export function* allStatements(statements: readonly Statement[]): Generator<Statement> {
  for (const statement of statements) {
    yield statement;
    if ("body" in statement) yield* allStatements(statement.body);
    if ("otherwise" in statement) yield* allStatements(statement.otherwise);
  }
}
