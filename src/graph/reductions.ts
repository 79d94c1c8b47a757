/** The order in which long sums and products add their terms. It is the same on every target. */
import { addNodes, makeCountedLoop, pointwise } from "./bodies.js";
import type { Combiner, Marks } from "./details.js";
import { dense, sliced } from "./layout.js";
import { constant, type Node, sizeOf } from "./node.js";
import {
  accumulate,
  COMBINERS,
  emptySum,
  fillOf,
  matmul,
  NO_MARKS,
  reshape,
  view,
} from "./structures.js";

/** A long row is summed in this many running sums: a multiple of every vector width. */
const RUNNING_SUMS = 64;
/** The order does not change a maximum, and with more of them none waits for the one before. */
const RUNNING_EXTREMES = 128;
const ROUNDS_TOGETHER = 4;
/** One running sum of more terms would lose more than 1e-4 of its value in f32. */
export const LONGEST_RUN = 4096;
/** So longer ones are cut into runs of this many, whose sums are then summed. */
const RUN = 1024;
/** A product of a great depth is the sum of at most this many products. */
const MOST_PARTS = 256;

/** How to combine terms, and what there is before the first. */
export interface Reduction {
  readonly combiner: Combiner;
  readonly start: number;
}

export const SUM: Reduction = { combiner: "add", start: 0 };

/** Reduces the middle axis of a float array that is taken as [outer, count, inner]. */
export function reduceAlong(
  array: Node,
  [outer, count, inner]: readonly number[],
  reduction = SUM,
): Node {
  const { combiner, start } = reduction;
  const terms = dense([outer, count, inner]);
  // Term i of a row goes to running sum i mod 64, so that the order suits every vector width.
  const isWide = combiner !== "add" && inner === 1 && count >= 8 * RUNNING_EXTREMES;
  const width =
    inner > 1 || count < 2 * RUNNING_SUMS ? 1 : isWide ? RUNNING_EXTREMES : RUNNING_SUMS;
  const rounds = Math.floor(count / width);
  const length = rounds > LONGEST_RUN && !isWide ? RUN : rounds;
  const [runs, whole] = [Math.ceil(rounds / length), Math.floor(rounds / length)];
  const shape = [outer, runs, width, inner];
  const [perRow, perRun] = dense(shape).strides;

  let results = constant(start, "float", shape);
  /** Takes in `extents` (runs, rounds, running sums) from term `first` on, from run `run` on. */
  const take = (first: number, run: number, [count, rounds, sums]: readonly number[]): void => {
    const shape = [outer, count, rounds, sums, inner];
    if (sizeOf(shape) === 0) return;
    const perRound = width * inner;
    // Extremes of several rounds are found in registers, which saves most trips to the results.
    const together = isWide && rounds >= ROUNDS_TOGETHER ? ROUNDS_TOGETHER : 1;
    const groups = shape.with(2, Math.floor(rounds / together));
    const strides = [terms.strides[0], length * perRound, together * perRound, inner, 1];
    const parts = Array.from({ length: together }, (_, k) =>
      view(array, { shape: groups, strides, offset: first * inner + k * perRound }),
    );
    const part = pointwise(parts, (...elements) =>
      elements.reduce((a, b) => COMBINERS[combiner](a, b)),
    );
    const window = { shape: groups, strides: [perRow, perRun, 0, inner, 1], offset: run * perRun };
    results = accumulate(results, part, window, [], combiner);
    take(first + groups[2] * together * width, run, [count, rounds % together, sums]);
  };
  take(0, 0, [whole, length, width]);
  take(whole * length * width, whole, [1, rounds % length, width]);
  take(rounds * width, runs - 1, [1, 1, count % width]);
  if (runs * width === 1) return reshape(results, [outer, inner]);
  return reduceAlong(results, [outer, runs * width, inner], reduction);
}

/** The sum of every element of a float array, as a scalar. */
export function sumAll(array: Node, reduction = SUM): Node {
  return reshape(reduceAlong(array, [1, sizeOf(array.shape), 1], reduction), []);
}

/** The product of two matrices, in parts if one sum would be too long. */
export function matrixProduct(a: Node, b: Node, marks: Marks = NO_MARKS): Node {
  const depth = b.shape![0];
  return depth > LONGEST_RUN ? inParts(a, b, marks) : matmul(a, b, marks);
}

function inParts(a: Node, b: Node, marks: Marks): Node {
  const [[rows, depth], [, columns]] = [a.shape!, b.shape!];
  if (depth <= RUN || fillOf(a) === 0 || fillOf(b) === 0) return matmul(a, b, marks);
  const length = Math.max(RUN, Math.ceil(depth / MOST_PARTS));
  const parts = Math.floor(depth / length);
  const part = (start: number, extent: number, index: readonly Node[]): Node => {
    const [left, right] = [a, b].map((matrix, side) => {
      const layout = sliced(dense(matrix.shape!), 1 - side, start, extent);
      const jumps = index.map(() => ({ stride: length * layout.strides[1 - side], extent: parts }));
      return view(matrix, { ...layout, jumps }, index);
    });
    return inParts(left, right, marks);
  };
  const empty = constant(emptySum(marks), "float", [rows, columns]);
  const [sum] = makeCountedLoop(parts, [empty], ([sum], index) => [
    addNodes(sum, part(0, length, [index])),
  ]);
  return depth % length ? addNodes(sum, part(parts * length, depth % length, [])) : sum;
}
