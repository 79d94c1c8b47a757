/** The interval analysis: passes bounds through a program, its loops and its state. */
import type { Loop } from "../graph/details.js";
import { dispatch, is, type StructureTable } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { arrayHazards, productBounds, updateBounds } from "./arrays.js";
import {
  ANY_INT,
  between,
  type Bounds,
  covers,
  exactly,
  intersection,
  negated,
  NOTHING,
  repeatedSum,
  union,
} from "./bounds.js";
import { branchBounds, Facts, isBranch } from "./facts.js";
import { fixedPoint } from "./fixed-point.js";
import { type Hazard, hazardsOf, isGuarded, withoutConsequences } from "./hazards.js";
import type { Region, Step } from "./steps.js";

/** A loop is followed step by step if that takes no more operations than this. */
const BUDGET = 100_000;

/** Gives every step of a program its bounds over all runs, and lists what can go wrong. */
export function analyze(program: Region): Hazard[] {
  const variables = program.steps.filter(({ node }) => node.variable);
  for (const variable of variables) variable.bounds = declaredBounds(variable);
  const states = variables.filter((variable) => variable.next);
  if (states.length === 0) return pass(program, BUDGET, true);

  const advance = (bounds: readonly Bounds[]): Bounds[] => {
    states.forEach((state, i) => (state.bounds = bounds[i]));
    pass(program, BUDGET / PASSES_EXPECTED, false);
    return states.map((state) => state.next!.bounds);
  };
  const initial = states.map((state) => state.bounds);
  const recurrence = { carries: states, initial, advance, limitOf: () => undefined };
  fixedPoint(recurrence, BUDGET / program.steps.length);
  return pass(program, BUDGET, true);
}

/** With no range, a variable is any finite number, and a state starts from its initial value. */
function declaredBounds({ node, format }: Step): Bounds {
  const { range, initial, isState } = node.variable!;
  if (!range && isState) {
    const values = typeof initial === "number" ? [initial] : initial;
    let bounds = NOTHING;
    for (const x of values) bounds = union(bounds, exactly(format.round(x)));
    return bounds;
  }
  if (node.kind === "bool") return between(0, 1);
  const [low, high] = range ?? [-format.huge, format.huge];
  if (node.kind === "int") return intersection(ANY_INT, between(Math.ceil(low), Math.floor(high)));
  return between(format.round(low), format.round(high));
}

/** One pass over a region whose variables and parameters have their bounds. */
function pass(region: Region, budget: number, findHazards: boolean): Hazard[] {
  const branches = region.steps.filter(isBranch).length;
  const suspects = new Map<Step, Hazard[]>();
  const operandsOf = (step: Step): Bounds[] => step.operands.map((operand) => operand.bounds);
  for (const step of region.steps) {
    region.reached = step.id;
    let hazards: Hazard[];
    if (is(step.node, "loop")) {
      const outcome = runLoop(step.node.detail, step, operandsOf(step), budget, findHazards);
      ({ results: step.results, hazards } = outcome);
    } else {
      const operands = operandsOf(step);
      step.bounds = isBranch(step) ? branchBounds(step, branches) : boundsOf(step, operands);
      hazards = findHazards ? hazardsIn(step, operands, budget) : [];
    }
    if (hazards.length > 0) suspects.set(step, hazards);
  }
  region.reached = region.steps.length;
  const real = [...suspects].flatMap(([step, hazards]) =>
    isGuarded(step, (operands) => hazardsIn(step, operands, budget).length === 0) ? [] : hazards,
  );
  return withoutConsequences(real);
}

function boundsOf(step: Step, operands: readonly Bounds[]): Bounds {
  return step.node.op.scalar
    ? step.apply(operands)
    : dispatch(STRUCTURES, step.node, operands, step);
}

/** Whoever starts a pass gives these their bounds. */
const given = (_: unknown, __: unknown, step: Step): Bounds => step.bounds;
/** These have results, or are opened up and have no step at all. */
const none = (): Bounds => NOTHING;

const STRUCTURES: StructureTable<[operands: readonly Bounds[], step: Step], Bounds> = {
  constant: ({ detail }, _, { format }) => exactly(format.round(detail)),
  variable: given,
  parameter: given,
  result: ({ detail }, _, step) => step.operands[0].results[detail],
  view: (_, [array]) => array,
  assemble: (_, pieces) => pieces.reduce(union),
  accumulate: (node, operands, { format }) => updateBounds(node, operands, format),
  matmul: (node, operands, { format }) => productBounds(node, operands, format),
  loop: none,
  branch: none,
  map: none,
  alias: none,
  custom: none,
};

function hazardsIn(step: Step, operands: readonly Bounds[], budget: number): Hazard[] {
  const { node } = step;
  if (node.op.scalar) return hazardsOf(step, operands);
  if (is(node, "loop")) return runLoop(node.detail, step, operands, budget, true).hazards;
  const adds = is(node, "accumulate") || is(node, "matmul");
  return adds ? arrayHazards(step, operands, (numbers) => boundsOf(step, numbers)) : [];
}

interface Outcome {
  readonly results: readonly Bounds[];
  readonly hazards: Hazard[];
}

/** A fixed point takes about this many passes, among which the loops inside it share the budget. */
const PASSES_EXPECTED = 50;

function runLoop(
  { count, carried, running }: Loop,
  loop: Step,
  inputs: readonly Bounds[],
  budget: number,
  find: boolean,
): Outcome {
  const body = loop.body!;
  const found = new Map<Step, Hazard[]>();
  /** What these carries can be if another step is taken; undefined if none can be. */
  const onward = (steps: readonly Step[], bounds: readonly Bounds[]): Bounds[] | undefined => {
    if (running === undefined) return bounds.slice(0, carried);
    const facts = new Facts().given(steps[running], "nonzero");
    return (
      facts && bounds.slice(0, carried).map((x, k) => intersection(x, facts.boundsOf(steps[k])))
    );
  };
  const run = (carries: readonly Bounds[], share: number, findHazards: boolean): Bounds[] => {
    body.parameters.forEach((each, i) => (each.bounds = i < carried ? carries[i] : inputs[i]));
    for (const hazard of pass(body, budget / share, findHazards)) merge(found, hazard);
    return body.outputs.map((output) => output.bounds);
  };

  let results: readonly Bounds[] = body.outputs.map((_, i) => (i < carried ? inputs[i] : NOTHING));
  const record = (outputs: readonly Bounds[]): void => {
    const isLast = (k: number): boolean => k < carried && running === undefined;
    results = outputs.map((now, k) => (isLast(k) ? now : union(results[k], now)));
  };
  let carries = onward(loop.operands, inputs);
  if (count * body.steps.length <= budget) {
    for (let i = 0; i < count && carries; i++) {
      const outputs = run(carries, count, find);
      record(outputs);
      carries = onward(body.outputs, outputs);
    }
  } else if (carries) {
    const steps = body.parameters.slice(0, carried);
    const initial = carries;
    const invariant = fixedPoint(
      {
        carries: steps,
        initial,
        advance: (bounds) => onward(body.outputs, run(bounds, PASSES_EXPECTED, false)) ?? initial,
        limitOf: (i) => drift(steps[i], inputs[i], count - 1),
      },
      budget / body.steps.length,
    );
    record(run(invariant, 1, find));
  }
  return { results, hazards: [...found.values()].flat() };
}

/** One operation's hazards over all the steps of a loop count as one for each reason. */
function merge(found: Map<Step, Hazard[]>, hazard: Hazard): void {
  const earlier = found.get(hazard.step) ?? [];
  const same = earlier.find(({ reason }) => reason === hazard.reason);
  const merged = same ? { ...same, bounds: union(same.bounds, hazard.bounds) } : hazard;
  found.set(hazard.step, [...earlier.filter((each) => each !== same), merged]);
}

/** How far a counter or a running sum can get in so many steps. No fixed point can tell. */
function drift(carry: Step, start: Bounds, steps: number): Bounds | undefined {
  const { node, operands } = carry.next!;
  const adds = (node.op === Op.add || node.op === Op.iadd) && operands.includes(carry);
  const subtracts = (node.op === Op.sub || node.op === Op.isub) && operands[0] === carry;
  if (!adds && !subtracts) return undefined;
  const term = operands[operands[0] === carry ? 1 : 0].bounds;
  const reach = repeatedSum(start, adds ? term : negated(term), [0, steps], carry.format);
  return node.kind === "float" || covers(ANY_INT, reach) ? reach : undefined;
}
