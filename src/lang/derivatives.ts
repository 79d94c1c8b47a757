/** Derivatives of traced values. They are traced values too, so they nest to any order. */
import { forwardFromParts, reverseToParts } from "../autodiff/parts.js";
import { jacobianOf } from "./jacobian.js";
import { constant, type Node } from "../graph/node.js";
import { zerosLike } from "../graph/structures.js";
import { withOrigins } from "./provenance.js";
import { asFloat } from "./scalar.js";
import { Tensor } from "./tensor.js";
import { describe, Traced } from "./traced.js";
import { conform, nodesOf, type Plain, type TracedTree, withNodes } from "./tree.js";
import { type Num, Value } from "./value.js";
import type { Vector } from "./vector.js";

/** A scalar on one side leaves a vector, and on both sides a scalar. */
type Jacobian<Y, X> = Y extends Num
  ? X extends Num
    ? Value
    : X extends Tensor
      ? Tensor
      : Vector
  : X extends Num
    ? Y extends Tensor
      ? Tensor
      : Vector
    : Tensor;

function inputsOf(x: unknown): Node[] {
  const nodes = nodesOf(x);
  const other = nodes.find((node) => node.kind !== "float");
  if (other)
    throw new TypeError(
      `There is no derivative with respect to a traced ${other.kind}. Make it a float.`,
    );
  if (typeof x === "number") {
    throw new TypeError(
      `There is no derivative with respect to the plain number ${x}. Make it a variable(${x}).`,
    );
  }
  return nodes;
}

function scalarOutput(y: unknown, caller: string): Node {
  if (typeof y === "number") return constant(y);
  if (y instanceof Traced && y.shape.length === 0) return asFloat(y.nodes[0]);
  throw new TypeError(
    `${caller}() differentiates a scalar, but got ${describe(y)}. Sum it, or use jacobian().`,
  );
}

/** The gradient of the scalar `y` with respect to `x`, in the shape of `x`. */
export function grad<X>(y: Num, x: X): TracedTree<X> {
  return vjp(new Value(scalarOutput(y, "grad")), x, 1);
}

/** `weights · jacobian(y, x)`, in the shape of `x`, from one reverse sweep. */
export function vjp<Y, X>(
  y: Y,
  x: X,
  weights: NoInfer<Y | Plain<Y> | Vector | readonly Num[]>,
): TracedTree<X> {
  const inputs = inputsOf(x);
  const seeds = conform(weights, y, "The weights", "float");
  return withNodes(x, reverseToParts(withOrigins(nodesOf(y), inputs), seeds, inputs));
}

/** `jacobian(y, x) · direction`, in the shape of `y`, from one forward sweep. */
export function jvp<Y, X>(
  y: Y,
  x: X,
  direction: NoInfer<X | Plain<X> | Vector | readonly Num[]>,
): TracedTree<Y> {
  const inputs = inputsOf(x);
  const outputs = withOrigins(nodesOf(y), inputs);
  const seeds = conform(direction, x, "The direction", "float").map((seed) => new Map([[0, seed]]));
  const tangents = forwardFromParts(outputs, inputs, seeds);
  return withNodes(
    y,
    tangents.map((tangent, i) => tangent.get(0) ?? zerosLike(outputs[i])),
  );
}

/**
 * The derivative of each element of `y` with respect to each of `x`. Its shape is that of `y`, then
 * that of `x`: m × n for two vectors. An array or object of values counts as one flat vector.
 * The sweep goes forward or backward, whichever is shorter, and skips the entries that are zero.
 */
export function jacobian<Y, X>(y: Y, x: X): Jacobian<Y, X> {
  const inputs = inputsOf(x);
  const matrix = new Tensor(jacobianOf(withOrigins(nodesOf(y), inputs), inputs));
  const shape = [y, x].flatMap((side, k) =>
    side instanceof Traced ? side.shape : typeof side === "number" ? [] : [matrix.shape[k]],
  );
  const result = matrix.reshape(shape);
  if (shape.length === 0) return result.at() as never;
  return (
    shape.length > 1 || y instanceof Tensor || x instanceof Tensor ? result : result.toVector()
  ) as never;
}

/** The second derivatives of the scalar `y`: n × n for a vector `x`. */
export function hessian<X>(y: Num, x: X): X extends Num ? Value : Tensor {
  return jacobian(grad(new Value(scalarOutput(y, "hessian")), x), x) as never;
}
