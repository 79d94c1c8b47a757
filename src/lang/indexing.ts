/** Turns indices, slices and axis numbers into layouts, checking each against the shape. */
import type { Window } from "../graph/details.js";
import { dense, type Layout, sliced, withAxes } from "../graph/layout.js";
import { type Node, type Shape, sizeOf } from "../graph/node.js";
import { view } from "../graph/structures.js";
import * as scalar from "./scalar.js";
import { isWhole, type Storage, viewed, wholeOf } from "./tensor-storage.js";
import { describe, formatShape, freshly, toScalar } from "./traced.js";

/**
 * What to take along one axis: a position, which drops the axis; `[start, stop, step]`, in which
 * any part may be left out; or null for all. Negative positions count from the end.
 */
export type Slice =
  number | null | readonly [start?: number | null, stop?: number | null, step?: number];

/** A position in something of this extent. A negative one counts from the end. */
export function checkedPosition(
  position: number,
  extent: number,
  what: string,
  shape: Shape,
): number {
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

/** A part of an array, and the ints that move it. Each is clamped to the extent of its jump. */
export interface Part {
  readonly window: Required<Window>;
  readonly indices: readonly Node[];
}

/** The part at these positions along the first axes. */
export function partAt(shape: Shape, indices: readonly unknown[]): Part {
  const traced = indices.map(tracedIndex);
  const layout = sliceLayout(
    shape,
    indices.map((index, axis) => (traced[axis] ? 0 : (index as number))),
  );
  const axes = [...traced.keys()].filter((axis) => traced[axis]);
  const { strides } = dense(shape);
  const jumps = axes.map((axis) => ({ stride: strides[axis], extent: shape[axis] }));
  return { window: { ...layout, jumps }, indices: axes.map((axis) => traced[axis]!) };
}

export function clamped({ window, indices }: Part): Node[] {
  return indices.map((index, k) => scalar.clamp(index, 0, window.jumps[k].extent - 1));
}

export function partOf(storage: Storage, part: Part): Storage {
  const { window, indices } = part;
  const { shape, offset, jumps } = window;
  if (indices.length === 0 || sizeOf(shape) === 0) return viewed(storage, window);
  if (isWhole(storage) || indices.length > 1 || jumps[0].extent > SELECT_LIMIT)
    return { shape, nodes: [view(wholeOf(storage), window, clamped(part))] };
  const [{ stride, extent }] = jumps;
  const choices = Array.from(
    { length: extent },
    (_, k) => viewed(storage, { ...window, offset: offset + k * stride }).nodes,
  );
  const nodes = choices[0].map((_, i) =>
    freshly(() => choose(indices[0], 0, extent - 1, (k) => choices[k][i])),
  );
  return { shape, nodes };
}

/** What lies at these positions along the first axes. A traced position is clamped to its axis. */
export function indexed(storage: Storage, indices: readonly unknown[]): Storage {
  return partOf(storage, partAt(storage.shape, indices));
}

/** `length` consecutive positions along an axis. A traced start is clamped so that they all exist. */
export function windowed(storage: Storage, start: unknown, length: number, axis: number): Storage {
  const { shape } = storage;
  const along = checkedAxis(axis, shape);
  const index = tracedIndex(start);
  const first = index ? 0 : (start as number) + ((start as number) < 0 ? shape[along] : 0);
  if (
    ![first, length].every((n) => Number.isInteger(n) && n >= 0) ||
    first + length > shape[along]
  ) {
    throw new RangeError(
      `Axis ${along} of shape ${formatShape(shape)} has no window of length ${describe(length)}${index ? "" : ` from position ${start}`}.`,
    );
  }
  const layout = sliced(dense(shape), along, first, length);
  const jumps = index ? [{ stride: layout.strides[along], extent: shape[along] - length + 1 }] : [];
  return partOf(storage, { window: { ...layout, jumps }, indices: index ? [index] : [] });
}
