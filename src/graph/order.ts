/** Lists the part of a graph that some nodes depend on, without recursion. */
import { is, type Node } from "./node.js";

/** A graph this large takes some gigabytes to trace and compile. */
const MAX_NODES = 20_000_000;

let nextMark = 0;
/** Stays true if a walk is cut short, as by an interrupt, and so leaves marks behind. */
let isWalking = false;

const byId = (x: Node, y: Node): number => x.id - y.id;

/** The inputs of a structure that a walk goes on to. */
export type Reach = (node: Node) => readonly Node[];

const allInputs: Reach = (node) => node.inputs;

/** What is needed to compute a node, which leaves out the rule for its derivative. */
export const inputsToRun: Reach = (node) => (is(node, "alias") ? [node.inputs[0]] : node.inputs);

/**
 * The nodes that `roots` depend on, in traced order: operands come before their users.
 *
 * Positions are kept on the nodes themselves, which is several times faster than a `Map`. A `Map` is
 * made only if a later `Order` has marked the same nodes.
 */
export class Order {
  readonly nodes: readonly Node[];
  /** The states among them that are updated. */
  readonly states: Node[] = [];
  /** Whether some node among them is a whole array. */
  readonly hasArrays: boolean = false;
  private firstMark = 0;
  private positions: Map<Node, number> | undefined = undefined;

  /** @param oldestId Nodes traced before this id are left out, and so is all that lies behind them. */
  constructor(roots: Iterable<Node>, oldestId = 0, reach = allInputs) {
    if (isWalking) nextMark += MAX_NODES + 1;
    isWalking = true;
    this.firstMark = nextMark;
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
      if (found.length > MAX_NODES) {
        throw new RangeError(
          `The graph has more than ${MAX_NODES} operations, which is the limit. Use loop() for what repeats.`,
        );
      }
      const node = found[i];
      if (!node.a) {
        if (node.shape) this.hasArrays = true;
        if (node.variable?.next) this.states.push(node);
        if (node.inputs.length > 0) reach(node).forEach(visit);
        continue;
      }
      visit(node.a);
      if (node.b) visit(node.b);
      if (node.c) visit(node.c);
    }
    sortById(found, ids);
    this.nodes = found;
    this.stamp();
    this.states.sort(byId);
  }

  /** The nodes that are needed to compute `roots`. */
  static toRun(roots: Iterable<Node>): Order {
    return new Order(roots, 0, inputsToRun);
  }

  /** The position of a node in `nodes`; negative if it is not there. */
  indexOf(node: Node): number {
    const position = node.mark - this.firstMark;
    if (position < this.nodes.length) return position;
    return (this.positions ??= new Map(this.nodes.map((each, i) => [each, i]))).get(node) ?? -1;
  }

  has(node: Node): boolean {
    return this.indexOf(node) >= 0;
  }

  /** Sorts the nodes by a rank, given by position, that is never less than that of an operand. */
  postpone(ranks: ArrayLike<number>): void {
    const ranked = this.nodes.map((node, i) => ({ node, rank: ranks[i] }));
    ranked
      .sort((x, y) => x.rank - y.rank)
      .forEach(({ node }, i) => ((this.nodes as Node[])[i] = node));
    this.positions = undefined;
    this.firstMark = nextMark;
    this.stamp();
  }

  private stamp(): void {
    const { nodes, firstMark } = this;
    isWalking = true;
    for (let i = 0; i < nodes.length; i++) nodes[i].mark = firstMark + i;
    nextMark += nodes.length;
    isWalking = false;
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
  let order = Order.toRun(outputs);
  if (order.states.some((state) => !order.has(state.variable!.next!)))
    order = Order.toRun(reachedThroughState(outputs));
  return { order, states: order.states };
}

/** One walk, since in a delay line each state leads to just one more. */
function reachedThroughState(outputs: readonly Node[]): Set<Node> {
  const reached = new Set(outputs);
  for (const node of reached) {
    for (const operand of node.a ? node.operands : inputsToRun(node)) reached.add(operand);
    if (node.variable?.next) reached.add(node.variable.next);
  }
  return reached;
}
