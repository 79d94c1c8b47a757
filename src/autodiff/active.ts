/** Finds the part of a graph that a derivative has to cross. */
import type { Node } from "../graph/node.js";
import { Order } from "../graph/order.js";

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

  constructor(outputs: readonly Node[], inputs: readonly Node[]) {
    const oldestId = inputs.reduce((oldest, input) => Math.min(oldest, input.id), Infinity);
    const order = (this.order = new Order(outputs, oldestId));
    const places = (this.places = new Int32Array(order.nodes.length));
    for (const input of inputs) if (order.has(input)) places[order.indexOf(input)] = 1;
    order.nodes.forEach((node, i) => {
      const isActive = node.kind === "float" && (places[i] !== 0 || this.hasOperandOf(node));
      places[i] = isActive ? this.nodes.push(node) : 0;
    });
  }

  /** The position of a node in `nodes`, or −1. */
  indexOf(node: Node): number {
    return this.order.has(node) ? this.places[this.order.indexOf(node)] - 1 : -1;
  }

  has(node: Node | undefined): boolean {
    return node !== undefined && this.indexOf(node) >= 0;
  }

  private hasOperandOf({ a, b, c, inputs }: Node): boolean {
    return a ? this.has(a) || this.has(b) || this.has(c) : inputs.some((input) => this.has(input));
  }
}
