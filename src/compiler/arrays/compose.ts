/** Looks through a view of a view, so that slices and transposes are never copied. */
import { dense, isDense, type Layout } from "../../graph/layout.js";
import type { Window } from "../../graph/details.js";

/**
 * A window on an array, as a window on the memory in which that array has the layout `inner`.
 * It is undefined if no strides describe it, as when a transpose is flattened.
 */
export function compose(window: Window, inner: Layout): Window | undefined {
  if (isDense(inner)) return { ...window, offset: inner.offset + window.offset };
  const { shape } = inner;
  const flat = dense(shape).strides;
  const start = shape.map((extent, axis) => Math.floor(window.offset / flat[axis]) % extent);
  const [lowest, highest] = [[...start], [...start]];

  /** A step of the window is a step along the first inner axis that its length is a multiple of. */
  const translate = (stride: number, extent: number): number => {
    if (stride === 0 || extent === 1) return 0;
    const axis = flat.findIndex((unit, k) => shape[k] > 1 && stride % unit === 0);
    const steps = stride / flat[axis];
    (steps > 0 ? highest : lowest)[axis] += steps * (extent - 1);
    return steps * inner.strides[axis];
  };
  const strides = window.strides.map((stride, axis) => translate(stride, window.shape[axis]));
  const jumps = window.jumps?.map(({ stride, extent }) => ({
    stride: translate(stride, extent),
    extent,
  }));
  if (shape.some((extent, axis) => lowest[axis] < 0 || highest[axis] >= extent)) return undefined;
  const offset = start.reduce(
    (sum, position, axis) => sum + position * inner.strides[axis],
    inner.offset,
  );
  return { shape: window.shape, strides, offset, jumps };
}
