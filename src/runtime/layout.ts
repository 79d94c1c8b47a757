/** What every back end says about a program's data, so that one `ProgramMemory` serves them all. */
import type { Lowered } from "../compiler/compile.js";
import type { Precision } from "../graph/interpreter.js";

/** The settings that decide a program's results. */
export interface Arithmetic {
  readonly precision: Precision;
  readonly fastMath: boolean;
}

/**
 * Where a program keeps its values. Scalars lie in slots of one data area, in the form that
 * `writeScalar` gives them. Arrays that stay whole lie outside it.
 */
export interface ProgramLayout extends Omit<Lowered, "options"> {
  readonly options: Arithmetic;
}
