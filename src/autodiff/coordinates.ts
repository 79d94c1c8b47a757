/**
 * What a derivative is taken in: groups of nodes, such as the elements of a vector.
 *
 * The nodes of one group are independent, even if one was computed from another, so a sweep ends at
 * them. From one group to another, a derivative is total.
 *
 * A node may be a part of a whole array, such as `x.at(0)` or `x.T`. A part of an unrolled tensor is
 * the very nodes that the tensor holds, but a view is a new node, which the result may not use. So
 * that size does not change a derivative, the sweep then goes on to the array behind the view.
 */
import { is, type Node, type Structure } from "../graph/node.js";
import { Order } from "../graph/order.js";
import { Active } from "./active.js";
import { forward } from "./forward.js";
import { reverse } from "./reverse.js";
import type { Slope, Slopes } from "./slope.js";
import type { Tangent } from "./tangent.js";

const isPart = (node: Node): boolean => is(node, "view") && node.inputs.length === 1;

/** The array that a node is a fixed part of, or else the node itself. */
export function wholeBehind(node: Node): Node {
  let whole = node;
  while (isPart(whole)) whole = whole.inputs[0];
  return whole;
}

/** Inputs that one sweep serves. */
interface Batch {
  /** The position of the first among all inputs. */
  readonly start: number;
  readonly inputs: readonly Node[];
  /** A sweep does not go behind the inputs from this position on. */
  readonly firstStop: number;
}

export class Coordinates {
  readonly inputs: readonly Node[];

  private constructor(private readonly batches: readonly Batch[]) {
    this.inputs = batches.flatMap(({ inputs }) => inputs);
  }

  static of(groups: readonly (readonly Node[])[]): Coordinates {
    if (!groups.some(isEntangled))
      return new Coordinates([{ start: 0, inputs: groups.flat(), firstStop: Infinity }]);
    let end = 0;
    return new Coordinates(
      groups.map((inputs) => ({
        start: (end += inputs.length) - inputs.length,
        inputs,
        firstStop: 0,
      })),
    );
  }

  /** With further inputs, at which a sweep ends. Undefined if no single sweep serves these. */
  cutAt(cuts: readonly Node[]): Coordinates | undefined {
    if (this.batches.length !== 1) return undefined;
    const firstStop = Math.min(this.batches[0].firstStop, this.inputs.length);
    return new Coordinates([{ start: 0, inputs: [...this.inputs, ...cuts], firstStop }]);
  }

  /** The adjoint of each input, given those of `outputs`. */
  reverse(outputs: readonly Node[], seeds: Slopes): Slopes {
    return this.batches.flatMap((batch) => {
      const ends = endsOf(outputs, batch.inputs);
      return reverse(outputs, seeds, ends, stopsOf(batch, ends)).map((adjoint, i) =>
        viewsBetween(batch.inputs[i], ends[i]).reduceRight(
          (whole, part) => whole?.viewed(part.detail),
          adjoint,
        ),
      );
    });
  }

  /** The tangent of each output, given those of the inputs. */
  forward(outputs: readonly Node[], seeds: readonly Tangent[]): Tangent[] {
    const sums = outputs.map(() => new Map<number, Slope>());
    for (const batch of this.batches) {
      const ends = endsOf(outputs, batch.inputs);
      const widened = batch.inputs.map((input, i): Tangent => {
        const views = viewsBetween(input, ends[i]);
        const widen = (seed: Slope): Slope =>
          views.reduce(
            (share, part) => share.addedTo(undefined, part.inputs[0], part.detail, []),
            seed,
          );
        return new Map([...seeds[batch.start + i]].map(([d, seed]) => [d, widen(seed)]));
      });
      const tangents = forward(outputs, ends, widened, stopsOf(batch, ends));
      if (this.batches.length === 1) return tangents;
      tangents.forEach((tangent, i) =>
        tangent.forEach((share, d) => sums[i].set(d, share.plus(sums[i].get(d)))),
      );
    }
    return sums;
  }
}

function stopsOf({ firstStop }: Batch, ends: readonly Node[]): Set<Node> | undefined {
  return firstStop < ends.length ? new Set(ends.slice(firstStop)) : undefined;
}

/** Whether some node of a group is computed from another, or from the array that another is a part of. */
function isEntangled(group: readonly Node[]): boolean {
  if (group.length < 2) return false;
  const wholes = [...new Set(group.map(wholeBehind))];
  if (wholes.every((node) => node.operands.length === 0)) return false;
  const active = new Active(wholes, [...group, ...wholes]);
  return wholes.some((node) => active.hasOperandOf(node));
}

/** For each input, where a sweep must end: at itself, unless the outputs read its array past it. */
function endsOf(outputs: readonly Node[], inputs: readonly Node[]): readonly Node[] {
  if (!inputs.some(isPart)) return inputs;
  const given = new Set(inputs);
  const wholes = inputs.map(wholeBehind);
  const oldestId = wholes.reduce((oldest, { id }) => Math.min(oldest, id), Infinity);
  const reached = new Set(outputs);
  for (const node of new Order(outputs, oldestId).nodes.toReversed()) {
    if (reached.has(node) && !(given.has(node) && isPart(node)))
      node.operands.forEach((x) => reached.add(x));
  }
  return inputs.map((input, i) => (reached.has(wholes[i]) ? wholes[i] : input));
}

/** The views that lead from `input` back to `end`. */
function viewsBetween(input: Node, end: Node): Structure<"view">[] {
  const views: Structure<"view">[] = [];
  for (let node = input; node !== end && is(node, "view"); node = node.inputs[0]) views.push(node);
  return views;
}
