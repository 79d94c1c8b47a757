/** Finds the part of a graph that a derivative has to cross. */
import type { Node } from "../graph/node.js";
import { Order } from "../graph/order.js";

/**
 * The float nodes that depend on `inputs` and that `outputs` depend on, in traced order. Nothing
 * older than the oldest input can depend on it, so the cost is that of what lies in between.
 */
export function activeNodes(outputs: readonly Node[], inputs: readonly Node[]): Set<Node> {
  const oldestId = inputs.reduce((oldest, input) => Math.min(oldest, input.id), Infinity);
  const sources = new Set(inputs);
  const active = new Set<Node>();
  for (const node of new Order(outputs, oldestId).nodes) {
    if (node.kind !== "float") continue;
    if (sources.has(node) || node.operands.some((operand) => active.has(operand))) active.add(node);
  }
  return active;
}
