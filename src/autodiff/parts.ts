/**
 * Derivatives in a part of a whole array, such as `x.at(0)` or `x.T`. A part of an unrolled tensor
 * is the very nodes that the tensor holds, but a view is a new node, which the result may not use.
 * So that size does not change a derivative, the sweep then goes on to the array behind the view.
 */
import type { Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { Order } from "../graph/order.js";
import { accumulate, view, windowOf, zerosLike } from "../graph/structures.js";
import { forward, type Tangent } from "./forward.js";
import { reverse } from "./reverse.js";

const isPart = (node: Node): boolean => node.op === Op.view && node.inputs.length === 1;

/** The array that a node is a fixed part of, or else the node itself. */
export function wholeBehind(node: Node): Node {
  let whole = node;
  while (isPart(whole)) whole = whole.inputs[0];
  return whole;
}

/** For each input, where a sweep must end: at itself, unless the outputs read its array past it. */
function endsOf(outputs: readonly Node[], inputs: readonly Node[]): readonly Node[] {
  const parts = new Set(inputs.filter(isPart));
  if (parts.size === 0) return inputs;
  const wholes = inputs.map(wholeBehind);
  const oldestId = wholes.reduce((oldest, { id }) => Math.min(oldest, id), Infinity);
  const reached = new Set(outputs);
  for (const node of new Order(outputs, oldestId).nodes.toReversed()) {
    if (reached.has(node) && !parts.has(node)) node.operands.forEach((x) => reached.add(x));
  }
  return inputs.map((input, i) => (reached.has(wholes[i]) ? wholes[i] : input));
}

/** The views that lead from `input` back to `end`. */
function viewsBetween(input: Node, end: Node): Node[] {
  const views: Node[] = [];
  for (let node = input; node !== end; node = node.inputs[0]) views.push(node);
  return views;
}

/** As `reverse`, for inputs that may be parts. */
export function reverseToParts(
  outputs: readonly Node[],
  weights: readonly Node[],
  inputs: readonly Node[],
): Node[] {
  const ends = endsOf(outputs, inputs);
  return reverse(outputs, weights, ends).map((adjoint, i) =>
    viewsBetween(inputs[i], ends[i]).reduceRight(
      (whole, part) => view(whole, windowOf(part)),
      adjoint,
    ),
  );
}

/** As `forward`, for inputs that may be parts. */
export function forwardFromParts(
  outputs: readonly Node[],
  inputs: readonly Node[],
  seeds: readonly Tangent[],
): Tangent[] {
  const ends = endsOf(outputs, inputs);
  const widened = seeds.map((tangent, i): Tangent => {
    const views = viewsBetween(inputs[i], ends[i]);
    const widen = (seed: Node): Node =>
      views.reduce(
        (share, part) => accumulate(zerosLike(part.inputs[0]), share, windowOf(part)),
        seed,
      );
    return new Map([...tangent].map(([direction, seed]) => [direction, widen(seed)]));
  });
  return forward(outputs, ends, widened);
}
