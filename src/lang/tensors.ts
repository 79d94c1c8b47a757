/** Ways to make a tensor. */
import { dense, sameShape, sliced } from "../graph/layout.js";
import { constant, type Shape, sizeOf } from "../graph/node.js";
import { accumulate } from "../graph/structures.js";
import { isFromMap, refuseExtra } from "./arguments.js";
import { checkedAxis } from "./indexing.js";
import { storageFrom, wrapped } from "./literals.js";
import { isFloatArray, isList } from "./nested.js";
import { Tensor, type TensorLike } from "./tensor.js";
import {
  asFloats,
  assembled,
  checkedShape,
  filled,
  isWhole,
  storageOf,
  UNROLL_LIMIT,
  wholeOf,
} from "./tensor-storage.js";
import { describe, formatShape, Traced } from "./traced.js";

export type { TensorLike };

/**
 * A tensor of numbers and traced values, in nested arrays or, with a shape, in a flat one.
 * A `Float64Array` or `Float32Array` is wrapped without a copy, and every run reads it afresh.
 * An array of ints or bytes is copied, as floats.
 */
export function tensor(elements: TensorLike, shape?: Shape): Tensor {
  if (isFromMap(arguments)) return tensor(elements);
  refuseExtra("tensor(elements, shape)", arguments, 2);
  if (isFloatArray(elements)) return new Tensor(wrapped(elements, shape ?? [elements.length]));
  if (!(isList(elements) || elements instanceof Traced || typeof elements === "number")) {
    throw new TypeError(
      `tensor() takes arrays of numbers or traced values, but got ${describe(elements)}.`,
    );
  }
  const whole = elements instanceof Tensor ? elements : new Tensor(storageFrom(elements));
  if (!shape) return whole;
  // Fresh data takes the shape itself, so that it still counts as data.
  const isFresh =
    whole !== elements &&
    whole.hasData &&
    sizeOf(shape) === whole.size &&
    shape.every((n) => n > 0);
  return isFresh
    ? new Tensor(wrapped(whole.data, shape, whole.nodes[0].variable!.isLiteral))
    : whole.reshape(shape);
}

/** A tensor of zeros: `zeros(3, 4)` or `zeros([3, 4])`. */
export function zeros(...shape: number[] | [Shape]): Tensor {
  return new Tensor(filled(shape.flat(), 0));
}

/** A tensor of ones: `ones(3, 4)` or `ones([3, 4])`. */
export function ones(...shape: number[] | [Shape]): Tensor {
  return new Tensor(filled(shape.flat(), 1));
}

/** The numbers from 0 up to, and without, `stop`. */
export function arange(stop: number): Tensor;
/** The numbers from `start` up to, and without, `stop`, `step` apart. */
export function arange(start: number, stop: number, step?: number): Tensor;
export function arange(first: number, second?: number, step = 1): Tensor {
  refuseExtra("arange(start, stop, step)", arguments, 3);
  const [start, stop] = second === undefined ? [0, first] : [first, second];
  if (![start, stop, step].every(Number.isFinite) || step === 0) {
    throw new RangeError(
      `arange() needs finite numbers and a step other than 0, but got ${start}, ${stop} and ${step}.`,
    );
  }
  const [length] = checkedShape([Math.max(0, Math.ceil((stop - start) / step))]);
  const numbers = new Float64Array(length).map((_, i) => start + i * step);
  return length > UNROLL_LIMIT
    ? new Tensor(wrapped(numbers, [length], true))
    : tensor([...numbers]);
}

/** The identity matrix; with `columns`, a matrix that has ones on its main diagonal. */
export function eye(rows: number, columns = rows): Tensor {
  refuseExtra("eye(rows, columns)", arguments, 2);
  return withDiagonal([rows, columns], ones(Math.min(...checkedShape([rows, columns]))));
}

/** The square matrix that has these elements on its diagonal, and zeros elsewhere. */
export function diagonal(elements: TensorLike): Tensor {
  refuseExtra("diagonal(elements)", arguments, 1);
  const values = tensor(elements);
  if (values.rank === 1) return withDiagonal([values.size, values.size], values);
  throw new RangeError(
    `diagonal() takes one axis of elements, but got shape ${formatShape(values.shape)}. For a matrix's diagonal, use its method diagonal().`,
  );
}

function withDiagonal(shape: Shape, values: Tensor): Tensor {
  const stride = shape[1] + 1;
  if (sizeOf(checkedShape(shape)) > UNROLL_LIMIT || isWhole(values.storage)) {
    const places = { shape: values.shape, strides: [stride], offset: 0 };
    return new Tensor(
      storageOf(accumulate(constant(0, "float", shape), wholeOf(asFloats(values.storage)), places)),
    );
  }
  const nodes = filled(shape, 0).nodes.map(
    (zero, i) => (i % stride === 0 && values.nodes[i / stride]) || zero,
  );
  return new Tensor({ shape, nodes });
}

/** Joins tensors along an axis, by default the first. Their other extents must agree. */
export function concat(parts: readonly TensorLike[], axis = 0): Tensor {
  refuseExtra("concat(parts, axis)", arguments, 2);
  if (!Array.isArray(parts) || parts.length === 0) {
    throw new TypeError(`Expected an array of tensors to join, but got ${describe(parts)}.`);
  }
  const pieces = parts.map((part: TensorLike) => tensor(part).storage);
  const [{ shape: first }] = pieces;
  const along = checkedAxis(axis, first);
  const odd = pieces.find(
    ({ shape }) =>
      shape.length !== first.length || !sameShape(shape.with(along, 0), first.with(along, 0)),
  );
  if (odd) {
    throw new RangeError(
      `Cannot join shapes ${formatShape(first)} and ${formatShape(odd.shape)} along axis ${along}.`,
    );
  }
  const shape = checkedShape(
    first.with(
      along,
      pieces.reduce((sum, piece) => sum + piece.shape[along], 0),
    ),
  );
  let end = 0;
  const layouts = pieces.map(({ shape: own }) =>
    sliced(dense(shape), along, (end += own[along]) - own[along], own[along]),
  );
  return new Tensor(assembled(shape, pieces, layouts));
}

/** Joins tensors of one shape along a new axis, by default the first. */
export function stack(parts: readonly TensorLike[], axis = 0): Tensor {
  refuseExtra("stack(parts, axis)", arguments, 2);
  const widened = (part: Tensor): Tensor =>
    part.reshape(part.shape.toSpliced(checkedAxis(axis, [...part.shape, 1]), 0, 1));
  return concat(
    Array.isArray(parts) ? parts.map((part: TensorLike) => widened(tensor(part))) : parts,
    axis,
  );
}
