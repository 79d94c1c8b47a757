/** Pairs the variables that `writeValue` names with their new values, checking every one first. */
import type { Datum } from "../graph/interpreter.js";
import { type Node, type Shape, sizeOf } from "../graph/node.js";
import { describe, formatShape, Traced } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";

export type Assignment = readonly [variable: Node, value: Datum];

export function assignmentsOf(target: unknown, value: unknown): Assignment[] {
  if (target instanceof Traced) {
    const flat = flatten(value, target.shape);
    return target.nodes.map((node, i) => [node, checked(node, flat[i])]);
  }
  if (Array.isArray(target)) {
    if (!isList(value) || value.length !== target.length) throw mismatch([target.length], value);
    return target.flatMap((item, i) => assignmentsOf(item, value[i]));
  }
  if (isRecord(target) && isRecord(value)) {
    return Object.keys(target).flatMap((key) => assignmentsOf(target[key], value[key]));
  }
  throw new TypeError(
    `Cannot write ${describe(value)} to ${describe(target)}, which is not a variable.`,
  );
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** The shape of nested arrays, judged by their first elements. */
export function shapeOfPlain(value: unknown): number[] {
  const shape: number[] = [];
  for (let part = value; isList(part); part = part[0]) shape.push(part.length);
  return shape;
}

/** The elements of nested arrays of this shape, or of a typed array of this size. */
function flatten(value: unknown, shape: Shape): ArrayLike<unknown> {
  if (
    shape.length > 0 &&
    !Array.isArray(value) &&
    isList(value) &&
    value.length === sizeOf(shape)
  ) {
    return value;
  }
  let level = [value];
  for (const extent of shape) {
    if (!level.every((part) => isList(part) && part.length === extent))
      throw mismatch(shape, value);
    level = level.flatMap((part) => Array.from(part as ArrayLike<unknown>));
  }
  if (level.some(isList)) throw mismatch(shape, value);
  return level;
}

function mismatch(shape: Shape, value: unknown): RangeError {
  const given = formatShape(shapeOfPlain(value));
  const wanted = formatShape(shape);
  const what = given === wanted ? "rows of unequal length" : `a value of shape ${given}`;
  return new RangeError(`Cannot write ${what} to a variable of shape ${wanted}.`);
}

/** The number to store for `value`, if the variable can hold it. */
export function checked(node: Node, value: unknown): number {
  const { variable, kind } = node;
  if (!variable) {
    throw new TypeError("Only a variable can be written; this value is a constant or is computed.");
  }
  const fits =
    kind === "bool"
      ? typeof value === "boolean"
      : typeof value === "number" && (kind === "float" || (value | 0) === value);
  const number = Number(fits ? value : NaN);
  const { range } = variable;
  if (fits && (!range || (number >= range[0] && number <= range[1]))) return number;

  const name =
    variable.name === undefined
      ? `This ${kind} variable`
      : `The ${kind} variable "${variable.name}"`;
  if (!fits) throw new TypeError(`${name} cannot hold ${describe(value)}.`);
  throw new RangeError(`${name} must lie in ${formatShape(range!)}, but got ${number}.`);
}
