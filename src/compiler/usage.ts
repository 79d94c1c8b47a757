/** Who uses each node of a scope, and for how long. */
import type { Node } from "../graph/node.js";
import { inputsToRun, type Order } from "../graph/order.js";

/** The last use of an output. */
export const FOREVER = 2 ** 31 - 1;

export class Usage {
  /** By position: the position of each node's last user. */
  readonly lastUse: Int32Array;
  private readonly users = new Map<Node, Node[]>();

  constructor(order: Order, outputs: readonly Node[]) {
    this.lastUse = new Int32Array(order.nodes.length);
    order.nodes.forEach((node, position) => {
      for (const operand of node.a ? node.operands : inputsToRun(node)) {
        this.lastUse[order.indexOf(operand)] = position;
        if (operand.op.scalar || node.op.scalar) continue;
        if (!this.users.has(operand)) this.users.set(operand, []);
        this.users.get(operand)!.push(node);
      }
    });
    for (const output of outputs) this.lastUse[order.indexOf(output)] = FOREVER;
  }

  /** The users of an array or of a node with results, once for each use. */
  usersOf(node: Node): readonly Node[] {
    return this.users.get(node) ?? [];
  }
}
