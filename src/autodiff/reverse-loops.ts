/** The reverse rule of a loop. */
import { makeCountedLoop, makeLoop, neededOutputs } from "../graph/bodies.js";
import { inline } from "../graph/copying.js";
import type { Body, Loop } from "../graph/details.js";
import { constant, type Node, parameter, type Structure } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { rowWindow, view } from "../graph/structures.js";
import { Active } from "./active.js";
import type { Backward } from "./adjoints.js";
import { forward } from "./forward.js";
import { throughLoop } from "./forward-bodies.js";
import { Slope, type Slopes } from "./slope.js";

/** Up to this many scalar inputs, carrying their tangents is about as quick, and needs no memory. */
const FORWARD_LIMIT = 6;

const int = (value: number): Node => constant(value, "int");

export function backThroughLoop(node: Structure<"loop">, backward: Backward): void {
  const { carried, running } = node.detail;
  const sources = [...new Set(node.inputs.filter((input) => backward.adjoints.wants(input)))];
  const hasUnreadRows = running !== undefined && backward.given.length > carried;
  if (sources.length <= FORWARD_LIMIT && sources.every((x) => !x.shape) && !hasUnreadRows) {
    byTangents(node, sources, backward);
  } else {
    byHistory(node, backward);
  }
}

function byTangents(
  node: Structure<"loop">,
  sources: readonly Node[],
  { given, adjoints }: Backward,
): void {
  const seeds = node.inputs.map(
    (input) =>
      new Map(sources.includes(input) ? [[sources.indexOf(input), new Slope(constant(1))]] : []),
  );
  throughLoop(node, seeds, forward).forEach((tangent, position) => {
    for (const [direction, slope] of tangent)
      adjoints.add(sources[direction], given[position]?.meeting(slope).total());
  });
}

/** One loop keeps the carries of every step, and a second goes through the steps backward. */
function byHistory(node: Structure<"loop">, backward: Backward): void {
  const { given, adjoints } = backward;
  const { inputs, detail: loop } = node;
  const { carried } = loop;
  const captures = inputs.slice(carried);
  const flowing = flowingParameters(
    loop,
    given,
    inputs.map((input) => adjoints.wants(input)),
  );
  const collected = [...loop.outputs.keys()].filter((k) => k >= carried && given[k]);
  // An array's sum so far goes into the loop, which adds to it in place.
  const starts = flowing.map((k) =>
    k < carried ? given[k] : inputs[k].shape && adjoints.take(inputs[k]),
  );
  const step = backwardStep(loop, flowing, starts, collected, backward);

  const { steps, history } = withHistory(node);
  const initial = flowing.map((k, i) => Slope.valueAs(step.marks[i], starts[i], inputs[k]));
  const shares = countDown(loop.count, steps, initial, (sums, index) => {
    const atStep = (array: Node): Node => view(array, rowWindow(array.shape!), [index]);
    const seeds = collected.map((k) => atStep(given[k]!.value));
    return inline(step, [...history.map(atStep), ...captures, ...sums, ...seeds]);
  });
  flowing.forEach((k, i) => adjoints.add(inputs[k], new Slope(shares[i], step.resultMarks[i])));
}

/** The carries that each step started from, and how many steps there were if the loop can end early. */
function withHistory({ inputs, detail: loop }: Structure<"loop">): {
  steps?: Node;
  history: Node[];
} {
  const { count, carried, running } = loop;
  const step = (state: Node[]): Node[] => {
    const carries = state.slice(0, carried);
    const next = inline(loop, [...carries, ...inputs.slice(carried)]).slice(0, carried);
    return [...next, apply(Op.iadd, state[carried], int(1)), ...carries];
  };
  const results = makeLoop(count, [...inputs.slice(0, carried), int(0)], step, running);
  const [steps, ...history] = results.slice(carried);
  return { steps: running === undefined ? undefined : steps, history };
}

/** A loop whose index goes from `steps` − 1, or else from `count` − 1, down to 0. */
function countDown(
  count: number,
  steps: Node | undefined,
  initial: readonly Node[],
  step: (carries: Node[], index: Node) => Node[],
): Node[] {
  if (!steps) {
    return makeCountedLoop(count, initial, (carries, done) =>
      step(carries, apply(Op.isub, int(count - 1), done)),
    );
  }
  const goesOn = (left: Node): Node[] => [apply(Op.ilt, int(0), left), left];
  const next = ([, left, ...carries]: Node[]): Node[] => {
    const index = apply(Op.isub, left, int(1));
    return [...goesOn(index), ...step(carries, index)];
  };
  return makeLoop(count, [...goesOn(steps), ...initial], next, 0).slice(2);
}

/** The positions of the parameters that lie between the active inputs and the results in use. */
function flowingParameters(loop: Loop, given: Slopes, activeInputs: readonly boolean[]): number[] {
  const { parameters, outputs, carried } = loop;
  const reached = new Set([...parameters.keys()].filter((k) => activeInputs[k]));
  for (let size = 0; size < reached.size;) {
    size = reached.size;
    const inside = new Active(
      outputs,
      [...reached].map((k) => parameters[k]),
    );
    for (let k = 0; k < carried; k++) if (inside.has(outputs[k])) reached.add(k);
  }
  const needed = neededOutputs(
    loop,
    [...outputs.keys()].filter((k) => given[k]),
  );
  return [...reached].filter((k) => k >= carried || needed.has(k));
}

/** Whether the adjoint of each flowing parameter is marked as it goes in, and after the last step. */
interface BackwardStep extends Body {
  readonly marks: readonly boolean[];
  readonly resultMarks: readonly boolean[];
}

/**
 * One step backward. After the loop's own parameters it takes an adjoint for each flowing parameter
 * and each collected output, and it gives the next adjoint of each flowing parameter.
 */
function backwardStep(
  loop: Loop,
  flowing: readonly number[],
  starts: Slopes,
  collected: readonly number[],
  { given, sweep }: Backward,
): BackwardStep {
  const inputs = flowing.map((k) => loop.parameters[k]);
  // A capture is like a carry that never changes, so its sum grows in place.
  const isCapture = (i: number): boolean => flowing[i] >= loop.carried;
  const outputs = [
    ...flowing.map((k, i) => (isCapture(i) ? loop.parameters : loop.outputs)[k]),
    ...collected.map((k) => loop.outputs[k]),
  ];
  const values = outputs.map(({ shape }) => parameter("float", shape));
  for (let marks = starts.map((start) => start?.isMarked ?? true); ;) {
    const seeds = values.map(
      (value, i) => new Slope(value, marks[i] ?? given[collected[i - marks.length]]!.isMarked),
    );
    const shares = sweep(outputs, seeds, inputs);
    const after = shares.map((share) => share?.isMarked ?? true);
    if (after.every((isMarked, i) => marks[i] || !isMarked)) {
      // Only sums read a capture's adjoint, and one that every step adds to is never absent.
      const resultMarks = marks.map((isMarked, i) =>
        loop.running === undefined ? after[i] : isMarked,
      );
      const next = shares.map((share, i) =>
        Slope.valueAs(isCapture(i) ? resultMarks[i] : marks[i], share, inputs[i]),
      );
      return { parameters: [...loop.parameters, ...values], outputs: next, marks, resultMarks };
    }
    marks = marks.map((isMarked, i) => isMarked || after[i]);
  }
}
