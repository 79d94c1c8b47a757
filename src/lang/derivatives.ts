/** Derivatives of traced values. They are traced values too, so they nest to any order. */
import { constant, is, type Node, upcomingId } from "../graph/node.js";
import { aliasOf, zerosLike } from "../graph/structures.js";
import { refuseExtra } from "./arguments.js";
import { asInput, coordinatesOf, hasSteepWay, type Input, seedOf } from "./inputs.js";
import { jacobianOf } from "./jacobian.js";
import { onOwnInputs } from "./own-inputs.js";
import { withOrigins } from "./provenance.js";
import { asFloat } from "./scalar.js";
import { Tensor } from "./tensor.js";
import { describe, fresh, Traced } from "./traced.js";
import { conform, type IsAny, nodesOf, type Plain, type TracedTree, withNodes } from "./tree.js";
import { type Num, Value } from "./value.js";
import type { Vector } from "./vector.js";

/** An untyped side may be a scalar or not, so the result is untyped too. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a union would refuse every use
type Jacobian<Y, X> = IsAny<Y | X> extends true ? any : TypedJacobian<Y, X>;

/** A scalar on one side leaves a vector, and on both sides a scalar. */
type TypedJacobian<Y, X> = Y extends Num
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

/** What may stand for a direction or for weights in the shape of `T`. */
type Seed<T> = NoInfer<T | Plain<T> | Vector | readonly Num[]>;

/** Calls `f` on fresh inputs at `x`, and differentiates what it gives. */
function ofFunction(
  f: unknown,
  x: unknown,
  differentiate: (y: unknown, x: unknown) => unknown,
): unknown {
  return onOwnInputs(asInput(x), (own) => {
    const y: unknown = (f as (x: unknown) => unknown)(own);
    if (y !== undefined) return differentiate(y, own);
    throw new TypeError("The function returned nothing. It must return numbers or traced values.");
  });
}

function scalarOutput(y: unknown, caller: string): Node {
  if (typeof y === "number") return constant(y);
  if (y instanceof Traced && y.shape.length === 0) return asFloat(y.nodes[0]);
  throw new TypeError(
    `${caller}() differentiates a scalar, but got ${describe(y)}. Sum it, or use jacobian().`,
  );
}

/**
 * The gradient of a function at `x`, which may hold numbers, arrays or traced values.
 *
 * ```ts
 * grad((v) => v.dot(v), [1, 2]); // a vector that evaluates to [2, 4]
 * ```
 */
export function grad<const X>(f: (x: NoInfer<Input<X>>) => Num, x: X): Input<X>;
/** The gradient of the scalar `y` with respect to `x`, in the shape of `x`. */
export function grad<X>(y: Num, x: X): TracedTree<X>;
export function grad(y: unknown, x: unknown): unknown {
  refuseExtra("grad(y, x)", arguments, 2);
  const gradient = (y: unknown, x: unknown): unknown =>
    backward(new Value(scalarOutput(y, "grad")), x, 1, "grad");
  return typeof y === "function" ? ofFunction(y, x, gradient) : gradient(y, x);
}

/** `weights · jacobian(f, x)`, in the shape of `x`, from one reverse sweep. */
export function vjp<Y, const X>(f: (x: NoInfer<Input<X>>) => Y, x: X, weights: Seed<Y>): Input<X>;
/** `weights · jacobian(y, x)`, in the shape of `x`, from one reverse sweep. */
export function vjp<Y, X>(
  y: Y,
  x: X,
  weights: NoInfer<Y | Plain<Y> | Vector | readonly Num[]>,
): TracedTree<X>;
export function vjp(y: unknown, x: unknown, weights: unknown): unknown {
  refuseExtra("vjp(y, x, weights)", arguments, 3);
  const product = (y: unknown, x: unknown): unknown => backward(y, x, weights, "vjp");
  return typeof y === "function" ? ofFunction(y, x, product) : product(y, x);
}

function backward(y: unknown, x: unknown, weights: unknown, caller: string): unknown {
  const oldestId = upcomingId();
  const coordinates = coordinatesOf(x, caller);
  const { inputs } = coordinates;
  const seeds = conform(weights, y, "The weights", "float").map((weight) => seedOf(weight));
  const adjoints = coordinates.reverse(withOrigins(nodesOf(y), inputs), seeds);
  return withNodes(
    x,
    distinct(
      adjoints.map((adjoint, i) => adjoint?.unmarked ?? zerosLike(inputs[i])),
      oldestId,
    ),
  );
}

/** `jacobian(f, x) · direction`, in the shape of what `f` gives, from one forward sweep. */
export function jvp<Y, const X>(
  f: (x: NoInfer<Input<X>>) => Y,
  x: X,
  direction: Seed<X | Input<X>>,
): TracedTree<Y>;
/** `jacobian(y, x) · direction`, in the shape of `y`, from one forward sweep. */
export function jvp<Y, X>(
  y: Y,
  x: X,
  direction: NoInfer<X | Plain<X> | Vector | readonly Num[]>,
): TracedTree<Y>;
export function jvp(y: unknown, x: unknown, direction: unknown): unknown {
  refuseExtra("jvp(y, x, direction)", arguments, 3);
  const product = (y: unknown, x: unknown): unknown => {
    const oldestId = upcomingId();
    const coordinates = coordinatesOf(x, "jvp");
    const outputs = withOrigins(nodesOf(y), coordinates.inputs);
    const nodes = conform(direction, x, "The direction", "float");
    const marksZeros =
      nodes.some((node) => node.constant === undefined) && hasSteepWay(outputs, coordinates.inputs);
    const seeds = nodes.map((node) => new Map([[0, seedOf(node, marksZeros)]]));
    const tangents = coordinates.forward(outputs, seeds);
    return withNodes(
      y,
      distinct(
        tangents.map((tangent, i) => tangent.get(0)?.unmarked ?? zerosLike(outputs[i])),
        oldestId,
      ),
    );
  };
  return typeof y === "function" ? ofFunction(y, x, product) : product(y, x);
}

/** The derivative of each element of what `f` gives with respect to each of `x`, at `x`. */
export function jacobian<Y, const X>(f: (x: NoInfer<Input<X>>) => Y, x: X): Jacobian<Y, Input<X>>;
/**
 * The derivative of each element of `y` with respect to each of `x`. Its shape is that of `y`, then
 * that of `x`: m × n for two vectors. An array or object of values counts as one flat vector.
 * The sweep goes forward or backward, whichever is shorter, and skips the entries that are zero.
 */
export function jacobian<Y, X>(y: Y, x: X): Jacobian<Y, X>;
export function jacobian(y: unknown, x: unknown): unknown {
  refuseExtra("jacobian(y, x)", arguments, 2);
  return typeof y === "function" ? ofFunction(y, x, slopes) : slopes(y, x);
}

function slopes(y: unknown, x: unknown): Traced {
  const oldestId = upcomingId();
  const coordinates = coordinatesOf(x, "jacobian");
  const { shape: sizes, nodes } = jacobianOf(
    withOrigins(nodesOf(y), coordinates.inputs),
    coordinates,
  );
  const shape = [y, x].flatMap((side, k) =>
    side instanceof Traced ? side.shape : typeof side === "number" ? [] : [sizes[k]],
  );
  const result = new Tensor({ shape: sizes, nodes: distinct(nodes, oldestId) }).reshape(shape);
  if (shape.length === 0) return result.at();
  return shape.length > 1 || y instanceof Tensor || x instanceof Tensor
    ? result
    : result.toVector();
}

/** The second derivatives of a function that gives a scalar, at `x`. */
export function hessian<const X>(
  f: (x: NoInfer<Input<X>>) => Num,
  x: X,
): X extends Num ? Value : Tensor;
/** The second derivatives of the scalar `y`: n × n for a vector `x`. */
export function hessian<X>(y: Num, x: X): X extends Num ? Value : Tensor;
export function hessian(y: unknown, x: unknown): unknown {
  refuseExtra("hessian(y, x)", arguments, 2);
  const curvature = (y: unknown, x: unknown): unknown =>
    slopes(backward(new Value(scalarOutput(y, "hessian")), x, 1, "hessian"), x);
  return typeof y === "function" ? ofFunction(y, x, curvature) : curvature(y, x);
}

/** Each entry of a derivative as a node of its own, so that another derivative can be taken in it. */
function distinct(nodes: readonly Node[], oldestId: number): Node[] {
  const seen = new Set<Node>();
  return nodes.map((node) => {
    if (is(node, "constant")) return node;
    const isRepeated = seen.has(node);
    seen.add(node);
    return isRepeated ? aliasOf(node) : fresh(node, oldestId);
  });
}
