/** `findRoot` and `leastSquares`: one search, with two ideas of success. */
import { grad } from "../../lang/derivatives.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Bool, Num } from "../../lang/value.js";
import { checkedOptions, refuseExtra } from "../../lang/arguments.js";
import { asUnrolled, nanUnless } from "../dense.js";
import { type Closed, closed } from "../rules.js";
import { type Bounds, boxOf } from "./bounds.js";
import { descend, type Outcome, type Problem } from "./descent.js";
import { flat, Packing, type Unknown } from "./packing.js";
import { checkedSteps, checkFunction, type Solved, toleranceOf } from "./settings.js";
import { implicit, type RowFunction } from "./slopes.js";
import { isLevel, isMinimum, isRoot } from "./verdicts.js";

/** The settings of `findRoot` and `leastSquares`. */
export interface SolverOptions {
  /** A `[low, high]` for each unknown. The function is never called outside them. */
  bounds?: Bounds;
  /** The relative change in the unknowns at which to stop: 1e-10, or 1e-5 in f32. */
  tolerance?: Num;
  /** How many steps to try before giving up: 500. */
  maxSteps?: number;
}

/** Every step factors a matrix with a column for each. */
const MOST_UNKNOWNS = 500;

/**
 * The x near `guess` at which `f(x)` is zero. The guess is a number, an array or an object of them,
 * and `f` gives as many numbers. The root has derivatives in the traced values that `f` reads.
 *
 * ```ts
 * const { value, converged } = findRoot((x) => x * x - p, 1);
 * ```
 */
export function findRoot<X>(
  f: (x: NoInfer<Unknown<X>>) => unknown,
  guess: X,
  options: SolverOptions = {},
): Solved<Unknown<X>> {
  refuseExtra("findRoot(f, guess, options)", arguments, 3);
  // Almost undamped, the first step is Newton's.
  const { packing, problem, call, captures } = pose("findRoot", f, guess, options, 1e-6);
  if (problem.count !== problem.guess.size) {
    throw new RangeError(
      `findRoot() needs as many equations as unknowns, but f gives ${problem.count} for ${problem.guess.size}. Use leastSquares().`,
    );
  }
  const outcome = descend(problem);
  const converged = isRoot(outcome, problem);
  return report(packing, implicit(call, captures, outcome.last, converged), converged, outcome);
}

/**
 * The x near `guess` that makes the sum of the squares of `residuals(x)` least. The guess is a
 * number, an array or an object of them. The fit has derivatives in the traced values that
 * `residuals` reads, such as the measurements, and in its bounds.
 *
 * ```ts
 * const { value } = leastSquares(([a, k]) => a * exp(-k * times) - readings, [1, 1]);
 * ```
 */
export function leastSquares<X>(
  residuals: (x: NoInfer<Unknown<X>>) => unknown,
  guess: X,
  options: SolverOptions = {},
): Solved<Unknown<X>> {
  refuseExtra("leastSquares(residuals, guess, options)", arguments, 3);
  const { packing, problem, call, captures } = pose(
    "leastSquares",
    residuals,
    guess,
    options,
    1e-3,
  );
  const outcome = descend(problem, isLevel);
  const converged = isMinimum(outcome, problem);
  const { model, last } = outcome;
  const bound = iif(model.gradient.gt(0), problem.low, problem.high);
  const inputs = { captures, bound, free: model.freeIn(problem) };
  // Each unknown is either where the cost is level, or at its bound.
  const balance = (x: Tensor, { captures, bound, free }: typeof inputs): Tensor => {
    const cost = (x: Tensor): Num => call(x, captures).pow(2).sum();
    return iif(free.eq(1), grad(cost, x), x.sub(bound));
  };
  return report(packing, implicit(balance, inputs, last, converged), converged, outcome);
}

function pose(
  caller: string,
  f: (x: never) => unknown,
  given: unknown,
  options: SolverOptions,
  damping: number,
): Closed<Tensor, Tensor> & { packing: Packing; problem: Problem } {
  checkFunction(f, caller);
  const known = ["bounds", "tolerance", "maxSteps"] as const;
  const { bounds, tolerance, maxSteps = 500 } = checkedOptions(caller, options, known);
  const packing = new Packing(given, "The guess");
  if (packing.start.size > MOST_UNKNOWNS) {
    throw new RangeError(
      `${caller}() takes at most ${MOST_UNKNOWNS} unknowns, but got ${packing.start.size}.`,
    );
  }
  const guess = asUnrolled(packing.start);
  const { captures, call } = closed((x: Tensor) => {
    const result = f(packing.unpack(x) as never);
    if (result !== undefined && flat(result).size > 0) return flat(result);
    throw new TypeError(`The function of ${caller}() must return numbers, but it returned none.`);
  }, guess);
  const residuals: RowFunction = (x) => call(x, captures);
  const problem = {
    ...{ residuals, guess, damping, areEquations: caller === "findRoot" },
    ...boxOf(bounds, packing.unpack(guess)),
    count: residuals(guess).size,
    tolerance: toleranceOf(tolerance, 1e-10, 1e-5),
    maxSteps: checkedSteps(maxSteps),
  };
  return { packing, problem, call, captures };
}

function report<T>(packing: Packing, x: Tensor, converged: Bool, { steps }: Outcome): Solved<T> {
  const value = packing.unpack(x.mul(nanUnless(converged))) as T;
  return { value, converged, steps, last: packing.unpack(x) as T };
}
