/** What all solvers share: their result, and the checks of their arguments. */
import { maximum } from "../../lang/math.js";
import { describe } from "../../lang/traced.js";
import { type Bool, type Int, type Num, Value } from "../../lang/value.js";
import { byPrecision, epsilon } from "../precision.js";

/** What a solver gives. All of it is traced: `evaluate` turns it into numbers. */
export interface Solved<T> {
  /** The answer. It is NaN throughout if the solver failed. */
  value: T;
  /** Whether the solver found the answer. */
  converged: Bool;
  /** How many steps it tried, with those that it took back. */
  steps: Int;
  /** Where it stopped, even if it failed. Then this has no derivative, and gives NaN for one. */
  last: T;
}

export function checkFunction(f: unknown, caller: string): void {
  if (typeof f !== "function")
    throw new TypeError(`${caller}() takes a function first, but got ${describe(f)}.`);
}

/** A setting that is a traced scalar, or a number above 0. */
export function checkedPositive(given: unknown, name: string): Num {
  if (given instanceof Value || (typeof given === "number" && given > 0)) return given;
  throw new RangeError(`${name} must be a number above 0, but got ${describe(given)}.`);
}

/** A relative tolerance that the precision can meet. The defaults are for f64 and for f32. */
export function toleranceOf(given: unknown, double: number, single: number): Value {
  if (given === undefined) return byPrecision(double, single);
  return maximum(epsilon().mul(4), checkedPositive(given, "tolerance")) as Value;
}

export function checkedSteps(given: unknown): number {
  if (Number.isInteger(given) && (given as number) >= 1 && (given as number) <= 2 ** 30)
    return given as number;
  throw new RangeError(
    `maxSteps must be a plain whole number from 1 to 2³⁰, but got ${describe(given)}.`,
  );
}
