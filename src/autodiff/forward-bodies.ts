/** The forward rules of a map, a branch and a loop. Each gives a tangent for each of its values. */
import { makeBranch, makeLoop, makeMap, someWithin } from "../graph/bodies.js";
import { inline } from "../graph/copying.js";
import type { Body } from "../graph/details.js";
import { type Node, parameter, type Structure } from "../graph/node.js";
import { isSteep } from "./rules.js";
import {
  flatten,
  type ForwardSweep,
  joined,
  type Pattern,
  patternOf,
  type Tangent,
  unflatten,
} from "./tangent.js";

/** A body's own parameters and then one for each tangent in a pattern, and its outputs' tangents. */
interface Derived {
  readonly parameters: readonly Node[];
  readonly tangents: readonly Tangent[];
}

function differentiate(
  { parameters, outputs }: Body,
  pattern: Pattern,
  sweep: ForwardSweep,
): Derived {
  const seeds = pattern.flatMap((directions, i) =>
    Array.from(directions, () => parameter("float", parameters[i].shape)),
  );
  const tangents = sweep(outputs, parameters, unflatten(pattern, seeds));
  return { parameters: [...parameters, ...seeds], tangents };
}

export function throughMap(
  { inputs, detail: map }: Structure<"map">,
  given: readonly Tangent[],
  sweep: ForwardSweep,
): Tangent[] {
  const { parameters, tangents } = differentiate(map, patternOf(given), sweep);
  const pattern = patternOf(tangents);
  const body = { parameters, outputs: flatten(pattern, tangents, map.outputs) };
  const operands = [...inputs, ...flatten(patternOf(given), given, inputs)];
  return unflatten(
    pattern,
    makeMap(map.shape, operands, (elements) => inline(body, elements)),
  );
}

export function throughBranch(
  { inputs, detail: sides }: Structure<"branch">,
  given: readonly Tangent[],
  sweep: ForwardSweep,
): Tangent[] {
  const derived = sides.map((side) => differentiate(side, patternOf(given), sweep));
  const pattern = joined(patternOf(derived[0].tangents), patternOf(derived[1].tangents));
  const operands = [...inputs, ...flatten(patternOf(given), given, inputs)];
  const [whenTrue, whenFalse] = derived.map(
    ({ parameters, tangents }) =>
      () =>
        inline({ parameters, outputs: flatten(pattern, tangents, sides[0].outputs) }, operands),
  );
  return unflatten(pattern, makeBranch(inputs[0], whenTrue, whenFalse));
}

/** The tangents of a loop's results come from a second loop, which carries them beside the values. */
export function throughLoop(
  node: Structure<"loop">,
  given: readonly Tangent[],
  sweep: ForwardSweep,
): Tangent[] {
  const { inputs, detail: loop } = node;
  const { carried, count, running } = loop;
  // Most tangents start from nothing. Marking them for that would slow every step of a tame loop.
  const marksMissing = running !== undefined || someWithin([node], isSteep);
  const weightOf = (pattern: Pattern): number =>
    pattern.flatMap((each) => [...each.values()]).reduce((sum, isMarked) => sum + 1 + +isMarked, 0);

  // A direction can take several steps to spread from one carry to another.
  let carries = patternOf(given.slice(0, carried));
  const captures = patternOf(given.slice(carried));
  let derived = differentiate(loop, [...carries, ...captures], sweep);
  for (;;) {
    const wider = joined(carries, patternOf(derived.tangents.slice(0, carried)), marksMissing);
    if (weightOf(wider) === weightOf(carries)) break;
    derived = differentiate(loop, [...(carries = wider), ...captures], sweep);
  }

  const pattern = [...carries, ...patternOf(derived.tangents.slice(carried))];
  const body = {
    parameters: derived.parameters,
    outputs: [
      ...loop.outputs.slice(0, carried),
      ...flatten(pattern, derived.tangents, loop.outputs),
    ],
  };
  const initial = [...inputs.slice(0, carried), ...flatten(carries, given, inputs)];
  const fixed = flatten(captures, given.slice(carried), inputs.slice(carried));
  const step = (state: Node[]): Node[] =>
    inline(body, [
      ...state.slice(0, carried),
      ...inputs.slice(carried),
      ...state.slice(carried),
      ...fixed,
    ]);
  return unflatten(pattern, makeLoop(count, initial, step, running).slice(carried));
}
