/** Derivatives of traced values. They are traced values too, so they nest to any order. */
import { reverse } from "../autodiff/reverse.js";
import { constant } from "../graph/node.js";
import { asFloat } from "./scalar.js";
import { toScalar } from "./traced.js";
import { nodesOf, type TracedTree, withNodes } from "./tree.js";
import type { Num } from "./value.js";

/** The gradient of the scalar `y` with respect to `x`, in the shape of `x`. */
export function grad<X>(y: Num, x: X): TracedTree<X> {
  return withNodes(x, reverse([asFloat(toScalar(y))], [constant(1)], nodesOf(x)));
}
