/** What is computed along the axes of a vector or a tensor: extremes, norms, running sums and spread. */
import { withRule } from "../autodiff/custom.js";
import { forward } from "../autodiff/forward.js";
import { Slope } from "../autodiff/slope.js";
import { makeCountedLoop, makeMap } from "../graph/bodies.js";
import { dense, withAxes } from "../graph/layout.js";
import { type Node, type Shape, sizeOf } from "../graph/node.js";
import { reduceAlong } from "../graph/reductions.js";
import { aliasOf, reshape, view, zerosLike } from "../graph/structures.js";
import { checkedOptions } from "./arguments.js";
import { checkedAxis } from "./indexing.js";
import * as scalar from "./scalar.js";
import {
  asFloats,
  combined,
  isWhole,
  type Storage,
  storageOf,
  summed,
  viewed,
} from "./tensor-storage.js";
import { formatShape, freshly } from "./traced.js";

/** One axis, or several. A negative one counts from the end. */
export type Axes = number | readonly number[];

/** The settings of a reduction along some axes. */
export interface ReductionOptions {
  /** Whether those axes stay, with extent 1, so that the result broadcasts against the tensor. */
  keepDims?: boolean;
}

/** The settings of `variance`. */
export interface VarianceOptions extends ReductionOptions {
  /** The sum of squares is divided by the count less this. By default 0; 1 is for a sample. */
  ddof?: number;
}

/** Reduces the middle axis of something of shape [outer, count, inner]. */
export type Reducer = (terms: Storage) => Storage;

const reshaped = (storage: Storage, shape: Shape): Storage => viewed(storage, dense(shape));

export function checkedAxes(axes: Axes | undefined, shape: Shape): number[] {
  if (axes === undefined) return [...shape.keys()];
  return [...new Set([axes].flat().map((axis) => checkedAxis(axis, shape)))].sort((a, b) => a - b);
}

/** The shape that is left when these axes are reduced. */
export function reducedShape(
  caller: string,
  shape: Shape,
  axes: readonly number[],
  options: ReductionOptions,
): Shape {
  const { keepDims } = checkedOptions(caller, options, ["keepDims"]);
  return shape.flatMap((extent, axis) => (axes.includes(axis) ? (keepDims ? [1] : []) : [extent]));
}

export function reduced(
  caller: string,
  storage: Storage,
  reducer: Reducer,
  axis?: Axes,
  options: ReductionOptions = {},
): Storage {
  const { shape } = storage;
  const axes = checkedAxes(axis, shape);
  const result = reducedShape(caller, shape, axes, options);
  const kept = [...shape.keys()].filter((k) => !axes.includes(k));
  const [before, after] = [kept.filter((k) => k < axes[0]), kept.filter((k) => !(k < axes[0]))];
  const sizes = [before, axes, after].map((group) => sizeOf(group.map((k) => shape[k])));
  if (sizes[1] === 0 && reducer !== norm)
    throw new RangeError(
      `${caller}() needs some elements, but the shape is ${formatShape(shape)}.`,
    );
  const grouped = viewed(storage, withAxes(dense(shape), [...before, ...axes, ...after]));
  return reshaped(reducer(reshaped(grouped, sizes)), result);
}

/** From what is known so far, and the next element and its position, to what is known after it. */
type Fold = (known: readonly Node[], element: Node, position: Node) => Node[];

/**
 * Goes along the middle axis, unrolled or in a loop. Gives the last part of what is known at the end;
 * or, with `keepsAll`, after each element, along a new first axis.
 */
function folded(
  terms: Storage,
  start: (first: Node) => Node[],
  fold: Fold,
  keepsAll = false,
): Storage {
  const [outer, count, inner] = terms.shape;
  const shape = keepsAll ? [count, outer, inner] : [outer, inner];
  if (!isWhole(terms)) {
    const nodes = new Array<Node>(sizeOf(shape));
    for (let i = 0; i < outer * inner; i++) {
      const at = (k: number): Node =>
        terms.nodes[(i - (i % inner)) * count + k * inner + (i % inner)];
      let known = start(at(0));
      for (let k = 0; k < count; k++) {
        const result = freshly(() =>
          (k === 0 ? known : (known = fold(known, at(k), scalar.asInt(k)))).at(-1)!,
        );
        if (keepsAll || k === count - 1) nodes[keepsAll ? k * outer * inner + i : i] = result;
      }
    }
    return { shape, nodes };
  }

  const [array] = terms.nodes;
  const lanes = outer * inner === 1 ? dense([]) : withAxes(dense(terms.shape), [0, 2]);
  const across = (operands: Node[], fn: (elements: Node[]) => Node[]): Node[] =>
    lanes.shape.length === 0 ? fn(operands) : makeMap(lanes.shape, operands, fn);
  const initial = across([view(array, lanes)], ([first]) => start(first));
  const window = { ...lanes, jumps: [{ stride: inner, extent: count }] };
  const results = makeCountedLoop(count, initial, (known, index) => {
    const next = across([view(array, window, [index]), ...known], ([element, ...old]) =>
      fold(old, element, index).map((x, k) =>
        keepsAll ? scalar.select(scalar.eq(index, 0), old[k], x) : x,
      ),
    );
    return keepsAll ? [...next, next.at(-1)!] : next;
  });
  const last = results.at(-1)!;
  return last.shape ? storageOf(reshape(last, shape)) : { shape, nodes: [last] };
}

function extreme(combiner: "max" | "min"): Reducer {
  const choose = combiner === "max" ? scalar.maximum : scalar.minimum;
  const oneByOne: Reducer = (terms) =>
    folded(
      terms,
      (x) => [x],
      ([best], x) => [choose(best, x)],
    );
  // The elements can be taken in any order, but a derivative must find the first of those that tie.
  const rule = (
    [array]: readonly Node[],
    [tangent]: readonly Node[],
    [value]: readonly Node[],
  ): Node[] => {
    const own = aliasOf(array);
    const [slope] = forward(
      oneByOne(storageOf(own)).nodes,
      [own],
      [new Map([[0, new Slope(tangent)]])],
    );
    return [slope.get(0)?.value ?? zerosLike(value)];
  };
  return (terms) => {
    const [array] = terms.nodes;
    if (!isWhole(terms) || array.kind !== "float") return oneByOne(terms);
    const shape = terms.shape.toSpliced(1, 1);
    const start = combiner === "max" ? -Infinity : Infinity;
    const value = reshape(
      reduceAlong(array, terms.shape, { combiner, start }),
      sizeOf(shape) > 1 ? shape : [],
    );
    const call = { values: [value], args: [array], foreign: [], others: [] };
    return {
      shape,
      nodes: withRule(call, { rule, owner: rule, isOwnDerivative: true, onlyPicks: true }),
    };
  };
}

export const largest = extreme("max");
export const smallest = extreme("min");

/** The first NaN wins, as in NumPy; otherwise the first of those that tie. */
function positionOf(beats: scalar.ScalarFunction): Reducer {
  return (terms) =>
    folded(
      terms,
      (first) => [first, scalar.asInt(0)],
      ([best, where], x, position) => {
        const wins = scalar.or(beats(x, best), scalar.and(scalar.ne(x, x), scalar.eq(best, best)));
        return [scalar.select(wins, x, best), scalar.select(wins, position, where)];
      },
    );
}

const numbers = (storage: Storage): Storage =>
  storage.nodes.some(({ kind }) => kind === "bool") ? combined(scalar.toInt, [storage]) : storage;

export const positionOfLargest: Reducer = (terms) => positionOf(scalar.gt)(numbers(terms));
export const positionOfSmallest: Reducer = (terms) => positionOf(scalar.lt)(numbers(terms));

const square: scalar.ScalarFunction = (x) => scalar.mul(x, x);

export const norm: Reducer = (terms) => {
  const squares = summed(combined(square, [asFloats(terms)]), 1);
  return combined(scalar.length, [sizeOf(squares.shape) === 1 ? reshaped(squares, []) : squares]);
};

export function variance(storage: Storage, axis?: Axes, options: VarianceOptions = {}): Storage {
  const { ddof = 0, keepDims } = checkedOptions("variance", options, ["keepDims", "ddof"]);
  const reducer: Reducer = (terms) => {
    const [outer, count, inner] = terms.shape;
    if (!(ddof >= 0 && ddof < count))
      throw new RangeError(
        `ddof must be at least 0 and less than the ${count} elements, but got ${ddof}.`,
      );
    const means = combined(scalar.div, [reshaped(summed(terms, 1), [outer, 1, inner]), count]);
    const squares = combined((x, mean) => square(scalar.sub(x, mean)), [terms, means]);
    return combined(scalar.div, [summed(squares, 1), count - ddof]);
  };
  return reduced("variance", asFloats(storage), reducer, axis, { keepDims });
}

/** The running sums along an axis, from first to last; with no axis, along all elements. */
export function runningSums(storage: Storage, axis?: number): Storage {
  const shape = axis === undefined ? [sizeOf(storage.shape)] : storage.shape;
  const along = checkedAxis(axis ?? 0, shape);
  if (sizeOf(shape) === 0) return reshaped(storage, shape);
  const sizes = [sizeOf(shape.slice(0, along)), shape[along], sizeOf(shape.slice(along + 1))];
  const sums = folded(
    reshaped(numbers(storage), sizes),
    (x) => [x],
    ([sum], x) => [scalar.add(sum, x)],
    true,
  );
  return reshaped(viewed(sums, withAxes(dense(sums.shape), [1, 0, 2])), shape);
}
