/**
 * The graph as the analysis wants it. Equal expressions are one step, so that `(x − 1) * (x − 1)` is
 * a square. Maps are opened up: a step that stands for an array stands for any one of its elements.
 * A branch is opened up too, into both its sides and a select.
 */
import { leakedParameter } from "../graph/bodies.js";
import type { Body } from "../graph/details.js";
import { mishapBehind } from "../graph/folding.js";
import type { Precision } from "../graph/interpreter.js";
import { dispatch, Node, type Structure, type StructureTable } from "../graph/node.js";
import { Op, type ScalarOperation } from "../graph/operations.js";
import { Order, orderWithState } from "../graph/order.js";
import { operationKey, sharingKey } from "../graph/sharing.js";
import {
  ANY_INT,
  between,
  type Bounds,
  covers,
  type Format,
  formatOf,
  isEmpty,
  NOTHING,
} from "./bounds.js";
import { RANGE_RULES, type Setting } from "./rules.js";

const WHOLE_VALUED = [Op.tofloat, Op.floor, Op.ceil, Op.sign];

/** What may be known of a step: that it is nonzero (or true), zero (or false), or not an absent term. */
export type Claim = "nonzero" | "zero" | "present";

export class Step {
  readonly users: Step[] = [];
  readonly format: Format;
  /** Whether it differs from one position of an array to the next. */
  readonly isElement: boolean;
  /** Whether its value reaches an output along a path that no condition can cut. */
  isNeeded = false;

  /** What it can be, as of the last pass over its region. */
  bounds: Bounds = NOTHING;
  /** For a loop, its body and what each of its results can be. */
  body: Region | undefined = undefined;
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
    readonly region: Region,
  ) {
    const { op, kind, shape } = node;
    const [a, b] = operands;
    this.format = formatOf(kind, region.precision);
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
    const { name } = this.setting!.op;
    return name === "user"
      ? between(-Infinity, Infinity, true)
      : RANGE_RULES[name](this.setting!, a, b, c);
  }

  /** What a scalar operation gives for such operands. */
  apply(operands: readonly Bounds[]): Bounds {
    const exact = this.unwrapped(operands);
    return this.node.kind === "int" && !covers(ANY_INT, exact) ? ANY_INT : exact;
  }

  /** The operand that decides whether the one at `position` matters, and how. */
  guardOf(position: number): { step: Step; claim: Claim } | undefined {
    const { op, kind } = this.node;
    if (op === Op.meet || (op === Op.gate && position === 1))
      return { step: this.operands[1 - position], claim: "present" };
    const isGuarded = op === Op.select || (kind === "bool" && (op === Op.and || op === Op.or));
    if (!isGuarded || position === 0) return undefined;
    return { step: this.operands[0], claim: position === 1 && op !== Op.or ? "nonzero" : "zero" };
  }
}

/** A whole program or the body of a loop: steps in an order in which operands come first. */
export class Region {
  readonly steps: Step[] = [];
  /** Whatever counts as used: the outputs, and the next value of each state. */
  readonly roots = new Set<Step>();
  readonly parameters: Step[] = [];
  outputs: readonly Step[] = [];
  /** How many steps have their bounds from the present pass. */
  reached = 0;
  private readonly shared = new Map<string, Step>();

  private constructor(readonly precision: Precision) {}

  static ofProgram(outputs: readonly Node[], precision: Precision): Region {
    const region = new Region(precision);
    const { order, states } = orderWithState(outputs);
    const steps = region.addAll(order.nodes, new Map());
    for (const state of states) {
      const step = steps.get(state)!;
      step.next = steps.get(state.variable!.next!);
      region.roots.add(step.next!);
    }
    return region.finish(outputs.map((output) => steps.get(output)!));
  }

  /** The step for `op(a, b)`, if the region has one that this pass has reached. */
  find(op: ScalarOperation, a: Step, b: Step): Step | undefined {
    const step = this.shared.get(operationKey(op, [a, b]));
    return step && step.id < this.reached ? step : undefined;
  }

  static ofLoop({ detail: loop }: Structure<"loop">, { operands, region: outer }: Step): Region {
    const region = new Region(outer.precision);
    for (const parameter of loop.parameters) region.parameters.push(region.add(parameter, []));
    const outputs = region.addBody(loop, region.parameters);
    region.parameters.forEach((parameter, i) => {
      parameter.source = operands[i];
      if (i < loop.carried) parameter.next = outputs[i];
    });
    return region.finish(outputs);
  }

  addBody({ parameters, outputs }: Body, args: readonly Step[]): Step[] {
    const given = new Map(parameters.map((parameter, i) => [parameter, args[i]]));
    const steps = this.addAll(Order.toRun(outputs).nodes, given);
    return outputs.map((output) => steps.get(output)!);
  }

  private addAll(nodes: readonly Node[], steps: Map<Node, Step>): Map<Node, Step> {
    const opened = new Map<Node, readonly Step[]>();
    for (const node of nodes) {
      if (steps.has(node)) continue;
      const operands = node.operands.map((operand) => steps.get(operand)!);
      let made: Step | readonly Step[];
      if (node.op.scalar) made = node.op.isMarker ? operands[0] : this.add(node, operands);
      else made = dispatch(OPENINGS, node, operands, this, opened);
      if (made instanceof Step) steps.set(node, made);
      else opened.set(node, made);
    }
    return steps;
  }

  add(node: Node, operands: readonly Step[]): Step {
    const key = sharingKey(node, operands);
    const known = key === undefined ? undefined : this.shared.get(key);
    if (known) return known;
    const step = new Step(this.steps.length, node, operands, this);
    this.steps.push(step);
    if (key !== undefined) this.shared.set(key, step);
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

const asStep = (node: Node, operands: readonly Step[], region: Region): Step =>
  region.add(node, operands);

/** A constant that was folded from a mishap, such as 0 / 0, has that operation as its operand. */
function withMishap(node: Node, region: Region): Step {
  const mishap = mishapBehind(node);
  const operands = mishap?.operands.map((operand) => region.add(operand, []));
  return region.add(node, mishap ? [region.add(mishap, operands!)] : []);
}

/** The step for each structure; or, for one that is opened up, the step for each of its results. */
const OPENINGS: StructureTable<
  [operands: readonly Step[], region: Region, opened: ReadonlyMap<Node, readonly Step[]>],
  Step | readonly Step[]
> = {
  constant: (node, _, region) => withMishap(node, region),
  variable: asStep,
  view: asStep,
  accumulate: asStep,
  assemble: asStep,
  matmul: asStep,
  parameter() {
    throw leakedParameter();
  },
  alias: (_, [value]) => value,
  custom: () => [],
  result: (node, operands, region, opened) =>
    opened.get(node.inputs[0])?.[node.detail] ?? region.add(node, operands),
  map: ({ detail }, operands, region) => region.addBody(detail, operands),
  branch({ detail }, operands, region) {
    const [whenTrue, whenFalse] = detail.map((side) => region.addBody(side, operands));
    return whenTrue.map((first, k) => {
      const choices = [operands[0], first, whenFalse[k]];
      const [a, b, c] = choices.map(({ node }) => node);
      return region.add(new Node(Op.select, b.kind, a, b, c), choices);
    });
  },
  loop(node, operands, region) {
    const step = region.add(node, operands);
    step.body = Region.ofLoop(node, step);
    return step;
  },
};
