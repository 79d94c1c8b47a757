/**
 * The nodes that stand for a whole loop or array, so that a graph's size depends on neither.
 *
 * | operation  | inputs                          | detail     | value                           |
 * | ---------- | ------------------------------- | ---------- | ------------------------------- |
 * | loop       | first carries, then captures    | `Loop`     | several: see `result`           |
 * | map        | arrays of one shape, or scalars | `Mapping`  | an array for each output        |
 * | result     | a loop or a map                 | a position | one of its values               |
 * | view       | an array, then ints             | `Window`   | the elements in the window      |
 * | accumulate | an array, addends, then ints    | `Window`   | the array, plus the addends     |
 * | assemble   | arrays and scalars              | `Layout[]` | an array made of those pieces   |
 * | matmul     | two matrices                    |            | their product                   |
 *
 * `view` and `accumulate` are each other's transpose, which closes the set under derivatives.
 * Loops and maps are made in `bodies.ts`.
 */
import { dense, isDense, type Layout, sameShape, sliced, withAxes } from "./layout.js";
import { constant, type Node, type Shape, sizeOf, structure } from "./node.js";
import { Op } from "./operations.js";

/** A function as a graph. It is closed: its only leaves are its parameters and its own constants. */
export interface Body {
  /** One for each input of the node that has this body. */
  readonly parameters: readonly Node[];
  readonly outputs: readonly Node[];
}

/**
 * The first `carried` outputs of a step are the first parameters of the next, and those of the last
 * step are the loop's first results. Each other output is collected along a new first axis.
 */
export interface Loop extends Body {
  /** At least 1. */
  readonly count: number;
  readonly carried: number;
}

/** A function on scalars, which is applied at every position of a shape. */
export interface Mapping extends Body {
  readonly shape: Shape;
}

/** An axis along which an int that is known only at run time moves a window. */
export interface Jump {
  readonly stride: number;
  /** The int is at least 0 and less than this. Whoever makes the node must see to that. */
  readonly extent: number;
}

/** A layout that the node's int inputs move. With an empty shape, it holds one scalar. */
export interface Window extends Layout {
  readonly jumps?: readonly Jump[];
}

export const mappingOf = (node: Node): Mapping => node.detail as Mapping;
export const loopOf = (node: Node): Loop => node.detail as Loop;
export const windowOf = (node: Node): Window => node.detail as Window;
export const piecesOf = (node: Node): readonly Layout[] => node.detail as Layout[];
export const positionOf = (result: Node): number => result.detail as number;

/** The number in a constant, which may be an array. */
export function fillOf(node: Node): number | undefined {
  return node.op === Op.constant ? (node.detail as number) : undefined;
}

export function zerosLike(node: Node): Node {
  return constant(0, "float", node.shape);
}

export function view(array: Node, window: Window, indices: readonly Node[] = []): Node {
  const shape = window.shape.length > 0 ? window.shape : undefined;
  const fill = fillOf(array);
  if (fill !== undefined) return constant(fill, array.kind, shape);
  if (sameShape(shape, array.shape) && isDense(window)) return array;
  return structure(Op.view, array.kind, window, [array, ...indices], shape);
}

/** Addends that fall on one element are added in row-major order. */
export function accumulate(
  array: Node,
  addends: Node,
  window: Window,
  indices: readonly Node[] = [],
): Node {
  if (fillOf(addends) === 0) return array;
  return structure(Op.accumulate, "float", window, [array, addends, ...indices], array.shape);
}

/** The pieces' layouts must cover the shape, each element once. */
export function assemble(shape: Shape, pieces: readonly Node[], layouts: readonly Layout[]): Node {
  const [{ kind }] = pieces;
  const fill = fillOf(pieces[0]);
  if (fill !== undefined && pieces.every((piece) => Object.is(fillOf(piece), fill))) {
    return constant(fill, kind, shape);
  }
  return structure(Op.assemble, kind, layouts, pieces, shape);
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

/** Each element adds its products from first to last, starting from 0. */
export function matmul(a: Node, b: Node): Node {
  const shape = [a.shape![0], b.shape![1]];
  if (fillOf(a) === 0 || fillOf(b) === 0) return constant(0, "float", shape);
  return structure(Op.matmul, "float", undefined, [a, b], shape);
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

/** A long row is summed in this many running sums: a multiple of every vector width. */
const RUNNING_SUMS = 64;

/** The sums along the middle axis of a float array taken as [outer, count, inner]. */
export function sumAlong(array: Node, outer: number, count: number, inner: number): Node {
  const terms = dense([outer, count, inner]);
  if (inner > 1 || count < 2 * RUNNING_SUMS) {
    const sums = { shape: terms.shape, strides: [inner, 0, 1], offset: 0 };
    return accumulate(constant(0, "float", [outer, inner]), view(array, terms), sums);
  }
  // Term i goes to running sum i mod 64, so that the order is the same for every vector width.
  const rounds = Math.floor(count / RUNNING_SUMS);
  const full = {
    shape: [outer, rounds, RUNNING_SUMS],
    strides: [count, RUNNING_SUMS, 1],
    offset: 0,
  };
  const rest = sliced(sliced(full, 1, rounds, 1), 2, 0, count % RUNNING_SUMS);
  let sums = constant(0, "float", [outer, RUNNING_SUMS]);
  for (const part of [full, rest].filter(({ shape }) => sizeOf(shape) > 0)) {
    sums = accumulate(sums, view(array, part), {
      ...part,
      strides: [RUNNING_SUMS, 0, 1],
      offset: 0,
    });
  }
  return sumAlong(sums, outer, RUNNING_SUMS, 1);
}

/** The sum of every element of a float array, as a scalar. */
export function sumAll(array: Node): Node {
  return reshape(sumAlong(array, 1, sizeOf(array.shape), 1), []);
}
