/** Sweeps whose seeds and results are rows: the elements of a list of nodes, end to end. */
import { makeCountedLoop } from "../../graph/bodies.js";
import { dense, type Layout } from "../../graph/layout.js";
import { constant, type Node, sizeOf } from "../../graph/node.js";
import { assemble, reshape, rowWindow, zerosLike } from "../../graph/structures.js";
import { Active } from "../active.js";
import { type Coordinates, wholeBehind } from "../coordinates.js";
import { Slope } from "../slope.js";

export const countOf = (nodes: readonly Node[]): number =>
  nodes.reduce((n, { shape }) => n + sizeOf(shape), 0);

/** Where each node lies in the row of them all. */
export function layoutsOf(nodes: readonly Node[]): Layout[] {
  let end = 0;
  return nodes.map(({ shape }) => dense(shape ?? [], (end += sizeOf(shape)) - sizeOf(shape)));
}

export function rowOf(nodes: readonly Node[]): Node {
  const shape = [countOf(nodes)];
  const isOneArray = nodes.length === 1 && nodes[0].shape;
  return isOneArray ? reshape(nodes[0], shape) : assemble(shape, nodes, layoutsOf(nodes));
}

/** The nodes that a sweep has to cross. */
export function activeBetween(outputs: readonly Node[], { inputs }: Coordinates): Active {
  return new Active(outputs, inputs.map(wholeBehind));
}

/** A row that is 1 at a traced position, and absent elsewhere. */
export function unitAt(position: Node, length: number): Slope {
  const like = constant(0, "float", [length]);
  return new Slope(constant(1)).addedTo(undefined, like, rowWindow([length]), [position]);
}

/** A matrix with a row for each of `count` sweeps. Just one is traced, from a seed that a loop moves on. */
export function sweptInLoop(
  outputs: readonly Node[],
  coordinates: Coordinates,
  direction: "forward" | "reverse",
  count: number,
  seedFor: (step: Node) => Slope,
): Node {
  const { inputs } = coordinates;
  const [starts, ends] = direction === "reverse" ? [outputs, inputs] : [inputs, outputs];
  return makeCountedLoop(count, [], (_, step) => {
    const row = seedFor(step);
    const seeds = layoutsOf(starts).map((layout) => row.viewed(layout));
    const slopes =
      direction === "reverse"
        ? coordinates.reverse(outputs, seeds)
        : coordinates
            .forward(
              outputs,
              seeds.map((seed) => new Map([[0, seed]])),
            )
            .map((tangent) => tangent.get(0));
    return [rowOf(slopes.map((slope, i) => slope?.unmarked ?? zerosLike(ends[i])))];
  })[0];
}
