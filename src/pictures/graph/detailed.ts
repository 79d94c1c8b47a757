/** Draws a graph with a box for each operation. */
import { bodiesOf, neededOutputs } from "../../graph/bodies.js";
import type { Body } from "../../graph/details.js";
import { is, type Node, type Structure } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { inputsToRun, Order } from "../../graph/order.js";
import { counted } from "../../support/listing.js";
import { Diagram } from "./diagram.js";
import {
  bodySize,
  hasBody,
  isInlined,
  labelOf,
  operandNames,
  type Output,
  visible,
} from "./labels.js";

/** With `openBodies`, loops, branches and maps are outlines around their operations; without, single boxes. */
export function detailedDiagram(
  nodes: readonly Node[],
  outputs: readonly Output[],
  openBodies: boolean,
): Diagram {
  const diagram = new Diagram();
  const boxes = new Boxes(diagram, openBodies);
  boxes.draw(nodes);
  for (const output of outputs) {
    const { name, nodes: parts } = output;
    const box = diagram.box("output", name);
    diagram.subjects.set(box, output);
    parts.forEach((part, i) => {
      diagram.arrow(boxes.boxOf(part), box, parts.length > 1 ? `[${i}]` : "");
    });
  }
  for (const node of nodes) {
    const next = node.variable?.next;
    if (next) diagram.feedback(boxes.boxOf(next), boxes.boxOf(node));
  }
  return diagram;
}

/** The boxes of the graph itself, or of one use of a body. */
class Boxes {
  private readonly boxes = new Map<Node, string>();
  /** For an open loop or map, the box that gives each of its results. */
  private readonly results = new Map<Node, string[]>();

  constructor(
    private readonly diagram: Diagram,
    private readonly openBodies: boolean,
  ) {}

  /** A constant gets a box only when it cannot be written into its user's label. */
  boxOf(node: Node): string {
    const shown = visible(node);
    return this.boxes.get(shown) ?? this.diagram.box("operation", labelOf(shown));
  }

  draw(nodes: readonly Node[]): void {
    for (const node of nodes) {
      if (is(node, "constant") || is(node, "parameter") || visible(node) !== node) continue;
      if (is(node, "result")) {
        const [source] = node.inputs;
        this.boxes.set(node, this.results.get(source)?.[node.detail] ?? this.boxOf(source));
      } else if (hasBody(node) && this.openBodies) {
        const used = nodes.flatMap((x) =>
          is(x, "result") && x.inputs[0] === node ? [x.detail] : [],
        );
        this.results.set(node, this.drawOpen(node, used));
      } else {
        this.boxes.set(node, this.drawNode(node));
      }
    }
  }

  private drawNode(node: Node): string {
    const box = hasBody(node)
      ? this.diagram.box("group", labelOf(node), counted(bodySize(node), "operation"))
      : this.diagram.box(node.variable ? "input" : "operation", labelOf(node));
    this.diagram.subjects.set(box, node);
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

  /** Draws a node's bodies, and gives the box of each result that is used. */
  private drawOpen(node: Node, used: readonly number[]): string[] {
    if (is(node, "loop")) return this.drawLoop(node, used);
    if (is(node, "branch")) return this.drawBranch(node, used);
    const [body] = bodiesOf(node);
    return this.drawBody(labelOf(node), node, body, used);
  }

  private drawLoop(node: Structure<"loop">, used: readonly number[]): string[] {
    const { diagram } = this;
    const { parameters, carried, running } = node.detail;
    // A loop's counter is often not needed.
    const positions = [...neededOutputs(node.detail, used, inputsToRun)].sort((a, b) => a - b);
    const carries = positions.filter((i) => i < carried);
    const values = carries.filter((i) => i !== running);
    const firsts = carries.map((i) => this.boxOf(node.inputs[i]));
    const boxes: string[] = [];
    const results = this.drawBody(labelOf(node), node, node.detail, positions, carried, (inner) =>
      carries.forEach((i, k) => {
        const name = values.length > 1 ? `carry ${values.indexOf(i)}` : "carry";
        boxes[i] = diagram.box("input", i === running ? "while" : name);
        diagram.arrow(firsts[k], boxes[i], "first");
        inner.boxes.set(parameters[i], boxes[i]);
      }),
    );
    for (const i of carries) diagram.feedback(results[i], boxes[i]);
    return results;
  }

  private drawBranch(node: Structure<"branch">, used: readonly number[]): string[] {
    const { diagram } = this;
    const titles = ["then", "else"];
    const sides = node.detail.map((body, side) => this.drawBody(titles[side], node, body, used));
    const results: string[] = [];
    for (const i of used) {
      results[i] = diagram.box("operation", labelOf(node));
      diagram.subjects.set(results[i], node);
      diagram.arrow(this.boxOf(node.inputs[0]), results[i], "if");
      sides.forEach((boxes, side) => diagram.arrow(boxes[i], results[i], titles[side]));
    }
    return results;
  }

  /** The first `carried` parameters get their boxes from `prepare`, and the others are the inputs'. */
  private drawBody(
    title: string,
    node: Node,
    { parameters, outputs }: Body,
    positions: readonly number[],
    carried = 0,
    prepare?: (inner: Boxes) => void,
  ): string[] {
    const inner = new Boxes(this.diagram, true);
    const order = Order.toRun(positions.map((i) => outputs[i]));
    parameters.forEach((parameter, i) => {
      if (i >= carried && order.has(parameter))
        inner.boxes.set(parameter, this.boxOf(node.inputs[i]));
    });
    return this.diagram.cluster(title, node, () => {
      prepare?.(inner);
      inner.draw(order.nodes);
      const results: string[] = [];
      for (const i of positions) results[i] = inner.boxOf(outputs[i]);
      return results;
    });
  }
}
