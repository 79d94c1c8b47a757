/** Finds the part of a graph that a derivative has to cross. */
import { is, type Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { Order, type Reach } from "../graph/order.js";

/** A derivative that has a rule goes by that, and never through the function itself. */
const inputsToCross: Reach = (node) => {
  if (is(node, "alias")) return node.inputs.slice(-1);
  if (!is(node, "custom")) return node.inputs;
  const { values, arguments: count, foreign } = node.detail;
  return node.inputs.slice(values, values + count + foreign);
};

/**
 * The float nodes that depend on `inputs` and that `outputs` depend on. Nothing older than the
 * oldest input can depend on it, so the cost is that of what lies in between.
 */
export class Active {
  /** In traced order. */
  readonly nodes: Node[] = [];
  private readonly order: Order;
  /** By position in `order`: the position in `nodes`, plus 1. */
  private readonly places: Int32Array;
  private aliases: Map<Node, Node[]> | undefined = undefined;

  constructor(outputs: readonly Node[], inputs: readonly Node[]) {
    const oldestId = inputs.reduce((oldest, input) => Math.min(oldest, input.id), Infinity);
    const order = (this.order = new Order(outputs, oldestId, inputsToCross));
    const places = (this.places = new Int32Array(order.nodes.length));
    for (const input of inputs) if (order.has(input)) places[order.indexOf(input)] = 1;
    order.nodes.forEach((node, i) => {
      const isActive = node.kind === "float" && (places[i] !== 0 || this.hasOperandOf(node));
      places[i] = isActive ? this.nodes.push(node) : 0;
    });
  }

  /** The position of a node in `nodes`, or −1. */
  indexOf(node: Node): number {
    const position = this.order.indexOf(node);
    return position < 0 ? -1 : this.places[position] - 1;
  }

  has(node: Node | undefined): boolean {
    return node !== undefined && this.indexOf(node) >= 0;
  }

  /** The active values of a custom, by position. */
  aliasesOf(custom: Node): readonly (Node | undefined)[] {
    if (!this.aliases) {
      const aliases = (this.aliases = new Map<Node, Node[]>());
      for (const node of this.nodes) {
        if (!is(node, "alias")) continue;
        const [, source] = node.inputs;
        (aliases.get(source) ?? aliases.set(source, []).get(source)!)[node.detail] = node;
      }
    }
    return this.aliases.get(custom) ?? [];
  }

  /** Whether a node is computed from an active one. */
  hasOperandOf(node: Node): boolean {
    const { op, a, b, c } = node;
    if (!a) return inputsToCross(node).some((input) => this.has(input));
    return op !== Op.hold && (this.has(a) || this.has(b) || this.has(c));
  }
}
