/** Means, medians and sorting. They have no branches, so a run takes the same steps for any data. */
import { constant, type Node } from "../graph/node.js";
import { and, asFloat, eq, lt, maximum, minimum, ne, or, rem, select } from "../lang/scalar.js";
import { type Num, Value } from "../lang/value.js";
import { Tensor } from "../lang/tensor.js";
import { toVector, Vector, type VectorLike } from "../lang/vector.js";
import { checkedOptions, isFromMap, refuseExtra } from "../lang/arguments.js";
import { elementsFor, isPlain } from "./plain.js";

/** The values that a filter works on. For `mean` and `median`, a tensor counts as all its elements. */
export type Samples = VectorLike | Float64Array | Float32Array | Tensor;

type Summary<T> = T extends Iterable<number> ? number : T extends readonly Num[] ? Num : Value;
type Sorted<T> = T extends Iterable<number> ? number[] : T extends readonly Num[] ? Num[] : Vector;

/** A sorting network grows as n·log²n: this many elements take about four million operations. */
const LONGEST_SORT = 8192;

/** The average. Numbers give a number, and traced values a traced value. */
export function mean<T extends Samples>(samples: T): Summary<T>;
/** The averages of a tensor along one axis, or along several, as `Tensor.mean` gives them. */
export function mean(
  samples: Tensor,
  axis: number | readonly number[],
  options?: { keepDims?: boolean },
): Tensor;
export function mean(
  samples: Samples,
  axis?: number | readonly number[],
  options?: { keepDims?: boolean },
): unknown {
  if (samples instanceof Tensor && axis !== undefined && !isFromMap(arguments)) {
    refuseExtra("mean(tensor, axis, options)", arguments, 3);
    return samples.mean(axis, checkedOptions("mean", options ?? {}, ["keepDims"]));
  }
  refuseExtra("Except for a tensor's axis, mean(samples)", arguments, 1);
  return summaryOf(samples, (samples instanceof Tensor ? samples : toVector(samples)).mean());
}

/** The middle value, or the average of the middle two; NaN if any value is. */
export function median<T extends Samples>(samples: T): Summary<T> {
  refuseExtra("median(samples)", arguments, 1);
  const values = [...toVector(samples instanceof Tensor ? samples.flatten() : samples).nodes];
  if (values.length === 0) throw new RangeError("An empty vector has no median.");
  forEachComparison(values.length, (i, j) => {
    // A tie goes to the first operand, so each of two equal values keeps its own derivative.
    [values[i], values[j]] = [minimum(values[i], values[j]), maximum(values[j], values[i])];
  });
  const middle = values.slice((values.length - 1) >> 1, (values.length >> 1) + 1);
  return summaryOf(samples, middle.length === 1 ? new Value(middle[0]) : new Vector(middle).mean());
}

/** The indices that put the values in rising order. Equal values keep their order; NaN goes last. */
export function argsort<T extends Samples>(samples: T): Sorted<T> {
  refuseExtra("argsort(samples)", arguments, 1);
  const entries = sortedEntries(samples);
  return listOf(
    samples,
    entries.map(({ place }) => rem(place, entries.length)),
  );
}

/** The values in rising order. Equal values keep their order; NaN goes last. */
export function sort<T extends Samples>(samples: T): Sorted<T> {
  refuseExtra("sort(samples)", arguments, 1);
  return listOf(
    samples,
    sortedEntries(samples).map(({ value }) => value),
  );
}

/** A value on its way through the network. Entries are ordered by `key`, and then by `place`. */
interface Entry {
  readonly value: Node;
  readonly key: Node;
  readonly place: Node;
}

function sortedEntries(samples: Samples): Entry[] {
  const { nodes } = toVector(samples);
  const entries = nodes.map((value, i): Entry => {
    // NaN sorts as an infinity that comes after every real one.
    const missing = ne(value, value);
    const place = select(missing, constant(i + nodes.length, "int"), i);
    return { value, key: select(missing, Infinity, asFloat(value)), place };
  });
  forEachComparison(entries.length, (i, j) => {
    const [a, b] = [entries[i], entries[j]];
    const swap = or(lt(b.key, a.key), and(eq(b.key, a.key), lt(b.place, a.place)));
    [entries[i], entries[j]] = [choose(swap, b, a), choose(swap, a, b)];
  });
  return entries;
}

function choose(condition: Node, a: Entry, b: Entry): Entry {
  return {
    value: select(condition, a.value, b.value),
    key: select(condition, a.key, b.key),
    place: select(condition, a.place, b.place),
  };
}

/** Batcher's odd-even merge sort: calls `order(i, j)`, with i < j, for a fixed list of pairs. */
function forEachComparison(count: number, order: (i: number, j: number) => void): void {
  if (count > LONGEST_SORT) {
    throw new RangeError(`At most ${LONGEST_SORT} values can be sorted, but got ${count}.`);
  }
  for (let run = 1; run < count; run *= 2) {
    const mergeOf = (index: number): number => Math.floor(index / (2 * run));
    for (let gap = run; gap >= 1; gap /= 2) {
      for (let start = gap % run; start + gap < count; start += 2 * gap) {
        for (let i = start; i < start + gap && i + gap < count; i++) {
          if (mergeOf(i) === mergeOf(i + gap)) order(i, i + gap);
        }
      }
    }
  }
}

function summaryOf<T>(samples: T, result: Value): Summary<T> {
  return (isPlain(samples) ? result.node.constant : result) as Summary<T>;
}

function listOf<T>(samples: T, nodes: readonly Node[]): Sorted<T> {
  return elementsFor([samples], nodes) as Sorted<T>;
}
