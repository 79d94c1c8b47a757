/** The reverse rules of a map and of a branch. Each computes its function again, and sweeps back. */
import { makeBranch, makeMap } from "../graph/bodies.js";
import { inline } from "../graph/copying.js";
import { type Node, parameter, type Structure } from "../graph/node.js";
import type { Backward } from "./adjoints.js";
import { needsMarks, Slope, type Slopes } from "./slope.js";

const valuesOf = (slopes: Slopes): Node[] => slopes.flatMap((slope) => slope?.value ?? []);

export function backThroughMap(node: Structure<"map">, { given, adjoints, sweep }: Backward): void {
  const map = node.detail;
  const seeds = map.outputs.map((_, i) => given[i]?.with(parameter("float")));
  const wanted = [...node.inputs.keys()].filter((k) => adjoints.wants(node.inputs[k]));
  const shares = sweep(
    map.outputs,
    seeds,
    wanted.map((k) => map.parameters[k]),
  );
  const body = { parameters: [...map.parameters, ...valuesOf(seeds)], outputs: valuesOf(shares) };
  const arrays = makeMap(map.shape, [...node.inputs, ...valuesOf(given)], (elements) =>
    inline(body, elements),
  );
  shares.forEach((share, i) => {
    if (!share) return;
    const [input, array] = [node.inputs[wanted[i]], share.with(arrays.shift()!)];
    adjoints.add(input, input.shape ? array : array.total());
  });
}

export function backThroughBranch(
  node: Structure<"branch">,
  { given, adjoints, sweep }: Backward,
): void {
  const { inputs } = node;
  const wanted = [...inputs.keys()].filter((k) => adjoints.wants(inputs[k]));
  // An array's sum so far goes through the branch, so that a side can add to it in place.
  const known = [
    ...node.detail[0].outputs.map((_, i) => given[i]),
    ...wanted.map((k) => (inputs[k].shape ? adjoints.take(inputs[k]) : undefined)),
  ];
  const seeds = known.map((slope) => slope?.with(parameter("float", slope.value.shape)));
  const shares = node.detail.map(({ parameters, outputs }) => {
    const own = wanted.map((k) => parameters[k]);
    return sweep([...outputs, ...own], seeds, own);
  });
  const reached = [...wanted.keys()].filter((i) => shares.some((side) => side[i]));
  const marks = reached.map((i) => needsMarks(shares.map((side) => side[i])));
  const [whenTrue, whenFalse] = node.detail.map(({ parameters }, side) => () => {
    const outputs = reached.map((i, r) =>
      Slope.valueAs(marks[r], shares[side][i], inputs[wanted[i]]),
    );
    const body = { parameters: [...parameters, ...valuesOf(seeds)], outputs };
    return inline(body, [...inputs, ...valuesOf(known)]);
  });
  makeBranch(inputs[0], whenTrue, whenFalse).forEach((share, r) =>
    adjoints.add(inputs[wanted[reached[r]]], new Slope(share, marks[r])),
  );
}
