/** Derivatives along many directions at once, and how they are laid out as a flat list of nodes. */
import type { Node } from "../graph/node.js";
import { Slope } from "./slope.js";

/** A node's derivative along each direction. Directions in which it is zero are left out. */
export type Tangent = ReadonlyMap<number, Slope>;

/** Carries the tangents of `inputs` on to `outputs`. */
export type ForwardSweep = (
  outputs: readonly Node[],
  inputs: readonly Node[],
  seeds: readonly Tangent[],
) => Tangent[];

/** Which directions each of a list of tangents has, and whether its slope in each is marked. */
export type Pattern = readonly ReadonlyMap<number, boolean>[];

export function patternOf(tangents: readonly Tangent[]): Pattern {
  return tangents.map((tangent) => new Map([...tangent].map(([d, { isMarked }]) => [d, isMarked])));
}

export function directionsOf(tangents: readonly ReadonlyMap<number, unknown>[]): Set<number> {
  return new Set(tangents.flatMap((tangent) => [...tangent.keys()]));
}

/** The pattern that can hold either of two. `missingIsMarked` is for a direction that one lacks. */
export function joined(first: Pattern, second: Pattern, missingIsMarked = true): Pattern {
  return first.map((own, i) => {
    const isMarked = (d: number): boolean =>
      (own.get(d) ?? missingIsMarked) || (second[i].get(d) ?? missingIsMarked);
    return new Map([...directionsOf([own, second[i]])].map((d) => [d, isMarked(d)]));
  });
}

/** @param of The nodes that the tangents are of. */
export function flatten(
  pattern: Pattern,
  tangents: readonly Tangent[],
  of: readonly Node[],
): Node[] {
  return pattern.flatMap((directions, i) =>
    [...directions].map(([d, isMarked]) => Slope.valueAs(isMarked, tangents[i].get(d), of[i])),
  );
}

export function unflatten(pattern: Pattern, nodes: readonly Node[]): Tangent[] {
  let next = 0;
  return pattern.map(
    (directions) =>
      new Map([...directions].map(([d, isMarked]) => [d, new Slope(nodes[next++], isMarked)])),
  );
}
