/** Turns the arguments of a plot's `line`, `points`, `bars` and `histogram` into coordinates. */
import { isRecord } from "../lang/tree.js";
import { columnsOf, gridOf, numberOf, numbersOf, rankOf } from "./data.js";
import { type BarsMark, type Columns, extremesOf, type Interval } from "./scene.js";

const FUNCTION_SAMPLES = 400;
const BAR_SHARE = 0.8;
export const MAX_BARS = 10_000;

export interface Series {
  readonly at: Columns;
  readonly label?: string;
}

/** Whether an argument is a set of series by name, such as `{ sine: ys, cosine: zs }`. */
export function isNamedSeries(data: unknown): data is Record<string, unknown> {
  return isRecord(data) && Object.values(data).every(isSeries);
}

export function isSeries(data: unknown): boolean {
  return rankOf(data) > 0 || typeof data === "function";
}

/** `count` evenly spaced numbers, from one end of an interval to the other. */
export function spaced([from, to]: Interval, count: number, logarithmic = false): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => {
    const share = count > 1 ? i / (count - 1) : 0;
    if (share === 1) return to;
    return logarithmic ? from * (to / from) ** share : from + (to - from) * share;
  });
}

/** Reads `ys` against `xs`. Without `xs`, a function is sampled over `domain`. */
export function seriesOf(xs: unknown, ys: unknown, domain?: Interval, logX?: boolean): Series[] {
  const given = xs === undefined ? undefined : numbersOf(xs, "The x values");
  const read = (data: unknown, label?: string): Series => {
    if (typeof data === "function") {
      const x = given ?? spaced(domain ?? refuseWithoutDomain(), FUNCTION_SAMPLES, logX);
      return { label, at: [x, x.map((value) => numberOf(data(value), "A plotted result"))] };
    }
    if (!given && rankOf(data) > 1) return { label, at: columnsOf(data, 2, "The points") };
    const what = label === undefined ? "The y values" : `The series "${label}"`;
    const y = numbersOf(data, what);
    if (given && given.length !== y.length) {
      throw new RangeError(`${what} must match the ${given.length} x values, but got ${y.length}.`);
    }
    return { label, at: [given ?? y.map((_, i) => i), y] };
  };
  if (given && rankOf(ys) === 2) return namedColumns(ys).map(([label, data]) => read(data, label));
  return isRecord(ys) ? Object.entries(ys).map(([label, data]) => read(data, label)) : [read(ys)];
}

/** A series for each column of a matrix, such as the history of a `scan`. */
function namedColumns(matrix: unknown): [label: string, ys: Float64Array][] {
  const { rows, columns, values } = gridOf(matrix, "The y values");
  return Array.from({ length: columns }, (_, column) => [
    `column ${column}`,
    Float64Array.from({ length: rows }, (_, row) => values[row * columns + column]),
  ]);
}

function refuseWithoutDomain(): never {
  throw new TypeError("To plot a function, say where: add the option x, such as { x: [0, 1] }.");
}

type Bars = Pick<BarsMark, "at" | "names" | "binned">;

function boxes(heights: Float64Array, sides: (i: number) => Interval): Columns {
  if (heights.length > MAX_BARS) {
    throw new RangeError(
      `A plot takes at most ${MAX_BARS} bars at once, but got ${heights.length}. Use a histogram or a line.`,
    );
  }
  const corners = { length: 2 * heights.length };
  return [
    Float64Array.from(corners, (_, k) => sides(k >> 1)[k & 1]),
    Float64Array.from(corners, (_, k) => (k & 1 ? heights[k >> 1] : 0)),
  ];
}

/** Bars at positions or over names; with neither, at 0, 1, 2… `known` names keep their places. */
export function barsOf(places: unknown, heights: unknown, known: readonly string[]): Bars {
  const named = Array.isArray(places) && typeof places[0] === "string";
  const names = [...known];
  const placeOf = (name: string): number =>
    known.includes(name) ? known.indexOf(name) : names.push(name) - 1;
  const xs = named ? places.map(String).map(placeOf) : places;
  const [x, y] = seriesOf(xs, numbersOf(heights, "The heights of bars"))[0].at;
  const half = (BAR_SHARE * (named ? 1 : narrowestGap(x))) / 2;
  return { at: boxes(y, (i) => [x[i] - half, x[i] + half]), names, binned: false };
}

function narrowestGap(positions: Float64Array): number {
  const sorted = positions.filter(Number.isFinite).sort();
  const gaps = sorted.slice(1).map((value, i) => value - sorted[i]);
  const [narrowest] = extremesOf(gaps, true);
  return narrowest < Infinity ? narrowest : 1;
}

/** Counts samples in bins of equal width on the axis. The last bin includes its upper edge. */
export function histogramOf(data: unknown, bins?: number, range?: Interval, logX = false): Bars {
  const samples = numbersOf(data, "The samples of a histogram");
  let [low, high] = range ? extremesOf(range) : extremesOf(samples, logX);
  if (low > high) return { at: boxes(new Float64Array(), () => [0, 0]), binned: true };
  if (low === high) {
    const reach = logX ? low / 2 : Math.max(0.5, Math.abs(low) * 1e-6);
    [low, high, bins] = [low - reach, high + reach, bins ?? 1];
  }
  const count = bins ?? Math.min(80, Math.ceil(2 * Math.cbrt(samples.length)));
  const edges = spaced([low, high], count + 1, logX);
  const counts = new Float64Array(count);
  for (const sample of samples) {
    if (sample >= low && sample <= high) counts[binOf(sample, edges)]++;
  }
  return { at: boxes(counts, (i) => [edges[i], edges[i + 1]]), binned: true };
}

function binOf(sample: number, edges: Float64Array): number {
  let first = 0;
  for (let last = edges.length - 2; first < last;) {
    const middle = (first + last + 1) >> 1;
    if (sample >= edges[middle]) first = middle;
    else last = middle - 1;
  }
  return first;
}
