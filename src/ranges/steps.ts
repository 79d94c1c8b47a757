/**
 * The graph as the analysis wants it. Equal expressions are one step, so that `(x − 1) * (x − 1)` is
 * a square. Maps are opened up: a step that stands for an array stands for any one of its elements.
 */
import { leakedParameter } from "../graph/bodies.js";
import type { Precision } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import { Op, type ScalarOperation } from "../graph/operations.js";
import { Order, orderWithState } from "../graph/order.js";
import { operationKey, sharingKey } from "../graph/sharing.js";
import { type Body, loopOf, mappingOf, positionOf } from "../graph/structures.js";
import { ANY_INT, type Bounds, covers, type Format, formatOf, isEmpty, NOTHING } from "./bounds.js";
import { RANGE_RULES, type Setting } from "./rules.js";

const WHOLE_VALUED = [Op.tofloat, Op.floor, Op.ceil, Op.sign];

export class Step {
  readonly users: Step[] = [];
  readonly format: Format;
  /** Whether it differs from one position of an array to the next. */
  readonly isElement: boolean;
  /** Whether its value reaches an output along a path that no condition can cut. */
  isNeeded = false;

  /** What it can be, as of the last pass over its block. */
  bounds: Bounds = NOTHING;
  /** For a loop, its body and what each of its results can be. */
  body: Block | undefined = undefined;
  results: readonly Bounds[] = [];
  /** For a loop's parameter, the loop's input that it starts from. */
  source: Step | undefined = undefined;
  /** For a carry or a state, its next value. */
  next: Step | undefined = undefined;

  private readonly setting: Setting | undefined;

  constructor(
    readonly id: number,
    readonly node: Node,
    readonly operands: readonly Step[],
    readonly block: Block,
  ) {
    const { op, kind, shape } = node;
    const [a, b] = operands;
    this.format = formatOf(kind, block.precision);
    this.isElement = !!shape || (op !== Op.view && operands.some((each) => each.isElement));
    this.setting = op.scalar
      ? {
          op,
          format: this.format,
          operandFormat: a.format,
          twice: a === b,
          wholeSecond: WHOLE_VALUED.some((whole) => whole === b?.node.op),
        }
      : undefined;
    for (const operand of new Set(operands)) operand.users.push(this);
  }

  /** What a scalar operation gives for such operands, before an int wraps. */
  unwrapped(operands: readonly Bounds[]): Bounds {
    const [a, b, c] = operands;
    if (this.node.op !== Op.select && operands.some(isEmpty)) return NOTHING;
    return RANGE_RULES[this.setting!.op.name](this.setting!, a, b, c);
  }

  /** What a scalar operation gives for such operands. */
  apply(operands: readonly Bounds[]): Bounds {
    const exact = this.unwrapped(operands);
    return this.node.kind === "int" && !covers(ANY_INT, exact) ? ANY_INT : exact;
  }

  /** The operand that decides whether the one at `position` matters, and how. */
  guardOf(position: number): { step: Step; nonzero: boolean } | undefined {
    const { op, kind } = this.node;
    const isGuarded =
      op === Op.select || op === Op.gate || (kind === "bool" && (op === Op.and || op === Op.or));
    if (!isGuarded || position === 0) return undefined;
    return { step: this.operands[0], nonzero: position === 1 && op !== Op.or };
  }
}

/** A whole program or the body of a loop: steps in an order in which operands come first. */
export class Block {
  readonly steps: Step[] = [];
  /** Whatever counts as used: the outputs, and the next value of each state. */
  readonly roots = new Set<Step>();
  readonly parameters: Step[] = [];
  outputs: readonly Step[] = [];
  /** How many steps have their bounds from the present pass. */
  reached = 0;
  private readonly shared = new Map<string, Step>();

  private constructor(readonly precision: Precision) {}

  static ofProgram(outputs: readonly Node[], precision: Precision): Block {
    const block = new Block(precision);
    const { order, states } = orderWithState(outputs);
    const steps = block.addAll(order.nodes, new Map());
    for (const state of states) {
      const step = steps.get(state)!;
      step.next = steps.get(state.variable!.next!);
      block.roots.add(step.next!);
    }
    return block.finish(outputs.map((output) => steps.get(output)!));
  }

  /** The step for `op(a, b)`, if the block has one that this pass has reached. */
  find(op: ScalarOperation, a: Step, b: Step): Step | undefined {
    const step = this.shared.get(operationKey(op, [a, b]));
    return step && step.id < this.reached ? step : undefined;
  }

  private static ofLoop({ node, operands, block: outer }: Step): Block {
    const block = new Block(outer.precision);
    const loop = loopOf(node);
    for (const parameter of loop.parameters) block.parameters.push(block.add(parameter, []));
    const outputs = block.addBody(loop, block.parameters);
    block.parameters.forEach((parameter, i) => {
      parameter.source = operands[i];
      if (i < loop.carried) parameter.next = outputs[i];
    });
    return block.finish(outputs);
  }

  private addBody({ parameters, outputs }: Body, args: readonly Step[]): Step[] {
    const given = new Map(parameters.map((parameter, i) => [parameter, args[i]]));
    const steps = this.addAll(new Order(outputs).nodes, given);
    return outputs.map((output) => steps.get(output)!);
  }

  private addAll(nodes: readonly Node[], steps: Map<Node, Step>): Map<Node, Step> {
    const mapped = new Map<Node, Step[]>();
    for (const node of nodes) {
      if (steps.has(node)) continue;
      if (node.op === Op.parameter) throw leakedParameter();
      const operands = node.operands.map((operand) => steps.get(operand)!);
      const siblings = node.op === Op.result ? mapped.get(node.inputs[0]) : undefined;
      if (node.op === Op.map) mapped.set(node, this.addBody(mappingOf(node), operands));
      else steps.set(node, siblings?.[positionOf(node)] ?? this.add(node, operands));
    }
    return steps;
  }

  private add(node: Node, operands: readonly Step[]): Step {
    const key = sharingKey(node, operands);
    const known = key === undefined ? undefined : this.shared.get(key);
    if (known) return known;
    const step = new Step(this.steps.length, node, operands, this);
    this.steps.push(step);
    if (key !== undefined) this.shared.set(key, step);
    if (node.op === Op.loop) step.body = Block.ofLoop(step);
    return step;
  }

  private finish(outputs: readonly Step[]): this {
    this.outputs = outputs;
    for (const output of outputs) this.roots.add(output);
    for (const root of this.roots) root.isNeeded = true;
    for (const step of this.steps.toReversed()) {
      if (!step.isNeeded) continue;
      step.operands.forEach((operand, i) => (operand.isNeeded ||= !step.guardOf(i)));
    }
    return this;
  }
}
