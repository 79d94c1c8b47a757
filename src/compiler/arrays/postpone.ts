/** Moves the update of an array behind the reads of its old elements, so that it can be done in place. */
import { is, type Node } from "../../graph/node.js";
import { inputsToRun, type Order } from "../../graph/order.js";
import { updatedArray } from "../../graph/updates.js";

/** The array whose memory a node is in. */
export function holderOf(array: Node): Node {
  let holder = array;
  while (is(holder, "view") || is(holder, "alias")) holder = holder.inputs[0];
  return holder;
}

/** For each array that some node updates, the last such node: an accumulation, a loop or a branch. */
export function updatersIn({ nodes }: Order): Map<Node, Node> {
  const updaters = new Map<Node, Node>();
  for (const node of nodes) {
    const array = node.a || !node.shape ? undefined : updatedArray(node);
    if (array && !is(array, "constant"))
      updaters.set(holderOf(array), is(node, "result") ? node.inputs[0] : node);
  }
  return updaters;
}

export function postponeUpdates(order: Order): void {
  const updaters = order.hasArrays ? updatersIn(order) : undefined;
  if (!updaters?.size) return;
  // A state's update goes late in any case, so that an interrupted run is unlikely to have made it.
  const late = new Set([...updaters].filter(([array]) => array.variable).map(([, node]) => node));
  for (const node of order.nodes) {
    for (const input of inputsToRun(node)) {
      const updater = input.shape && updaters.get(holderOf(input));
      if (updater && updater.id < node.id) late.add(updater);
    }
  }
  if (late.size === 0) return;
  const ranks = new Int32Array(order.nodes.length);
  order.nodes.forEach((node, i) => {
    for (const operand of node.a ? node.operands : inputsToRun(node))
      ranks[i] = Math.max(ranks[i], ranks[order.indexOf(operand)]);
    if (late.has(node)) ranks[i]++;
  });
  order.postpone(ranks);
}
