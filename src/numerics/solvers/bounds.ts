/** Reads the `bounds` option: a `[low, high]` for each unknown. */
import { sizeOf } from "../../graph/node.js";
import type { Tensor } from "../../lang/tensor.js";
import { tensor } from "../../lang/tensors.js";
import { describe, Traced } from "../../lang/traced.js";
import { isRecord, mapTree } from "../../lang/tree.js";
import type { Num } from "../../lang/value.js";
import { flat } from "./packing.js";

/** A `[low, high]` for each unknown, in their order; for an object of unknowns, by their names. */
export type Bounds =
  readonly Num[] | readonly (readonly Num[])[] | Traced | { readonly [name: string]: Bounds };

export type Box = Record<"low" | "high", Tensor>;

/** @param unknowns The unknowns, in the structure that the user gave them. */
export function boxOf(bounds: Bounds | undefined, unknowns: unknown): Box {
  const pairs = pairsOf(bounds, unknowns, "bounds").reshape(-1, 2);
  const [low, high] = [0, 1].map((side) => pairs.slice(null, side));
  low.nodes.forEach(({ constant: least }, k) => {
    const most = high.nodes[k].constant;
    if (least === undefined || most === undefined || least <= most) return;
    throw new RangeError(`Bounds are [low, high], but unknown ${k} has [${least}, ${most}].`);
  });
  return { low, high };
}

function pairsOf(bounds: unknown, unknowns: unknown, path: string): Tensor {
  let count = 0;
  mapTree(unknowns, (leaf) => (count += sizeOf(leaf.shape)));
  if (bounds === undefined) return flat(Array.from({ length: count }, () => [-Infinity, Infinity]));
  if (isRecord(bounds) && isRecord(unknowns)) {
    const stray = Object.keys(bounds).find((name) => !(name in unknowns));
    if (stray !== undefined) throw new TypeError(`${path}.${stray} is not among the unknowns.`);
    return flat(
      Object.keys(unknowns).map((name) => pairsOf(bounds[name], unknowns[name], `${path}.${name}`)),
    );
  }
  const given = Array.isArray(bounds) || bounds instanceof Traced ? tensor(bounds as Tensor) : null;
  if (given?.shape.at(-1) === 2 && given.size === 2 * count) return flat(given);
  throw new RangeError(
    `${path} must be a [low, high] for each of ${count} unknowns, but got ${describe(bounds)}. An open end is Infinity or -Infinity.`,
  );
}
