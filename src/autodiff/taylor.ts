/** The Taylor sweep: carries a curve X(t) through a graph, one order at a time. */
import { type Node, upcomingId } from "../graph/node.js";
import { Order } from "../graph/order.js";
import { TAYLOR_RULES } from "./taylor-rules.js";
import { fixed, Series } from "./taylor-series.js";

/** About a gigabyte of graph. */
const MOST_OPERATIONS = 8_000_000;

/** The Taylor coefficients of a scalar graph's outputs, as nodes. Order p costs O(p) an operation. */
export class TaylorSweep {
  /** In traced order, so that no coefficient has to look further back than its own operands. */
  private readonly series = new Map<Node, Series>();
  private reached = 0;
  private traced = 0;

  /** @param coefficient Gives the coefficient of an order above 0 of the input at some position. */
  constructor(
    private readonly outputs: readonly Node[],
    inputs: readonly Node[],
    coefficient: (order: number, position: number) => Node,
  ) {
    inputs.forEach((input, i) => {
      this.series.set(input, new Series((k) => (k === 0 ? input : coefficient(k, i))));
    });
    for (const node of new Order(outputs).nodes) {
      if (!node.op.scalar) continue;
      const [a, b, c] = node.operands.map((operand) => this.seriesOf(operand));
      if ([a, b, c].every((operand) => operand?.isConstant ?? true)) continue;
      if (node.op.name === "user") {
        throw new TypeError(
          `${node.op.title} is written in C, so it has no Taylor coefficients. Use grad() or jvp(), or write it with patchlab's functions.`,
        );
      }
      const rule = TAYLOR_RULES[node.op.name];
      if (!rule) continue;
      const series = rule(node, a, b, c);
      series.at(0);
      this.series.set(node, series);
    }
  }

  /** Coefficient `order` of each output. */
  coefficients(order: number): Node[] {
    while (this.reached < order) {
      if (this.traced > MOST_OPERATIONS) {
        throw new RangeError(
          `Order ${order} needs more than ${MOST_OPERATIONS} operations. ` +
            `The highest order that this function can reach is ${this.reached}.`,
        );
      }
      const start = upcomingId();
      this.reached++;
      for (const series of this.series.values()) series.at(this.reached);
      this.traced += upcomingId() - start;
    }
    return this.outputs.map((output) => this.seriesOf(output).at(order));
  }

  private seriesOf(node: Node): Series {
    return this.series.get(node) ?? fixed(node);
  }
}
