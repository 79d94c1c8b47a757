/** `softmax` and `logsumexp`, which do not overflow where `exp` would. */
import { stopGradient } from "../lang/custom.js";
import { abs, exp, log1p } from "../lang/math.js";
import { iif } from "../lang/operators.js";
import { Tensor } from "../lang/tensor.js";
import { asFloats } from "../lang/tensor-storage.js";
import { tensor } from "../lang/tensors.js";
import { describe } from "../lang/traced.js";
import type { Num, Value } from "../lang/value.js";
import { Vector } from "../lang/vector.js";
import { checkedOptions, isFromMap, refuseExtra } from "../lang/arguments.js";
import type { Samples } from "./filters.js";
import { isPlain } from "./plain.js";
import { evaluate } from "../runtime/evaluate.js";

type Axes = number | readonly number[];

/** Weights in proportion to `exp(x)` that add up to 1: over all elements, or along some axes. */
export function softmax(x: Tensor, axis?: Axes): Tensor;
/** The same for a vector. */
export function softmax(x: Vector): Vector;
/** The same for plain numbers. */
export function softmax(x: readonly number[] | Float64Array | Float32Array): number[];
/** The same for an array of traced values. */
export function softmax(x: readonly Num[]): Num[];
export function softmax(x: Samples, axis?: Axes): unknown {
  if (isFromMap(arguments)) return softmax(x as Tensor);
  refuseExtra("softmax(x, axis)", arguments, 2);
  const { powers, lost, axes } = shifted(x, axis, "softmax");
  // Rounded to this grid, the powers add up with no error. What is left of them is small.
  const grid = 2 ** Math.ceil(Math.log2(powers.size));
  const coarse = powers.add(grid).sub(grid);
  const fine = powers.sub(coarse).add(powers.mul(lost));
  const [high, low] = [coarse, fine].map((terms) => terms.sum(axes, { keepDims: true }));
  const total = high.add(low);
  const missing = stopGradient(high.sub(total).add(low).div(total));
  const weights = powers.div(total);
  return inFormOf(x, weights.add(weights.mul(lost.sub(missing))));
}

/** `log(exp(x).sum())`: a smooth maximum of all elements, whose gradient is `softmax(x)`. */
export function logsumexp(x: Tensor | Vector): Value;
/** The same along one axis, or along several. `keepDims` leaves those axes, with extent 1. */
export function logsumexp(x: Tensor, axis: Axes, options?: { keepDims?: boolean }): Tensor;
/** The same for plain numbers. */
export function logsumexp(x: readonly number[] | Float64Array | Float32Array): number;
/** The same for an array of traced values. */
export function logsumexp(x: readonly Num[]): Num;
export function logsumexp(x: Samples, axis?: Axes, options: { keepDims?: boolean } = {}): unknown {
  if (isFromMap(arguments)) return logsumexp(x as Tensor);
  refuseExtra("logsumexp(x, axis, options)", arguments, 3);
  const { keepDims = false } = checkedOptions("logsumexp", options, ["keepDims"]);
  const { powers, lost, shift, axes } = shifted(x, axis, "logsumexp");
  // The largest power is 1. Added to that, small ones would lose their digits.
  const ones = iif(powers.eq(1), 1, 0);
  const small = powers.sub(ones).add(iif(lost.eq(0), 0, powers.mul(lost)));
  const rest = small.sum(axes, { keepDims }).add(ones.sum(axes, { keepDims }).sub(1));
  return inFormOf(x, log1p(rest).add(shift.reshape(rest.shape)));
}

/** e to the power of each element, less the largest along the axes, and the fraction that each is short by. */
function shifted(
  given: Samples,
  axis: Axes | undefined,
  caller: string,
): { powers: Tensor; lost: Tensor; shift: Tensor; axes: Axes } {
  const x = new Tensor(asFloats(tensor(given)));
  if (x.size === 0 || x.rank === 0)
    throw new RangeError(`${caller}() needs at least one element, but got ${describe(given)}.`);
  const axes = axis ?? [...x.shape.keys()];
  const largest = stopGradient(x.max(axes, { keepDims: true }));
  const shift = iif(abs(largest).lt(Infinity), largest, 0);
  const difference = x.sub(shift);
  // What rounding took from the difference (Knuth's two-sum), which `exp` would magnify.
  const part = difference.sub(x);
  const lost = x.sub(difference.sub(part)).sub(shift.add(part));
  return {
    powers: exp(difference),
    lost: stopGradient(iif(abs(lost).lt(1), lost, 0)),
    shift,
    axes,
  };
}

function inFormOf(given: Samples, result: Tensor): unknown {
  const form = result.rank === 0 ? result.at() : result;
  if (isPlain(given)) return evaluate(form);
  if (given instanceof Tensor || result.rank === 0) return form;
  return given instanceof Vector ? result.toVector() : result.toArray();
}
