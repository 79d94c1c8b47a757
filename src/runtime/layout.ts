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

/** Lowers a program's graph again as it was then, though `update` may have been called since. */
export function loweringAgain<T>({ slots, arrays, updates }: ProgramLayout, lower: () => T): T {
  const states = [...slots.keys(), ...arrays.map(({ node }) => node)].filter(
    ({ variable }) => variable?.isState,
  );
  const latest = states.map(({ variable }) => variable!.next);
  try {
    for (const state of states) state.variable!.next = updates.get(state);
    return lower();
  } finally {
    states.forEach(({ variable }, k) => (variable!.next = latest[k]));
  }
}
