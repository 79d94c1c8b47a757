/** Converts between nested plain arrays and their elements in row-major order. */
import { type FloatArray, type Shape, sizeOf } from "../graph/node.js";
import { formatShape } from "./traced.js";
import { Vector } from "./vector.js";

/** Arrays of `T`, to any depth. */
export type Nested<T> = readonly (T | Nested<T>)[];

export function isFloatArray(value: unknown): value is FloatArray {
  // The tag, unlike instanceof, also knows arrays from another realm.
  const tag = ArrayBuffer.isView(value) && (value as FloatArray)[Symbol.toStringTag];
  return tag === "Float64Array" || tag === "Float32Array";
}

/** A typed array of whole numbers, such as an image's bytes. */
export type IntArray =
  Int8Array | Uint8Array | Uint8ClampedArray | Int16Array | Uint16Array | Int32Array | Uint32Array;

export function isIntArray(value: unknown): value is IntArray {
  return ArrayBuffer.isView(value) && /^(Int|Uint)\d/.test((value as IntArray)[Symbol.toStringTag]);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return (
    Array.isArray(value) ||
    (ArrayBuffer.isView(value) && "length" in value) ||
    value instanceof Vector
  );
}

/** The shape of nested arrays, judged by their first elements. */
export function shapeOfNested(value: unknown): number[] {
  const shape: number[] = [];
  // The bound ends the descent into an array that holds itself.
  for (let part = value; isList(part) && shape.length < 64; part = part[0]) shape.push(part.length);
  return shape;
}

/** The elements of nested arrays, or undefined if they do not have this shape throughout. */
export function flattened(value: unknown, shape: Shape): unknown[] | undefined {
  const elements: unknown[] = [];
  const visit = (part: unknown, axis: number): boolean => {
    if (axis === shape.length) return !isList(part) && elements.push(part) > 0;
    if (!isList(part) || part.length !== shape[axis]) return false;
    for (let i = 0; i < part.length; i++) if (!visit(part[i], axis + 1)) return false;
    return true;
  };
  return visit(value, 0) ? elements : undefined;
}

/** As `flattened`, but rows of unequal length are an error. */
export function elementsOfNested(value: unknown, shape: Shape): unknown[] {
  const elements = flattened(value, shape);
  if (elements) return elements;
  throw new RangeError(
    `The rows have unequal lengths: the first ones give shape ${formatShape(shape)}, and others do not fit it.`,
  );
}

/** Nested arrays of this shape; with no axes, the one element. */
export function nest<T>(shape: Shape, element: (index: number) => T, start = 0): T | T[] {
  if (shape.length === 0) return element(start);
  const rest = shape.slice(1);
  const stride = sizeOf(rest);
  const parts: T[] = [];
  for (let i = 0; i < shape[0]; i++) parts.push(nest(rest, element, start + i * stride) as T);
  return parts;
}
