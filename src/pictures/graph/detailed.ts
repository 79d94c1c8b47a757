/** Draws a graph with a box for each operation. */
import type { Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { Order } from "../../graph/order.js";
import { type Body, loopOf, positionOf } from "../../graph/structures.js";
import { counted } from "../../support/listing.js";
import { Diagram } from "./diagram.js";
import { bodyOf, bodySize, isInlined, labelOf, operandNames, type Output } from "./labels.js";

/** With `openBodies`, loops and maps are frames around their operations; without, single boxes. */
export function detailedDiagram(
  nodes: readonly Node[],
  outputs: readonly Output[],
  openBodies: boolean,
): Diagram {
  const diagram = new Diagram();
  const scope = new Scope(diagram, openBodies);
  scope.draw(nodes);
  for (const { name, nodes: parts } of outputs) {
    const box = diagram.box("output", name);
    parts.forEach((part, i) => {
      diagram.arrow(scope.boxOf(part), box, parts.length > 1 ? `[${i}]` : "");
    });
  }
  for (const node of nodes) {
    const next = node.variable?.next;
    if (next) diagram.feedback(scope.boxOf(next), scope.boxOf(node));
  }
  return diagram;
}

/** The boxes of the graph itself, or of one use of a body. */
class Scope {
  private readonly boxes = new Map<Node, string>();
  /** For an open loop or map, the box that gives each of its results. */
  private readonly results = new Map<Node, string[]>();

  constructor(
    private readonly diagram: Diagram,
    private readonly openBodies: boolean,
  ) {}

  /** A constant gets a box only when it cannot be written into its user's label. */
  boxOf(node: Node): string {
    return this.boxes.get(node) ?? this.diagram.box("operation", labelOf(node));
  }

  draw(nodes: readonly Node[]): void {
    for (const node of nodes) {
      if (node.op === Op.constant || node.op === Op.parameter) continue;
      const body = bodyOf(node);
      if (body && this.openBodies) {
        const results = nodes.filter((other) => other.op === Op.result && other.inputs[0] === node);
        this.results.set(node, this.drawBody(node, body, results.map(positionOf)));
      } else {
        this.boxes.set(node, node.op === Op.result ? this.resultBox(node) : this.drawNode(node));
      }
    }
  }

  private resultBox(result: Node): string {
    const [source] = result.inputs;
    return this.results.get(source)?.[positionOf(result)] ?? this.boxOf(source);
  }

  private drawNode(node: Node): string {
    const box = bodyOf(node)
      ? this.diagram.box("group", labelOf(node), counted(bodySize(node), "operation"))
      : this.diagram.box(node.variable ? "input" : "operation", labelOf(node));
    const names = operandNames(node);
    const drawn = new Set<string>();
    node.operands.forEach((operand, i) => {
      if (isInlined(operand) && node.op !== Op.accumulate) return;
      const source = this.boxOf(operand);
      if (node.op.scalar || !drawn.has(source)) this.diagram.arrow(source, box, names[i]);
      drawn.add(source);
    });
    return box;
  }

  private drawBody(node: Node, body: Body, used: readonly number[]): string[] {
    const { diagram } = this;
    const { parameters, outputs } = body;
    const inner = new Scope(diagram, true);
    const carried = node.op === Op.loop ? loopOf(node).carried : 0;
    const { nodes, positions } = liveParts(body, carried, used);
    const carries = positions.filter((i) => i < carried);
    const firsts = carries.map((i) => this.boxOf(node.inputs[i]));
    parameters.forEach((parameter, i) => {
      if (i >= carried && nodes.includes(parameter)) {
        inner.boxes.set(parameter, this.boxOf(node.inputs[i]));
      }
    });
    return diagram.cluster(labelOf(node), () => {
      carries.forEach((i, k) => {
        const box = diagram.box("input", carries.length > 1 ? `carry ${k}` : "carry");
        diagram.arrow(firsts[k], box, "first");
        inner.boxes.set(parameters[i], box);
      });
      inner.draw(nodes);
      const results: string[] = [];
      for (const i of positions) results[i] = inner.boxOf(outputs[i]);
      for (const i of carries) diagram.feedback(results[i], inner.boxOf(parameters[i]));
      return results;
    });
  }
}

/** The outputs and nodes of a body that the used results need. A loop's counter is often not one. */
function liveParts(
  { parameters, outputs }: Body,
  carried: number,
  used: readonly number[],
): { nodes: readonly Node[]; positions: number[] } {
  const live = new Set(used);
  for (;;) {
    const order = new Order([...live].map((i) => outputs[i]));
    const before = live.size;
    for (let i = 0; i < carried; i++) if (order.indexOf(parameters[i]) >= 0) live.add(i);
    if (live.size === before)
      return { nodes: order.nodes, positions: [...live].sort((a, b) => a - b) };
  }
}
