/** The reverse rules of operations on whole arrays. */
import { inline, makeMap } from "../graph/bodies.js";
import { type Node, parameter, sizeOf } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import {
  accumulate,
  mappingOf,
  matmul,
  piecesOf,
  sumAll,
  transpose,
  view,
  windowOf,
  zerosLike,
} from "../graph/structures.js";
import type { Adjoint, Adjoints, Sweep } from "./adjoints.js";

export function backThroughArray(
  node: Node,
  { value, conditional }: Adjoint,
  adjoints: Adjoints,
): void {
  const [a, b] = node.inputs;
  const give = (operand: Node, share: () => Node): void => {
    if (adjoints.wants(operand)) adjoints.add(operand, share(), conditional);
  };
  if (node.op === Op.view && adjoints.wants(a)) {
    const window = windowOf(node);
    const sum = adjoints.get(a)?.value ?? zerosLike(a);
    // The elements outside the window are like a branch not taken.
    const isPartial =
      sizeOf(window.shape.filter((_, axis) => window.strides[axis] !== 0)) < sizeOf(a.shape);
    adjoints.replace(
      a,
      accumulate(sum, value, window, node.inputs.slice(1)),
      conditional || isPartial,
    );
  } else if (node.op === Op.accumulate) {
    give(a, () => value);
    give(b, () => view(value, windowOf(node), node.inputs.slice(2)));
  } else if (node.op === Op.assemble) {
    piecesOf(node).forEach((layout, k) => give(node.inputs[k], () => view(value, layout)));
  } else if (node.op === Op.matmul) {
    give(a, () => matmul(value, transpose(b)));
    give(b, () => matmul(transpose(a), value));
  }
}

/** A second map computes the function again and sweeps back through it, element by element. */
export function backThroughMap(
  node: Node,
  given: readonly (Adjoint | undefined)[],
  adjoints: Adjoints,
  sweep: Sweep,
): void {
  const map = mappingOf(node);
  const seeds = map.outputs.map((_, i) => given[i] && { ...given[i], value: parameter("float") });
  const wanted = [...node.inputs.keys()].filter((k) => adjoints.wants(node.inputs[k]));
  const shares = sweep(
    map.outputs,
    seeds,
    wanted.map((k) => map.parameters[k]),
  );
  const valuesOf = (list: readonly (Adjoint | undefined)[]): Node[] =>
    list.flatMap((x) => x?.value ?? []);
  const body = { parameters: [...map.parameters, ...valuesOf(seeds)], outputs: valuesOf(shares) };
  const arrays = makeMap(map.shape, [...node.inputs, ...valuesOf(given)], (elements) =>
    inline(body, elements),
  );
  shares.forEach((share, i) => {
    if (!share) return;
    const [input, array] = [node.inputs[wanted[i]], arrays.shift()!];
    adjoints.add(input, input.shape ? array : sumAll(array), share.conditional);
  });
}
