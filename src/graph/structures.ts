/** Makes the nodes that stand for whole arrays. `details.ts` says what each of them means. */
import type { Combiner, Marks, Window } from "./details.js";
import { constantLike } from "./folding.js";
import { dense, isDense, type Layout, sameShape, withAxes } from "./layout.js";
import { constant, is, type Node, type Shape, sizeOf, structure } from "./node.js";
import { Op } from "./operations.js";
import { apply, copyOf } from "./simplify.js";

/** The number in a constant, which may be an array. */
export function fillOf(node: Node): number | undefined {
  return is(node, "constant") ? node.detail : undefined;
}

export function zerosLike(node: Node): Node {
  return constant(0, "float", node.shape);
}

/** The same scalar or array as a node of its own, even if it is a constant. It costs nothing to run. */
export function aliasOf(node: Node): Node {
  return node.shape ? structure(Op.alias, node.kind, 0, [node], node.shape) : copyOf(node);
}

export function view(array: Node, window: Window, indices: readonly Node[] = []): Node {
  const { strides, offset, jumps } = window;
  const shape = window.shape.length > 0 ? window.shape : undefined;
  if (is(array, "constant")) return constantLike(array, shape);
  if (sameShape(shape, array.shape) && isDense(window)) return array;
  const detail = { shape: window.shape, strides, offset, jumps: jumps?.length ? jumps : undefined };
  return structure(Op.view, array.kind, detail, [array, ...indices], shape);
}

/** What each combiner makes of an element and a term. */
export const COMBINERS: Record<Combiner, (element: Node, term: Node) => Node> = {
  add: (element, term) => apply(Op.add, element, term),
  max: (element, term) => apply(Op.max, element, term),
  min: (element, term) => apply(Op.min, element, term),
  set: (_, term) => term,
};

/** Terms that fall on one element are combined with it in row-major order. */
export function accumulate(
  array: Node,
  terms: Node,
  window: Window,
  indices: readonly Node[] = [],
  combiner: Combiner = "add",
): Node {
  if (combiner === "add" && fillOf(terms) === 0) return array;
  const inputs = [array, terms, ...indices];
  return structure(Op.accumulate, array.kind, { ...window, combiner }, inputs, array.shape);
}

/** The pieces' layouts must cover the shape, each element once. */
export function assemble(shape: Shape, pieces: readonly Node[], layouts: readonly Layout[]): Node {
  const [first] = pieces;
  if (is(first, "constant") && pieces.every((piece) => Object.is(fillOf(piece), first.detail))) {
    return constantLike(first, shape);
  }
  return structure(Op.assemble, first.kind, layouts, pieces, shape);
}

/** An array of this shape that holds equally large parts, one after the other. */
export function stack(shape: Shape, parts: readonly Node[]): Node {
  const size = sizeOf(shape) / parts.length;
  return assemble(
    shape,
    parts,
    parts.map((part, i) => dense(part.shape ?? [], i * size)),
  );
}

export const NO_MARKS: Marks = [false, false];

/** Each element adds its products from first to last. It is absent if, by the marks, they all are. */
export function matmul(a: Node, b: Node, marks = NO_MARKS): Node {
  const shape = [a.shape![0], b.shape![1]];
  if (fillOf(a) === 0 || fillOf(b) === 0) return constant(emptySum(marks), "float", shape);
  return structure(Op.matmul, "float", marks, [a, b], shape);
}

/** What the sums of a matrix product start from. */
export function emptySum([left, right]: Marks): number {
  return left || right ? -0 : 0;
}

/** One term of a matrix product. */
export function termOf([left, right]: Marks, a: Node, b: Node): Node {
  if (left) return apply(right ? Op.meet : Op.gate, a, b);
  return right ? apply(Op.gate, b, a) : apply(Op.mul, a, b);
}

export function reshape(array: Node, shape: Shape): Node {
  return view(array, dense(shape));
}

export function transpose(matrix: Node): Node {
  return view(matrix, withAxes(dense(matrix.shape!), [1, 0]));
}

/** An array that holds a scalar everywhere. */
export function spread(scalar: Node, shape: Shape): Node {
  return view(stack([1], [scalar]), { shape, strides: shape.map(() => 0), offset: 0 });
}

/** The window on part `i` along the first axis, where `i` is known only at run time. */
export function rowWindow([extent, ...rest]: Shape): Window {
  return { ...dense(rest), jumps: [{ stride: sizeOf(rest), extent }] };
}
