/** Finds the zeros of a whole array that would be constants, and so fold away, if it were unrolled. */
import { type FloatArray, is, type Node, sizeOf } from "./node.js";

const known = new WeakMap<Node, boolean>();

/** Whether an array was built from constants, some of them zero: a literal, or a diagonal. */
export function hasStructuralZeros(array: Node): boolean {
  let source = array;
  while (
    is(source, "view") ||
    is(source, "alias") ||
    (is(source, "accumulate") && isSparse(source))
  )
    source = source.inputs[0];
  if (!known.has(source)) known.set(source, startsWithZeros(source));
  return known.get(source)!;
}

/** Whether an update leaves some elements as they were, wherever the program goes. */
function isSparse({ inputs, shape }: Node): boolean {
  return inputs.length === 2 && sizeOf(inputs[1].shape) < sizeOf(shape);
}

function startsWithZeros(node: Node): boolean {
  if (is(node, "constant")) return node.detail === 0;
  if (is(node, "assemble")) return node.inputs.some((piece) => piece.constant === 0);
  return node.variable?.isLiteral === true && (node.variable.initial as FloatArray).includes(0);
}
