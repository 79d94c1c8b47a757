/** Dormand and Prince's Runge–Kutta pair of orders 5 and 4, with the choice of its steps. */
import { loopWhile } from "../../lang/loops.js";
import { stopGradient } from "../../lang/custom.js";
import { abs, clamp, maximum, minimum } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Bool, Int, Value } from "../../lang/value.js";

export type Rate = (t: Value, y: Tensor) => Tensor;

export type Accuracy = Record<"relative" | "absolute" | "longestStep", Value>;

/** When in a step each stage is, and how it weighs the slopes before it. The last is the result. */
const STAGES = [
  { at: 1 / 5, weights: [1 / 5] },
  { at: 3 / 10, weights: [3 / 40, 9 / 40] },
  { at: 4 / 5, weights: [44 / 45, -56 / 15, 32 / 9] },
  { at: 8 / 9, weights: [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729] },
  { at: 1, weights: [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656] },
  { at: 1, weights: [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84] },
];
/** The weights of order 5, less those of order 4. */
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

export type Progress = {
  t: Value;
  y: Tensor;
  slope: Tensor;
  /** The length of the step to try next. */
  stride: Value;
};

/**
 * Goes from `start` to the time `end`, forward or back. Steps are fractions of the way that have no
 * derivative, so a derivative in either time stretches them all alike.
 */
export function travel(
  rate: Rate,
  start: Progress,
  end: Value,
  accuracy: Accuracy,
  maxSteps: number,
): { progress: Progress; arrived: Bool; steps: Int } {
  const span = end.sub(start.t);
  const distance = stopGradient(abs(span));
  const fractionOf = (stride: Value): Value =>
    iif(distance.eq(0), 1, minimum(stride, stopGradient(accuracy.longestStep)).div(distance));
  const { value, steps } = loopWhile(
    { y: start.y, slope: start.slope, stride: start.stride, done: 0 },
    ({ done, stride }) => done.lt(1).and(done.add(fractionOf(stride)).gt(done)),
    ({ y, slope, stride, done }) => {
      const reached = minimum(done.add(fractionOf(stride)), 1);
      const dt = reached.sub(done).mul(span);
      const tried = attempt(rate, start.t.add(done.mul(span)), y, slope, dt);
      const allowed = maximum(abs(y), abs(tried.y)).mul(accuracy.relative).add(accuracy.absolute);
      const excess = stopGradient(abs(tried.error).div(allowed).max());
      const isTaken = excess.le(1).and(abs(tried.y).max().lt(Infinity));
      const next = stopGradient(abs(dt)).mul(strideFactor(excess, isTaken));
      return {
        y: iif(isTaken, tried.y, y),
        slope: iif(isTaken, tried.slope, slope),
        // A step that was cut short to end on time says little about the next.
        stride: iif(isTaken.and(reached.eq(1)), maximum(next, stride), next),
        done: iif(isTaken, reached, done),
      };
    },
    { maxSteps },
  );
  const { done, ...rest } = value;
  const arrived = done.eq(1);
  return {
    progress: { ...rest, t: iif(arrived, end, start.t.add(done.mul(span))) },
    arrived,
    steps,
  };
}

function attempt(
  rate: Rate,
  t: Value,
  start: Tensor,
  slope: Tensor,
  dt: Value,
): Record<"y" | "slope" | "error", Tensor> {
  const slopes = [slope];
  const change = (weights: readonly number[]): Tensor =>
    weights
      .flatMap((weight, k) => (weight === 0 ? [] : [slopes[k].mul(weight)]))
      .reduce((sum, term) => sum.add(term))
      .mul(dt);
  let y = start;
  for (const { at, weights } of STAGES) {
    y = start.add(change(weights));
    slopes.push(rate(t.add(dt.mul(at)), y));
  }
  return { y, slope: slopes.at(-1)!, error: change(ERROR) };
}

/** The error grows as the fifth power of the step. After NaN, the step shrinks as far as it may. */
function strideFactor(excess: Value, isTaken: Bool): Value {
  const ideal = clamp(excess.pow(-1 / 5).mul(0.9), 0.2, 10);
  return iif(isTaken.or(ideal.lt(0.9)), ideal, 0.2);
}
