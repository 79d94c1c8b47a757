/** Reads numbers, nested arrays, typed arrays and traced values as the elements of a tensor. */
import { dense, sameShape } from "../graph/layout.js";
import { type FloatArray, type Shape, sizeOf, variableNode } from "../graph/node.js";
import { elementsOfNested, isFloatArray, isIntArray, isList, shapeOfNested } from "./nested.js";
import { toNode } from "./scalar.js";
import {
  assembled,
  checkedShape,
  type Storage,
  storageOf,
  UNROLL_LIMIT,
  viewed,
} from "./tensor-storage.js";
import { describe, formatShape, toScalar, Traced } from "./traced.js";

export function storageFrom(given: unknown): Storage {
  if (given instanceof Traced) return { shape: given.shape, nodes: given.nodes };
  if (isFloatArray(given)) return wrapped(given, [given.length]);
  if (isIntArray(given) && given.length > UNROLL_LIMIT)
    return wrapped(Float64Array.from(given), [given.length]);
  if (!isList(given) && typeof given !== "number" && typeof given !== "boolean") {
    throw new TypeError(`Expected arrays of numbers or traced values, but got ${describe(given)}.`);
  }
  const shape = checkedShape(shapeOfNested(given));
  const elements = elementsOfNested(given, shape);
  if (elements.some((element) => element instanceof Traced && element.precedence === 3))
    return stacked(shape, elements.map(storageFrom));
  if (elements.length > UNROLL_LIMIT && elements.every((element) => typeof element === "number"))
    return wrapped(Float64Array.from(elements), shape, true);
  return { shape, nodes: elements.map((element) => toNode(toScalar(element))) };
}

/** The user's own array, in a shape. */
export function wrapped(data: FloatArray, shape: Shape, isLiteral = false): Storage {
  const size = sizeOf(checkedShape(shape));
  if (size !== data.length) {
    const hint = data.length === 0 ? " Was its buffer detached?" : "";
    throw new RangeError(
      `Shape ${formatShape(shape)} needs ${size} elements, but the array has ${data.length}.${hint}`,
    );
  }
  if (size === 0 || shape.length === 0) return viewed(storageFrom([...data]), dense(shape));
  return storageOf(variableNode({ initial: data, isData: true, isLiteral }, "float", [...shape]));
}

function stacked(outer: Shape, parts: readonly Storage[]): Storage {
  const [{ shape }] = parts;
  const odd = parts.find((part) => !sameShape(part.shape, shape));
  if (odd)
    throw new RangeError(
      `Cannot join shapes ${formatShape(shape)} and ${formatShape(odd.shape)} in one tensor.`,
    );
  const layouts = parts.map((_, i) => dense(shape, i * sizeOf(shape)));
  return assembled(checkedShape([...outer, ...shape]), parts, layouts);
}
