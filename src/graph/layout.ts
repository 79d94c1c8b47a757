/** Layouts: which element of a flat, row-major array stands at each position of a shape. */
import { type Shape, sizeOf } from "./node.js";

/** Position (i, j, …) is element `offset + i·strides[0] + j·strides[1] + …`. */
export interface Layout {
  readonly shape: Shape;
  readonly strides: readonly number[];
  readonly offset: number;
}

/** The layout of an array as it is. */
export function dense(shape: Shape, offset = 0): Layout {
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  return { shape, strides, offset };
}

/** Whether the positions, in order, are consecutive elements. */
export function isDense({ shape, strides }: Layout): boolean {
  const expected = dense(shape).strides;
  return shape.every((extent, axis) => extent === 1 || strides[axis] === expected[axis]);
}

export function sameShape(a: Shape | undefined, b: Shape | undefined): boolean {
  return a === b || (!!a && !!b && a.length === b.length && a.every((n, axis) => n === b[axis]));
}

/** An array of shape `from`, repeated along its missing and unit axes to fill `to`. */
export function broadcastLayout(from: Shape, to: Shape): Layout {
  const { strides } = dense(from);
  const added = to.length - from.length;
  const stride = (axis: number): number => (axis < 0 || from[axis] === 1 ? 0 : strides[axis]);
  return { shape: to, strides: to.map((_, axis) => stride(axis - added)), offset: 0 };
}

/** The layout with these of its axes, in this order. */
export function withAxes({ shape, strides, offset }: Layout, axes: readonly number[]): Layout {
  return { shape: axes.map((a) => shape[a]), strides: axes.map((a) => strides[a]), offset };
}

/** The layout with one axis cut to `extent` positions, `step` apart, from `start`. */
export function sliced(
  layout: Layout,
  axis: number,
  start: number,
  extent: number,
  step = 1,
): Layout {
  return {
    shape: layout.shape.with(axis, extent),
    strides: layout.strides.with(axis, layout.strides[axis] * step),
    offset: layout.offset + start * layout.strides[axis],
  };
}

/** The element at every position, in row-major order. */
export function elementsOf({ shape, strides, offset }: Layout): Int32Array {
  const elements = new Int32Array(sizeOf(shape));
  const position = shape.map(() => 0);
  for (let i = 0, element = offset; i < elements.length; i++) {
    elements[i] = element;
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      element += strides[axis];
      if (++position[axis] < shape[axis]) break;
      element -= strides[axis] * shape[axis];
      position[axis] = 0;
    }
  }
  return elements;
}
