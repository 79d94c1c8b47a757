/** Constants that remember the operation that went wrong in them, so that `check` can still name it. */
import { constant, type Node, type Shape, type Structure } from "./node.js";

const mishaps = new WeakMap<Node, Node>();

/** Notes that a constant is the result of an operation on constants, such as 0 / 0. */
export function foldedFrom(operation: Node, result: Node): Node {
  mishaps.set(result, operation);
  return result;
}

/** The operation behind a constant, if its result was not an ordinary number. */
export function mishapBehind(node: Node): Node | undefined {
  return mishaps.get(node);
}

/** A constant's value as a new node, in this shape. */
export function constantLike(node: Structure<"constant">, shape: Shape | undefined): Node {
  const copy = constant(node.detail, node.kind, shape);
  const mishap = mishaps.get(node);
  return mishap ? foldedFrom(mishap, copy) : copy;
}
