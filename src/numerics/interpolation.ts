/** Evenly spaced points, and straight lines between the points of a table. */
import { minimum } from "../lang/math.js";
import { add, div, ge, iif, le, lt, mul, sub } from "../lang/operators.js";
import type { Tensor } from "../lang/tensor.js";
import { checkedShape, UNROLL_LIMIT } from "../lang/tensor-storage.js";
import { arange, tensor } from "../lang/tensors.js";
import { describe, Traced } from "../lang/traced.js";
import { type Num, Value } from "../lang/value.js";
import type { Vector, VectorLike } from "../lang/vector.js";
import { refuseExtra } from "../lang/arguments.js";

/** `count` evenly spaced numbers from `start` to `stop`, with both ends. The ends may be traced. */
export function linspace(start: Num, stop: Num, count = 50): Tensor {
  refuseExtra("linspace(start, stop, count)", arguments, 3);
  if (![start, stop].every((end) => end instanceof Value || Number.isFinite(end))) {
    throw new TypeError(
      `The ends of linspace() are finite numbers or traced scalars, but got ${describe(start)} and ${describe(stop)}.`,
    );
  }
  if (!Number.isInteger(count) || count < 0) {
    throw new RangeError(`linspace() needs a whole count, 0 or more, but got ${describe(count)}.`);
  }
  checkedShape([count]);
  const last = Math.max(1, count - 1);
  if (typeof start === "number" && typeof stop === "number") {
    const step = (stop - start) / last;
    const points = new Float64Array(count).map((_, i) => (i === last ? stop : start + i * step));
    return tensor(count > UNROLL_LIMIT ? points : [...points]);
  }
  const step = div(sub(stop, start), last);
  return arange(count).map((i) => iif(i.eq(last), stop, i.mul(step).add(start)));
}

type Numbers = readonly number[] | Float64Array | Float32Array;

/** One column of a table for `interp`. */
export type Column = VectorLike | Numbers | Tensor;

/** Reads a column at a position, which gives a plain number if it can. */
type Lookup = (position: Num) => Num;

/** Up to this many points, trying each in turn needs no memory, and so works across vector lanes. */
const LONGEST_SCAN = 32;

/**
 * The value at `x` of the straight lines through the points (xs[i], ys[i]). Beyond the ends it is
 * the first or the last of `ys`. `xs` must not decrease; if it is traced and does, the result is NaN.
 */
export function interp(x: number, xs: Numbers, ys: Numbers): number;
/** The same for each element of an array. */
export function interp(x: readonly number[], xs: Numbers, ys: Numbers): number[];
/** The same on traced values. */
export function interp(x: Num, xs: Column, ys: Column): Value;
/** The same for each element of a vector or a tensor. */
export function interp<T extends Vector | Tensor>(x: T, xs: Column, ys: Column): T;
export function interp(x: Num | VectorLike | Tensor, xs: Column, ys: Column): unknown {
  refuseExtra("interp(x, xs, ys)", arguments, 3);
  const count = lengthOf(xs, "xs");
  if (count === 0 || lengthOf(ys, "ys") !== count) {
    throw new RangeError(
      `interp() needs as many ys as xs, and at least one, but got ${count} xs and ${lengthOf(ys, "ys")} ys.`,
    );
  }
  const [xAt, yAt, spoiler] = [lookupIn(xs), lookupIn(ys), disorderOf(xs)];
  const valueAt = (point: Num): Num => {
    const [x0, x1, y0, y1] = segmentAround(point, count, xAt, yAt);
    const line = add(y0, mul(sub(y1, y0), div(sub(point, x0), sub(x1, x0))));
    const held = iif(
      lt(point, xAt(0)),
      yAt(0),
      iif(ge(point, xAt(count - 1)), yAt(count - 1), line),
    );
    return add(held, spoiler);
  };
  if (typeof x === "number" || x instanceof Value) return valueAt(x);
  if (x instanceof Traced || Array.isArray(x)) return x.map(valueAt);
  throw new TypeError(
    `interp() reads a table at a number, an array, a vector or a tensor, but got ${describe(x)}.`,
  );
}

/** The ends of the last segment that starts at or before `x`, or else of the first. */
function segmentAround(x: Num, count: number, xAt: Lookup, yAt: Lookup): Num[] {
  const ends = (i: Num): Num[] =>
    [xAt, yAt].flatMap((at) => [at(i), at(minimum(add(i, 1), count - 1))]);
  if (count <= LONGEST_SCAN) {
    let chosen = ends(0);
    for (let i = 1; i < count - 1; i++) {
      const isPast = le(xAt(i), x);
      chosen = ends(i).map((end, k) => iif(isPast, end, chosen[k]));
    }
    return chosen;
  }
  let start: Num = 0;
  for (let stride = 2 ** Math.floor(Math.log2(count)); stride >= 1; stride /= 2) {
    const next: Num = minimum(add(start, stride), count - 2);
    start = iif(le(xAt(next), x), next, start);
  }
  return ends(start);
}

function lengthOf(column: unknown, name: string): number {
  if (column instanceof Traced && column.shape.length === 1) return column.shape[0];
  if (Array.isArray(column) || ArrayBuffer.isView(column)) return (column as unknown[]).length;
  throw new TypeError(`The ${name} of interp() must have one axis, but got ${describe(column)}.`);
}

function lookupIn(column: Column): Lookup {
  let whole: Tensor | undefined;
  return (position) =>
    typeof position === "number" ? column[position] : (whole ??= tensor(column)).at(position);
}

/** What to add to every result: 0 if the points are in order, and NaN if they turn out not to be. */
function disorderOf(xs: Column): Num {
  const known = xs instanceof Traced ? xs.nodes.map((node) => node.constant) : [...xs];
  if (!known.every((x) => typeof x === "number")) {
    const points = tensor(xs);
    const rises = points
      .slice([0, -1])
      .le(points.slice([1]))
      .sum();
    return iif(rises.eq(points.size - 1), 0, NaN);
  }
  const fall = known.findIndex((x, i) => i > 0 && !(known[i - 1] <= x));
  if (fall < 0) return 0;
  throw new RangeError(
    `The xs of interp() must not decrease, but ${known[fall - 1]} is followed by ${known[fall]}. Sort the table first.`,
  );
}
