/** Value numbering: tells when two nodes compute the same thing. */
import { is, type Node } from "./node.js";
import type { ScalarOperation } from "./operations.js";

/** Whatever stands for an operand, once its own duplicates have been merged. */
interface Numbered {
  readonly id: number;
}

export function operationKey(op: ScalarOperation, operands: readonly Numbered[]): string {
  const [a, b, c] = operands;
  if (op.commutative && b.id < a.id) return `${op.code} ${b.id} ${a.id} `;
  return `${op.code} ${a.id} ${b?.id ?? ""} ${c?.id ?? ""}`;
}

/** Equal for nodes that have one value, given these operands; undefined for one of a kind. */
export function sharingKey(node: Node, operands: readonly Numbered[]): string | undefined {
  if (node.op.scalar) return operationKey(node.op, operands);
  if (is(node, "constant"))
    return `${node.kind} ${Object.is(node.detail, -0) ? "-0" : node.detail} ${node.shape} ${operands[0]?.id}`;
  if (is(node, "view")) return `${JSON.stringify(node.detail)} ${operands.map(({ id }) => id)}`;
  return undefined;
}
