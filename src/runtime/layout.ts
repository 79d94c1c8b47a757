/** What every back end says about a program's data, so that one `ProgramMemory` serves them all. */
import type { ArrayBinding } from "../compiler/compile.js";
import type { Precision } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";

/** The settings that decide a program's results. */
export interface Arithmetic {
  readonly precision: Precision;
  readonly fastMath: boolean;
}

/**
 * Where a program keeps its values. Scalars lie in slots of one data area, in the form that
 * `writeScalar` gives them. Arrays that stay whole lie outside it.
 */
export interface ProgramLayout {
  readonly options: Arithmetic;
  readonly outputs: readonly Node[];
  /** The first bytes of the data area. The rest, up to `dataSize`, is scratch space. */
  readonly data: Uint8Array;
  readonly dataSize: number;
  /** The slot of every scalar variable, state and output. */
  readonly slots: ReadonlyMap<Node, number>;
  /** For every state, a slot with the value that the last run started from. */
  readonly previous: ReadonlyMap<Node, number>;
  /** For every state, what it is updated to. */
  readonly updates: ReadonlyMap<Node, Node>;
  readonly arrays: readonly ArrayBinding[];
}
