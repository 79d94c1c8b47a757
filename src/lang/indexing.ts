/** Turns indices, slices and axis numbers into layouts, checking each against the shape. */
import { dense, type Layout, sliced, withAxes } from "../graph/layout.js";
import type { Node, Shape } from "../graph/node.js";
import { view } from "../graph/structures.js";
import * as scalar from "./scalar.js";
import { isWhole, type Storage, viewed, wholeOf } from "./tensor-storage.js";
import { describe, formatShape, toScalar } from "./traced.js";

/**
 * What to take along one axis: a position, which drops the axis; `[start, stop, step]`, in which
 * any part may be left out; or null for all. Negative positions count from the end.
 */
export type Slice =
  number | null | readonly [start?: number | null, stop?: number | null, step?: number];

/** A position in something of this extent. A negative one counts from the end. */
function checkedPosition(position: number, extent: number, what: string, shape: Shape): number {
  if (Number.isInteger(position) && position >= -extent && position < extent) {
    return position < 0 ? position + extent : position;
  }
  throw new RangeError(
    `A tensor of shape ${formatShape(shape)} has no ${what} ${describe(position)}.`,
  );
}

export function checkedAxis(axis: number, shape: Shape): number {
  return checkedPosition(axis, shape.length, "axis", shape);
}

export function sliceLayout(shape: Shape, slices: readonly Slice[]): Layout {
  if (slices.length > shape.length) {
    throw new RangeError(
      `A tensor of shape ${formatShape(shape)} takes at most ${shape.length} indices, but got ${slices.length}.`,
    );
  }
  const layout = slices.reduce(
    (cut, slice, axis) => cutAxis(cut, axis, slice, shape),
    dense(shape),
  );
  const kept = [...shape.keys()].filter((axis) => typeof slices[axis] !== "number");
  return withAxes(layout, kept);
}

function cutAxis(layout: Layout, axis: number, slice: Slice, shape: Shape): Layout {
  const extent = shape[axis];
  if (slice === null || slice === undefined) return layout;
  if (!Array.isArray(slice)) {
    return sliced(
      layout,
      axis,
      checkedPosition(slice as number, extent, `position, on axis ${axis},`, shape),
      1,
    );
  }
  const [start, stop, step = 1] = slice as [number?, number?, number?];
  if (![start ?? 0, stop ?? 0, step].every(Number.isInteger) || step === 0) {
    throw new RangeError(
      `A slice is [start, stop, step] in whole numbers, with a step other than 0, but got [${slice.join(", ")}].`,
    );
  }
  const [low, high] = step > 0 ? [0, extent] : [-1, extent - 1];
  const bound = (end: number): number =>
    Math.min(high, Math.max(low, end < 0 ? end + extent : end));
  const first = start == null ? (step > 0 ? low : high) : bound(start);
  const end = stop == null ? (step > 0 ? high : low) : bound(stop);
  return sliced(layout, axis, first, Math.max(0, Math.ceil((end - first) / step)), step);
}

/** Up to this many choices, selecting needs no memory, and so also works across lanes. */
const SELECT_LIMIT = 8;

/** The choice that a traced index names, or the nearest one. */
export function choose(
  index: scalar.Scalar,
  low: number,
  high: number,
  choice: (position: number) => Node,
): Node {
  if (low === high) return choice(low);
  const middle = Math.ceil((low + high) / 2);
  return scalar.select(
    scalar.lt(index, middle),
    choose(index, low, middle - 1, choice),
    choose(index, middle, high, choice),
  );
}

/** The node of an index that is traced; a float is truncated. */
export function tracedIndex(index: unknown): Node | undefined {
  return typeof index === "number" ? undefined : scalar.toInt(toScalar(index));
}

/** What lies at these positions along the first axes. A traced position is clamped to its axis. */
export function indexed(storage: Storage, indices: readonly unknown[]): Storage {
  const { shape } = storage;
  const traced = indices.map(tracedIndex);
  const layout = sliceLayout(
    shape,
    indices.map((index, axis) => (traced[axis] ? 0 : (index as number))),
  );
  const axes = [...traced.keys()].filter((axis) => traced[axis]);
  if (axes.length === 0 || storage.nodes.length === 0) return viewed(storage, layout);

  const { strides } = dense(shape);
  const jumps = axes.map((axis) => ({ stride: strides[axis], extent: shape[axis] }));
  if (!isWhole(storage) && axes.length === 1 && jumps[0].extent <= SELECT_LIMIT) {
    const [{ stride, extent }] = jumps;
    const choices = Array.from(
      { length: extent },
      (_, k) => viewed(storage, { ...layout, offset: layout.offset + k * stride }).nodes,
    );
    const nodes = choices[0].map((_, i) =>
      choose(traced[axes[0]]!, 0, extent - 1, (k) => choices[k][i]),
    );
    return { shape: layout.shape, nodes };
  }
  const clamped = axes.map((axis) => scalar.clamp(traced[axis]!, 0, shape[axis] - 1));
  return { shape: layout.shape, nodes: [view(wholeOf(storage), { ...layout, jumps }, clamped)] };
}
