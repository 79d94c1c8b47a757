/** What a derivative is taken in, and the seeds that it starts from. */
import { Active } from "../autodiff/active.js";
import { Coordinates, wholeBehind } from "../autodiff/coordinates.js";
import { isSteep } from "../autodiff/rules.js";
import { Slope } from "../autodiff/slope.js";
import { someWithin } from "../graph/bodies.js";
import { is, type Node } from "../graph/node.js";
import { hasStructuralZeros } from "../graph/zeros.js";
import { flattened, type IntArray, shapeOfNested } from "./nested.js";
import type { Tensor } from "./tensor.js";
import { tensor } from "./tensors.js";
import { isRecord, Traced } from "./traced.js";
import { type IsAny, leavesOf, mapTree } from "./tree.js";
import { type Num, Value } from "./value.js";
import { type Vector, vector } from "./vector.js";

/** The traced form in which a function gets `X`: an array of scalars is a vector, and nested ones a tensor. */
export type Input<X> =
  IsAny<X> extends true
    ? X
    : X extends Num
      ? Value
      : X extends Traced
        ? X
        : X extends readonly Num[]
          ? Vector
          : X extends
                | Float64Array
                | Float32Array
                | IntArray
                | readonly (readonly Num[] | readonly (readonly Num[])[])[]
            ? Tensor
            : { -readonly [K in keyof X]: Input<X[K]> };

export function asInput(x: unknown): unknown {
  if (ArrayBuffer.isView(x)) return tensor(x as Float64Array);
  if (isRecord(x))
    return Object.fromEntries(Object.entries(x).map(([key, item]) => [key, asInput(item)]));
  if (!Array.isArray(x)) return mapTree(x, (leaf) => leaf);
  const shape = shapeOfNested(x);
  const isNested = (item: unknown): boolean =>
    Array.isArray(item) ? item.every(isNested) : typeof item === "number" || item instanceof Value;
  if (!isNested(x) || !flattened(x, shape)) return x.map(asInput);
  return shape.length === 1 ? vector(x) : tensor(x);
}

/** The inputs in `x`, if the graph can tell their uses apart. */
export function coordinatesOf(x: unknown, caller: string): Coordinates {
  const groups = leavesOf(x).map(({ nodes }) => nodes);
  const refuse = (what: string, cause: string): never => {
    throw new TypeError(
      `There is no derivative with respect to ${what}, since ${cause}. ` +
        `Make it a variable(…), or pass a function, as in ${caller}((x) => …, x).`,
    );
  };
  for (const nodes of groups) {
    const other = nodes.find((node) => node.kind !== "float");
    if (other)
      throw new TypeError(
        `There is no derivative with respect to a traced ${other.kind}. Make it a float.`,
      );
    const fixed = nodes.find((node) => is(node, "constant"));
    if (fixed) {
      const what = typeof x === "number" ? "the plain number" : "something that holds the constant";
      refuse(`${what} ${fixed.detail}`, "a constant is folded into whatever uses it");
    }
    if (new Set(nodes).size < nodes.length)
      refuse("a vector or tensor that holds one value twice", "its two uses cannot be told apart");
  }
  return Coordinates.of(groups);
}

/**
 * A weight or a direction as a slope. A zero that the user wrote is an absent term at any size. So is
 * one that is computed, where that is needed to get past something like the root of 0.
 */
export function seedOf(node: Node, marksZeros = false): Slope {
  if (is(node, "constant")) return new Slope(node);
  const isWritten = node.shape && (wholeBehind(node).variable?.isData || hasStructuralZeros(node));
  return marksZeros || isWritten ? Slope.sparse(node) : new Slope(node);
}

export function hasSteepWay(outputs: readonly Node[], inputs: readonly Node[]): boolean {
  return someWithin(new Active(outputs, inputs.map(wholeBehind)).nodes, isSteep);
}
