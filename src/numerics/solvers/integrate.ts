/** `integrate`: an ordinary differential equation, in steps whose length follows their error. */
import { constant } from "../../graph/node.js";
import type { History } from "../../lang/loops.js";
import { stopGradient } from "../../lang/custom.js";
import { abs } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import { Tensor } from "../../lang/tensor.js";
import { isWhole } from "../../lang/tensor-storage.js";
import { concat, tensor } from "../../lang/tensors.js";
import { describe, Traced } from "../../lang/traced.js";
import { type Num, Value } from "../../lang/value.js";
import type { VectorLike } from "../../lang/vector.js";
import { checkedOptions, refuseExtra } from "../../lang/arguments.js";
import { asUnrolled, asWhole, irregularAs, nanUnless, steps } from "../dense.js";
import { changeOf, closed, isZero, withRule } from "../rules.js";
import { type Accuracy, type Rate, travel } from "./dormand-prince.js";
import { flat, Packing, type Unknown } from "./packing.js";
import {
  checkedPositive,
  checkedSteps,
  checkFunction,
  type Solved,
  toleranceOf,
} from "./settings.js";

/** The settings of `integrate`. */
export interface IntegrateOptions {
  /** The error allowed in a step, relative to each part of the state: 1e-8, or 1e-5 in f32. */
  tolerance?: Num;
  /** The error allowed besides that, which matters for a part near 0: a thousandth of `tolerance`. */
  absoluteTolerance?: Num;
  /** A limit on the length of a step, so that none jumps over a short pulse. */
  longestStep?: Num;
  /** How many steps to try, from one of `times` to the next, before giving up: 10,000. */
  maxSteps?: number;
  /** The times at which to record the state, in `history`. */
  times?: VectorLike | Tensor | Float64Array | Float32Array;
}

/** What `integrate` gives. */
export interface Integrated<Y> extends Solved<Y> {
  /** The time of `last`. */
  time: Value;
}

/** All that a solution depends on. */
type Inputs = { y: Tensor; t: Value; stops: Tensor; captures: Traced[]; accuracy: Accuracy };

/** The state where the solver stopped, and a row for each stop. */
type Path = { y: Tensor; t: Value; rows: Tensor; arrived: Value; steps: Value };

/** The first step is this fraction of the way to the first stop. */
const FIRST_STEP = 0.01;

/**
 * Solves y′ = f(t, y) from `y0` at `t0` until `t1`, and records the state at each of `times`.
 * `history` has a tensor for each part of the state, with a row for each time.
 */
export function integrate<Y>(
  f: (t: Value, y: NoInfer<Unknown<Y>>) => unknown,
  y0: Y,
  span: VectorLike,
  options: IntegrateOptions & Required<Pick<IntegrateOptions, "times">>,
): Integrated<Unknown<Y>> & { history: History<Unknown<Y>> };
/**
 * Solves y′ = f(t, y) from `y0` at `t0`, and gives the state at `t1`. The state is a number, an
 * array, a traced value or an object of them, and `f` returns the same structure.
 *
 * ```ts
 * const { value } = integrate((t, [x, v]) => [v, -sin(x)], [1, 0], [0, 10]);
 * ```
 */
export function integrate<Y>(
  f: (t: Value, y: NoInfer<Unknown<Y>>) => unknown,
  y0: Y,
  span: VectorLike,
  options?: IntegrateOptions,
): Integrated<Unknown<Y>>;
export function integrate(
  f: (t: Value, y: unknown) => unknown,
  y0: unknown,
  span: VectorLike,
  options: IntegrateOptions = {},
): unknown {
  refuseExtra("integrate(f, y0, [t0, t1], options)", arguments, 4);
  checkFunction(f, "integrate");
  const known = ["tolerance", "absoluteTolerance", "longestStep", "maxSteps", "times"] as const;
  const { times, maxSteps = 10_000 } = checkedOptions("integrate", options, known);
  checkedSteps(maxSteps);
  const [t0, t1] = checkedSpan(span);
  const packing = new Packing(y0, "The state");
  const y = packing.start;
  const { captures, call } = closed(
    ({ t, y }) => {
      const slope = f(t, packing.unpack(y));
      if (slope !== undefined) return packing.pack(slope, "What f(t, y) returns");
      throw new TypeError("f(t, y) must return the rate of change of y, but it returned nothing.");
    },
    { t: t0, y },
  );
  const stops = concat([checkedTimes(times), [t1]]);
  const path = withRule(
    { y, t: t0, stops, captures, accuracy: accuracyOf(options) },
    (inputs) => follow((t, y) => call({ t, y }, inputs.captures), inputs, maxSteps),
    (inputs, _, change) => {
      const probe = probeFor(inputs, change);
      return changeOf((moved) => followWithProbe(call, moved, probe, maxSteps), inputs, change);
    },
  );
  const converged = path.arrived.eq(1);
  return {
    value: packing.unpack(path.y.mul(nanUnless(converged))),
    converged,
    steps: path.steps.toInt(),
    last: packing.unpack(path.y),
    time: path.t,
    ...(times !== undefined && { history: packing.unpackRows(path.rows.slice([0, -1])) }),
  };
}

function checkedSpan(span: unknown): Value[] {
  const ends = Array.isArray(span) || span instanceof Traced ? tensor(span as Tensor) : undefined;
  if (ends?.rank === 1 && ends.size === 2) return flat(ends).toArray();
  throw new TypeError(
    `integrate() needs the times [t0, t1], but got ${describe(span)}. For the states at more times, use the option { times }.`,
  );
}

function checkedTimes(times: IntegrateOptions["times"]): Tensor {
  const list = tensor(times ?? []);
  if (list.rank === 1) return flat(list);
  throw new TypeError(`The times of integrate() must have one axis, but got ${describe(times)}.`);
}

function accuracyOf({ tolerance, absoluteTolerance, longestStep }: IntegrateOptions): Accuracy {
  const relative = toleranceOf(tolerance, 1e-8, 1e-5);
  const setting = (given: unknown, name: string): Value =>
    tensor(checkedPositive(given, name)).at();
  return {
    relative,
    absolute: setting(absoluteTolerance ?? relative.mul(1e-3), "absoluteTolerance"),
    longestStep: setting(longestStep ?? Infinity, "longestStep"),
  };
}

function follow(rate: Rate, { y, t, stops, accuracy }: Inputs, maxSteps: number): Path {
  const stride = stopGradient(abs(stops.sub(t)).max()).mul(FIRST_STEP / stops.size);
  const start = {
    progress: { t, y, slope: rate(t, y), stride },
    arrived: new Value(constant(1)),
    steps: new Value(constant(0)),
  };
  const leg = (now: typeof start, end: Value): typeof start => {
    // After a failure there is nowhere to go on from.
    const stride = iif(now.arrived.eq(1), now.progress.stride, 0);
    const { progress, arrived, steps } = travel(
      rate,
      { ...now.progress, stride },
      end,
      accuracy,
      maxSteps,
    );
    return { progress, arrived: iif(arrived, now.arrived, 0), steps: now.steps.add(steps) };
  };
  const record = (now: typeof start): Tensor => now.progress.y.mul(nanUnless(now.arrived.eq(1)));
  const { last, kept } = steps(
    stops.size,
    start,
    (now, k) => {
      const next = leg(now, stops.at(k));
      return { next, keep: [record(next)] };
    },
    { isLoop: stops.size > 1 },
  );
  const { progress, ...counts } = last;
  return { y: progress.y, t: progress.t, rows: kept[0], ...counts };
}

type Probe = Pick<Inputs, "y" | "captures">;

/** A direction that moves every input that the derivative is taken in, each by about its own size. */
function probeFor(inputs: Inputs, change: Inputs): Probe {
  const [y, ...captures] = [inputs.y, ...inputs.captures].map((input, k) => {
    const size = abs(tensor(stopGradient(input) as Tensor));
    const weights = irregularAs(size, size.size + k)
      .slice([k])
      .reshape(size.shape);
    const step = iif(size.gt(0), iif(size.lt(Infinity), size, 0), 1).mul(weights);
    return input.withNodes(step.mul(isZero([change.y, ...change.captures][k]) ? 0 : 1).nodes);
  });
  return { y: y as Tensor, captures };
}

/**
 * The path to differentiate. Steps that suit the state may be far too long for its derivatives: at
 * rest, any step would do. So the state's change along a probe comes too, and has its say in them.
 */
function followWithProbe(
  call: (point: { t: Value; y: Tensor }, captures: Traced[]) => Tensor,
  inputs: Inputs,
  probe: Probe,
  maxSteps: number,
): Path {
  const { size } = inputs.y;
  const like = (part: Tensor): Tensor => (isWhole(inputs.y) ? asWhole(part) : asUnrolled(part));
  const rate: Rate = (t, both) => {
    const point = { y: like(both.slice([0, size])), captures: inputs.captures };
    const slope = ({ y, captures }: Probe): Tensor => call({ t, y }, captures);
    const drift = changeOf(slope, point, { ...probe, y: like(both.slice([size])) });
    return concat([slope(point), stopGradient(drift)]);
  };
  const path = follow(rate, { ...inputs, y: concat([inputs.y, probe.y]) }, maxSteps);
  // A path that failed at once depends on nothing, so NaN alone would have the derivative 0.
  const floats = inputs.captures.filter((capture) => capture.nodes[0].kind === "float");
  const lost = [inputs.y, inputs.stops, ...floats]
    .reduce((sum: Value, input) => sum.add(tensor(input as Tensor).sum()), inputs.t)
    .mul(NaN);
  const hasArrived = path.arrived.eq(1);
  const rows = path.rows.slice(null, [0, size]);
  return {
    ...path,
    y: iif(hasArrived, path.y.slice([0, size]), lost),
    t: iif(hasArrived, path.t, lost),
    rows: iif(rows.eq(rows), rows, lost),
  };
}
