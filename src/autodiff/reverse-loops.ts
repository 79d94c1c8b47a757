/** The reverse rule of a loop. */
import { inline, makeCountedLoop, makeLoop, makeMap, neededOutputs } from "../graph/bodies.js";
import { constant, type Node, parameter } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { type Loop, loopOf, rowWindow, sumAll, view, zerosLike } from "../graph/structures.js";
import { Active } from "./active.js";
import type { Adjoint, Adjoints, Sweep } from "./adjoints.js";
import { throughLoop } from "./forward.js";

type Given = readonly (Adjoint | undefined)[];

/** Up to this many scalar inputs, carrying their tangents is about as quick, and needs no memory. */
const FORWARD_LIMIT = 6;

export function backThroughLoop(node: Node, given: Given, adjoints: Adjoints, sweep: Sweep): void {
  const sources = [...new Set(node.inputs.filter((input) => adjoints.wants(input)))];
  if (sources.length <= FORWARD_LIMIT && sources.every((source) => !source.shape)) {
    byTangents(node, given, sources, adjoints);
  } else {
    byHistory(node, given, adjoints, sweep);
  }
}

function byTangents(node: Node, given: Given, sources: readonly Node[], adjoints: Adjoints): void {
  const seeds = node.inputs.map(
    (input) => new Map(sources.includes(input) ? [[sources.indexOf(input), constant(1)]] : []),
  );
  throughLoop(node, seeds).forEach((tangent, position) => {
    if (!given[position]) return;
    const { value, conditional } = given[position];
    const product = (pair: Node[]): Node[] => [
      apply(conditional ? Op.gate : Op.mul, pair[0], pair[1]),
    ];
    for (const [direction, slope] of tangent) {
      const share = value.shape
        ? sumAll(makeMap(value.shape, [value, slope], product)[0])
        : product([value, slope])[0];
      // A branch inside the loop may have made the slope zero.
      adjoints.add(sources[direction], share, true);
    }
  });
}

/** One loop keeps the carries of every step, and a second goes through the steps backward. */
function byHistory(node: Node, given: Given, adjoints: Adjoints, sweep: Sweep): void {
  const loop = loopOf(node);
  const { count, carried } = loop;
  const captures = node.inputs.slice(carried);
  const flowing = flowingParameters(
    loop,
    given,
    node.inputs.map((input) => adjoints.wants(input)),
  );
  const collected = [...loop.outputs.keys()].filter((k) => k >= carried && given[k]);
  const step = backwardStep(loop, given, flowing, collected, sweep);

  const history = makeLoop(count, node.inputs.slice(0, carried), (carries) => [
    ...inline(loop, [...carries, ...captures]).slice(0, carried),
    ...carries,
  ]).slice(carried);
  const initial = flowing.map((k) => (k < carried && given[k]?.value) || zerosLike(node.inputs[k]));
  const shares = makeCountedLoop(count, initial, (sums, index) => {
    const stepIndex = apply(Op.isub, constant(count - 1, "int"), index);
    const atStep = (array: Node): Node => view(array, rowWindow(array.shape!), [stepIndex]);
    const seeds = collected.map((k) => atStep(given[k]!.value));
    return inline(step, [...history.map(atStep), ...captures, ...sums, ...seeds]);
  });
  flowing.forEach(
    (k, i) =>
      adjoints.wants(node.inputs[k]) &&
      adjoints.add(node.inputs[k], shares[i], step.conditional[i]),
  );
}

/** The positions of the parameters that lie between the active inputs and the results in use. */
function flowingParameters(loop: Loop, given: Given, activeInputs: readonly boolean[]): number[] {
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

/**
 * One step backward. After the loop's own parameters it takes an adjoint for each flowing parameter
 * and each collected output, and it gives the next adjoint of each flowing parameter.
 */
function backwardStep(
  loop: Loop,
  given: Given,
  flowing: readonly number[],
  collected: readonly number[],
  sweep: Sweep,
): { parameters: Node[]; outputs: Node[]; conditional: boolean[] } {
  const inputs = flowing.map((k) => loop.parameters[k]);
  // A capture is like a carry that never changes, so its sum grows in place.
  const outputs = [
    ...flowing.map((k) => (k < loop.carried ? loop.outputs : loop.parameters)[k]),
    ...collected.map((k) => loop.outputs[k]),
  ];
  const values = outputs.map(({ shape }) => parameter("float", shape));
  const isCapture = (i: number): boolean => flowing[i] >= loop.carried;
  let conditional = [...flowing, ...collected].map(
    (k, i) => isCapture(i) || (given[k]?.conditional ?? true),
  );
  for (;;) {
    const seeds = values.map((value, i) => ({ value, conditional: conditional[i] }));
    const shares = sweep(outputs, seeds, inputs);
    const after = shares.map((share) => share?.conditional ?? true);
    if (after.every((is, i) => conditional[i] || !is)) {
      const next = shares.map((share, i) => share?.value ?? zerosLike(inputs[i]));
      return { parameters: [...loop.parameters, ...values], outputs: next, conditional: after };
    }
    conditional = conditional.map((is, i) => is || after[i] === true);
  }
}
