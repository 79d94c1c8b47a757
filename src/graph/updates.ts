/** Finds the arrays that are made by changing a part of another, and so can share its memory. */
import type { Body } from "./details.js";
import { isDense } from "./layout.js";
import { is, type Node, sizeOf } from "./node.js";

/** The array that a node is, with nothing changed but perhaps its shape. */
export function renamedArray(node: Node): Node | undefined {
  const [source] = node.inputs;
  const isReshape =
    is(node, "view") && isDense(node.detail) && sizeOf(node.shape) === sizeOf(source.shape);
  return node.shape && (isReshape || is(node, "alias")) ? source : undefined;
}

/** The position of the input that a result of a loop or a branch is an update of. */
export function updatedInput(node: Node, position: number): number | undefined {
  const sourceIn = ({ parameters, outputs }: Body): number =>
    outputs[position].shape ? parameters.indexOf(originOf(outputs[position])) : -1;
  if (is(node, "loop"))
    return position < node.detail.carried && sourceIn(node.detail) === position
      ? position
      : undefined;
  if (!is(node, "branch")) return undefined;
  const [first, second] = node.detail.map(sourceIn);
  return first >= 0 && first === second ? first : undefined;
}

/** The array that a node is an update of, in one step. */
export function updatedArray(node: Node): Node | undefined {
  if (is(node, "accumulate")) return node.inputs[0];
  if (!is(node, "result") || !node.shape) return undefined;
  const [source] = node.inputs;
  return source.inputs[updatedInput(source, node.detail) ?? -1];
}

/** The array at the start of the chain of updates that ends in this one. */
export function originOf(array: Node): Node {
  for (let origin = array; ;) {
    const earlier = updatedArray(origin) ?? renamedArray(origin);
    if (!earlier) return origin;
    origin = earlier;
  }
}
