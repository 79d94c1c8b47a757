/** Sets of machine numbers: an interval, less a gap around zero, and perhaps NaN. */
import type { Precision } from "../graph/interpreter.js";
import type { Kind } from "../graph/operations.js";

/** Every x with low ≤ x ≤ high and |x| ≥ gap. Zero stands for both of its signs. */
export interface Bounds {
  readonly low: number;
  readonly high: number;
  /** What `x ≠ 0` or `abs(x) > ε` tells, and an interval alone cannot. */
  readonly gap: number;
  readonly nan: boolean;
}

/** The numbers of one type. */
export interface Format {
  /** The smallest and the largest positive finite number. */
  readonly tiny: number;
  readonly huge: number;
  /** The spacing of the numbers just above 1; 0 where arithmetic is exact. */
  readonly epsilon: number;
  round(x: number): number;
  /** The next number above a finite one. */
  above(x: number): number;
}

export const INT_MIN = -(2 ** 31);
export const INT_MAX = 2 ** 31 - 1;

function floats(epsilon: number, tiny: number, huge: number, round: Format["round"]): Format {
  // Just over half a spacing rounds up to the neighbour, and never past it.
  const above = (x: number): number => round(x + Math.max(tiny, Math.abs(x) * epsilon * 0.5000001));
  return { epsilon, tiny, huge, round, above };
}

const FORMATS: Record<Precision | "int", Format> = {
  f64: floats(2 ** -52, Number.MIN_VALUE, Number.MAX_VALUE, (x) => x),
  f32: floats(2 ** -23, 2 ** -149, (2 - 2 ** -23) * 2 ** 127, Math.fround),
  int: { epsilon: 0, tiny: 1, huge: 2 ** 31, round: (x) => x, above: (x) => x + 1 },
};

export function formatOf(kind: Kind, precision: Precision): Format {
  return FORMATS[kind === "float" ? precision : "int"];
}

export const NOTHING: Bounds = { low: Infinity, high: -Infinity, gap: Infinity, nan: false };
export const ONLY_NAN: Bounds = { ...NOTHING, nan: true };
export const ANY_INT: Bounds = between(INT_MIN, INT_MAX);

/** Bounds in their one normal form, in which no end lies inside the gap. */
export function between(low: number, high: number, nan = false, gap = 0): Bounds {
  if (low > -gap && low < gap) low = gap;
  if (high > -gap && high < gap) high = -gap;
  if (!(low <= high)) return nan ? ONLY_NAN : NOTHING;
  return { low: low + 0, high: high + 0, gap: Math.max(gap, low, -high), nan };
}

export const exactly = (x: number): Bounds => between(x, x, Number.isNaN(x));
export const hasNumbers = (a: Bounds): boolean => a.low <= a.high;
export const isEmpty = (a: Bounds): boolean => !a.nan && !hasNumbers(a);
export const isSingle = (a: Bounds): boolean => a.low === a.high && !a.nan;
export const magnitudeOf = (a: Bounds): number => Math.max(-a.low, a.high);
export const negated = (a: Bounds): Bounds => between(-a.high, -a.low, a.nan, a.gap);

export function contains(a: Bounds, x: number): boolean {
  return a.low <= x && x <= a.high && Math.abs(x) >= a.gap;
}

/** Whether everything in `b` is in `a`. */
export function covers(a: Bounds, b: Bounds): boolean {
  return a.low <= b.low && a.high >= b.high && a.gap <= b.gap && (a.nan || !b.nan);
}

export function union(a: Bounds, b: Bounds): Bounds {
  if (covers(a, b)) return a;
  const [low, high] = [Math.min(a.low, b.low), Math.max(a.high, b.high)];
  return between(low, high, a.nan || b.nan, Math.min(a.gap, b.gap));
}

/** It is `a` itself if `b` takes nothing away, so that callers can tell by identity. */
export function intersection(a: Bounds, b: Bounds): Bounds {
  if (covers(b, a)) return a;
  const [low, high] = [Math.max(a.low, b.low), Math.min(a.high, b.high)];
  return between(low, high, a.nan && b.nan, Math.max(a.gap, b.gap));
}

/** Numbers of one class. Zero is [−0, 0], and NaN is [NaN, NaN]. */
export type Piece = readonly [low: number, high: number];

/** Splits at zero and at the infinities. On such pieces nearly every operation is monotonic. */
export function piecesOf({ low, high, gap, nan }: Bounds, { tiny, huge }: Format): Piece[] {
  const pieces: Piece[] = nan ? [[NaN, NaN]] : [];
  const least = Math.max(gap, tiny);
  const add = (from: number, to: number): unknown => from <= to && pieces.push([from, to]);
  if (low === -Infinity) add(low, low);
  add(Math.max(low, -huge), Math.min(high, -least));
  if (gap === 0) add(-0, 0);
  add(Math.max(low, least), Math.min(high, huge));
  if (high === Infinity) add(high, high);
  return pieces;
}

/** `start` after between `fewest` and `most` terms have been added to it, one at a time. */
export function repeatedSum(
  start: Bounds,
  term: Bounds,
  [fewest, most]: readonly [number, number],
  format: Format,
): Bounds {
  const nan = start.nan || term.nan;
  if (!hasNumbers(start) || !hasNumbers(term)) return union(start, nan ? ONLY_NAN : NOTHING);
  const highest = (from: number, step: number): number => {
    const count = step > 0 ? most : fewest;
    if (count === 0 || step === 0) return from;
    const roundoff = Math.expm1((count + 2) * format.epsilon);
    const error = roundoff && roundoff * (Math.abs(from) + count * Math.abs(step));
    const bound = format.round(from + count * step + error);
    // Adding a negative term never raises a sum, however it rounds.
    const limit = step < 0 && from < Infinity ? format.round(from + step) : Infinity;
    return Number.isNaN(bound) ? limit : Math.min(bound, limit);
  };
  const [low, high] = [-highest(-start.low, -term.low), highest(start.high, term.high)];
  const cancels =
    (term.low === -Infinity && high === Infinity) || (term.high === Infinity && low === -Infinity);
  return between(low, high, nan || cancels);
}
