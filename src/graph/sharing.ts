/** Value numbering: tells when two nodes compute the same thing. */
import type { Node } from "./node.js";
import { Op, type ScalarOperation } from "./operations.js";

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
  const { op, kind, detail } = node;
  if (op.scalar) return operationKey(op, operands);
  if (op === Op.constant) return `${kind} ${Object.is(detail, -0) ? "-0" : detail} ${node.shape}`;
  if (op === Op.view) return `${JSON.stringify(detail)} ${operands.map(({ id }) => id)}`;
  return undefined;
}
