/** Pairs the variables that `writeValue` names with their new values, checking every one first. */
import type { Datum } from "../graph/interpreter.js";
import { type Node, type Shape, sizeOf } from "../graph/node.js";
import { sameShape } from "../graph/layout.js";
import { flattened, isFloatArray, isList, shapeOfNested } from "../lang/nested.js";
import { constantNumbers } from "../lang/state.js";
import { Tensor } from "../lang/tensor.js";
import { isWhole } from "../lang/tensor-storage.js";
import { describe, formatShape, Traced } from "../lang/traced.js";
import { isRecord, type Plain } from "../lang/tree.js";
import type { Aggregate } from "../lang/value.js";
import { checkedValue } from "../lang/variable.js";

/** What can be written to `T`: its plain form, a typed array, or a constant vector or tensor. */
export type Writable<T> =
  | Plain<T>
  | (Plain<T> extends number | boolean ? never : readonly number[] | Float64Array | Float32Array)
  | (T extends Aggregate ? Aggregate : never);

/** The value for a whole array is a copy, which whoever gets the assignment may keep. */
export type Assignment = readonly [variable: Node, value: Datum];

export function assignmentsOf(target: unknown, value: unknown): Assignment[] {
  if (target instanceof Traced) {
    const flat = elementsFor(target.shape, value);
    if (isWhole(target)) return [[target.nodes[0], checkedArray(target.nodes[0], flat)]];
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

/** The elements of nested arrays, data or constants in this shape, or of a typed array of this size. */
function elementsFor(shape: Shape, value: unknown): ArrayLike<unknown> {
  if (shape.length > 0 && value instanceof Traced && sameShape(value.shape, shape)) {
    const numbers = value instanceof Tensor && value.hasData ? value.data : constantNumbers(value);
    if (numbers) return numbers;
    throw new TypeError(
      `Cannot write ${describe(value)} that is not constant. Get its numbers with evaluate().`,
    );
  }
  if (shape.length > 0 && isFloatArray(value) && value.length === sizeOf(shape)) return value;
  const elements = flattened(value, shape);
  if (!elements) throw mismatch(shape, value);
  return elements;
}

function mismatch(shape: Shape, value: unknown): RangeError {
  const given = formatShape(value instanceof Tensor ? value.shape : shapeOfNested(value));
  const wanted = formatShape(shape);
  const what = given === wanted ? "rows of unequal length" : `a value of shape ${given}`;
  return new RangeError(`Cannot write ${what} to a variable of shape ${wanted}.`);
}

function checkedArray(node: Node, elements: ArrayLike<unknown>): Datum {
  if (isFloatArray(elements) && node.variable && !node.variable.range) return elements.slice();
  return Float64Array.from(elements, (element) => checked(node, element));
}

/** The number to store for `value`, if the node is a variable that can hold it. */
export function checked({ variable, kind }: Node, value: unknown): number {
  if (variable) return checkedValue(value, kind, variable);
  throw new TypeError("Only a variable can be written; this value is a constant or is computed.");
}
