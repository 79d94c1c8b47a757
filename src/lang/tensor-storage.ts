/** A tensor's elements, either unrolled into a node each or whole in one node, and what both can do. */
import { Slope } from "../autodiff/slope.js";
import { makeMap } from "../graph/bodies.js";
import { broadcastLayout, dense, elementsOf, type Layout, sameShape } from "../graph/layout.js";
import { constant, type Node, type Shape, sizeOf, upcomingId } from "../graph/node.js";
import { reduceAlong } from "../graph/reductions.js";
import { assemble, fillOf, reshape, stack, transpose, view } from "../graph/structures.js";
import { hasStructuralZeros } from "../graph/zeros.js";
import * as scalar from "./scalar.js";
import { sumOf } from "./summation.js";
import { formatShape, fresh } from "./traced.js";

/** Up to this many elements, straight-line code beats a loop, and constant zeros fold away. */
export const UNROLL_LIMIT = 1024;
/** The same for the multiplications in a matrix product. */
export const UNROLLED_PRODUCTS = 8192;
/** Byte offsets into an array must fit in 31 bits. */
const MAX_ELEMENTS = 2 ** 28 - 1;
const MAX_RANK = 16;

export interface Storage {
  readonly shape: Shape;
  /** A node an element in row-major order, or one node that has a shape. */
  readonly nodes: readonly Node[];
}

export function checkedShape(shape: Shape): Shape {
  if (!Array.isArray(shape) || !shape.every((extent) => Number.isInteger(extent) && extent >= 0)) {
    throw new RangeError(
      `A shape is an array of whole numbers, 0 or more, but got ${JSON.stringify(shape)}.`,
    );
  }
  if (shape.length > MAX_RANK || sizeOf(shape) > MAX_ELEMENTS) {
    throw new RangeError(
      `Shape ${formatShape(shape)} is too large: a tensor has at most ${MAX_RANK} axes and ${MAX_ELEMENTS} elements.`,
    );
  }
  return [...shape];
}

export function isWhole({ nodes }: Storage): boolean {
  return nodes[0]?.shape !== undefined;
}

export function storageOf(node: Node): Storage {
  return { shape: node.shape ?? [], nodes: [node] };
}

export function filled(shape: Shape, value: number): Storage {
  const size = sizeOf(checkedShape(shape));
  if (size > UNROLL_LIMIT) return storageOf(constant(value, "float", [...shape]));
  return { shape: [...shape], nodes: Array.from({ length: size }, () => constant(value)) };
}

/** Each traced index into an unrolled tensor needs it whole, and one copy serves them all. */
const stacked = new WeakMap<readonly Node[], Node>();

/** The elements as one node, which is a scalar if there are no axes. They must not be none. */
export function wholeOf(storage: Storage): Node {
  const { shape, nodes } = storage;
  if (isWhole(storage) || shape.length === 0) return nodes[0];
  const known = stacked.get(nodes);
  if (known && sameShape(known.shape, shape)) return known;
  const mixed = nodes.some((node) => node.kind !== nodes[0].kind);
  const whole = stack(shape, mixed ? nodes.map(scalar.asFloat) : nodes);
  stacked.set(nodes, whole);
  return whole;
}

/** The elements as a node each. */
export function unrolled(storage: Storage): readonly Node[] {
  if (!isWhole(storage)) return storage.nodes;
  return Array.from({ length: sizeOf(storage.shape) }, (_, i) =>
    view(storage.nodes[0], dense([], i)),
  );
}

/** The elements that a layout picks. */
export function viewed(storage: Storage, layout: Layout): Storage {
  const { shape } = layout;
  if (isWhole(storage) && sizeOf(shape) > 0) return storageOf(view(storage.nodes[0], layout));
  return { shape, nodes: Array.from(elementsOf(layout), (element) => storage.nodes[element]) };
}

/** Whether a result of this shape is better kept whole. */
function staysWhole(shape: Shape, operands: readonly Storage[]): boolean {
  const size = sizeOf(shape);
  if (size === 0) return false;
  return (
    operands.some(isWhole) ||
    (size > UNROLL_LIMIT && operands.every(({ nodes }) => nodes.length < size))
  );
}

/** The shape that arrays of these shapes stretch to, with their last axes aligned. */
export function broadcastShape(shapes: readonly Shape[]): Shape {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  const result = Array.from({ length: rank }, (_, axis) => {
    const extents = new Set(shapes.map((shape) => shape[axis - rank + shape.length] ?? 1));
    extents.delete(1);
    if (extents.size <= 1) return [...extents][0] ?? 1;
    const named = shapes.filter((shape) => shape.length > 0).map(formatShape);
    throw new RangeError(
      `Shapes ${named.join(" and ")} do not match: counting from the last axis, extents must be equal or 1.`,
    );
  });
  return checkedShape(result);
}

/** An operand as one node that is a scalar or has this shape. */
export function stretched(operand: Storage, shape: Shape): Node {
  const node = wholeOf(operand);
  return node.shape ? view(node, broadcastLayout(operand.shape, shape)) : node;
}

const canBeNaN = (node: Node): boolean => node.kind === "float" && !Number.isFinite(fillOf(node));
const isSparseFloats = (node: Node): boolean =>
  !!node.shape && fillOf(node) === undefined && hasStructuralZeros(node);

/** A constant 0 erases the other factor, and at any size. An absent term of a derivative does just that. */
function factorOf(node: Node): Slope {
  return isSparseFloats(node) ? Slope.sparse(node) : new Slope(node);
}

/** Applies `fn` element by element, with broadcasting. Plain operands reach it as they are. */
export function combined(
  fn: scalar.ScalarFunction,
  operands: readonly (Storage | number | boolean)[],
): Storage {
  const arrays = operands.filter((operand) => typeof operand === "object");
  const shape = broadcastShape(arrays.map((array) => array.shape));
  const call = (elements: readonly Node[]): Node => {
    let next = 0;
    return fn(
      ...operands.map((operand) => (typeof operand === "object" ? elements[next++] : operand)),
    );
  };
  const oldestId = upcomingId();
  if (staysWhole(shape, arrays)) {
    const inputs = arrays.map((array) => stretched(array, shape));
    if (
      fn === scalar.mul &&
      inputs.length === 2 &&
      inputs.some(isSparseFloats) &&
      inputs.every(canBeNaN)
    )
      return storageOf(factorOf(inputs[0]).meeting(factorOf(inputs[1])).unmarked);
    return storageOf(fresh(makeMap(shape, inputs, (elements) => [call(elements)])[0], oldestId));
  }
  const columns = arrays.map((array) =>
    sameShape(array.shape, shape) ? array : viewed(array, broadcastLayout(array.shape, shape)),
  );
  const nodes = Array.from({ length: sizeOf(shape) }, (_, i) =>
    fresh(call(columns.map((column) => column.nodes[i])), oldestId),
  );
  return { shape, nodes };
}

/** The elements as floats; a bool gives 0 or 1. */
export function asFloats(storage: Storage): Storage {
  return storage.nodes.every((node) => node.kind === "float")
    ? storage
    : combined(scalar.toFloat, [storage]);
}

/** The sums along one axis. */
export function summed(storage: Storage, axis: number): Storage {
  const shape = storage.shape.toSpliced(axis, 1);
  const count = storage.shape[axis];
  const inner = sizeOf(shape.slice(axis));
  if (count === 0) return filled(shape, 0);
  if (isWhole(storage)) {
    const sums = reduceAlong(asFloats(storage).nodes[0], [sizeOf(shape) / inner, count, inner]);
    return storageOf(reshape(sums, shape));
  }
  const terms = storage.nodes.map((node) => (node.kind === "bool" ? scalar.toFloat(node) : node));
  const nodes = Array.from({ length: sizeOf(shape) }, (_, i) => {
    const first = (i - (i % inner)) * count + (i % inner);
    return sumOf(count, (k) => terms[first + k * inner]);
  });
  return { shape, nodes };
}

/** The product of two matrices whose shapes fit. */
export function multiplied(a: Storage, b: Storage): Storage {
  const [[rows, depth], [, columns]] = [a.shape, b.shape];
  const shape = checkedShape([rows, columns]);
  const products = rows * depth * columns;
  if (products === 0) return filled(shape, 0);
  if (isWhole(a) || isWhole(b) || products > UNROLLED_PRODUCTS) {
    const [left, right] = [a, b].map((matrix) => wholeOf(asFloats(matrix)));
    // The lanes run along the rows of the result, so those should be its long side.
    const isTall = columns < 8 && rows > columns;
    const product = (x: Node, y: Node): Node => factorOf(x).matmul(factorOf(y)).unmarked;
    return storageOf(
      isTall ? transpose(product(transpose(right), transpose(left))) : product(left, right),
    );
  }
  const nodes = Array.from({ length: rows * columns }, (_, i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    return sumOf(depth, (k) => scalar.mul(a.nodes[row * depth + k], b.nodes[k * columns + column]));
  });
  return { shape, nodes };
}

/** An array of this shape, which the pieces cover when each is put at its layout. */
export function assembled(
  shape: Shape,
  pieces: readonly Storage[],
  layouts: readonly Layout[],
): Storage {
  if (pieces.some(isWhole)) {
    const used = [...pieces.keys()].filter((k) => pieces[k].nodes.length > 0);
    const kinds = new Set(pieces.flatMap((piece) => piece.nodes.map((node) => node.kind)));
    const nodes = used.map((k) => wholeOf(kinds.size > 1 ? asFloats(pieces[k]) : pieces[k]));
    return storageOf(
      assemble(
        shape,
        nodes,
        used.map((k) => layouts[k]),
      ),
    );
  }
  const nodes = new Array<Node>(sizeOf(shape));
  layouts.forEach((layout, k) =>
    elementsOf(layout).forEach((element, i) => (nodes[element] = pieces[k].nodes[i])),
  );
  return { shape, nodes };
}
