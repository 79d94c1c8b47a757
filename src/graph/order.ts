/** Lists the part of a graph that some nodes depend on, without recursion. */
import type { Node } from "./node.js";

let nextMark = 0;

const byId = (x: Node, y: Node): number => x.id - y.id;

/**
 * The nodes that `roots` depend on, in traced order: operands come before their users.
 *
 * Positions are kept on the nodes themselves, which is several times faster than a `Map`. So
 * `indexOf` holds only until another `Order` visits the same nodes; `nodes` always holds.
 */
export class Order {
  readonly nodes: readonly Node[];
  /** The states among them that are updated. */
  readonly states: Node[] = [];
  private readonly firstMark = nextMark;

  /** @param oldestId Nodes traced before this id are left out, and so is all that lies behind them. */
  constructor(roots: Iterable<Node>, oldestId = 0) {
    const { firstMark } = this;
    const found: Node[] = [];
    // A large graph does not fit in the cache, so each pass over its nodes is dear. Sorting uses these.
    const ids: number[] = [];
    const visit = (node: Node): void => {
      if (node.mark >= firstMark || node.id < oldestId) return;
      node.mark = firstMark;
      found.push(node);
      ids.push(node.id);
    };
    for (const root of roots) visit(root);
    for (let i = 0; i < found.length; i++) {
      const node = found[i];
      if (!node.a) {
        if (node.variable?.next) this.states.push(node);
        for (let k = 0; k < node.inputs.length; k++) visit(node.inputs[k]);
        continue;
      }
      visit(node.a);
      if (node.b) visit(node.b);
      if (node.c) visit(node.c);
    }
    sortById(found, ids);
    for (let i = 0; i < found.length; i++) found[i].mark = firstMark + i;
    nextMark += found.length;
    this.nodes = found;
    this.states.sort(byId);
  }

  /** The position of a node in `nodes`; negative if it is not there. */
  indexOf(node: Node): number {
    return node.mark - this.firstMark;
  }

  has(node: Node): boolean {
    const position = this.indexOf(node);
    return position >= 0 && position < this.nodes.length;
  }
}

/** Ids are nearly dense in most graphs, and then placing each node at its id sorts in linear time. */
function sortById(nodes: Node[], ids: readonly number[]): void {
  let lowest = Infinity;
  let highest = 0;
  for (let i = 0; i < nodes.length; i++) {
    const id = ids[i];
    if (id < lowest) lowest = id;
    if (id > highest) highest = id;
  }
  const span = highest - lowest + 1;
  if (nodes.length < 16 || span > 32 * nodes.length) {
    nodes.sort(byId);
    return;
  }
  const unsorted = nodes.slice();
  const places = new Int32Array(span);
  for (let i = 0; i < unsorted.length; i++) places[ids[i] - lowest] = i + 1;
  for (let id = 0, count = 0; id < span; id++) {
    if (places[id]) nodes[count++] = unsorted[places[id] - 1];
  }
}

/** What a run computes: `outputs`, and the next value of every state that they depend on. */
export function orderWithState(outputs: readonly Node[]): { order: Order; states: Node[] } {
  let order = new Order(outputs);
  if (order.states.some((state) => !order.has(state.variable!.next!)))
    order = new Order(reachedThroughState(outputs));
  return { order, states: order.states };
}

/** One walk, since in a delay line each state leads to just one more. */
function reachedThroughState(outputs: readonly Node[]): Set<Node> {
  const reached = new Set(outputs);
  for (const node of reached) {
    for (const operand of node.operands) reached.add(operand);
    if (node.variable?.next) reached.add(node.variable.next);
  }
  return reached;
}
