/** The reverse rules of operations on whole arrays. */
import type { Structure } from "../graph/node.js";
import { accumulate, transpose } from "../graph/structures.js";
import type { Backward } from "./adjoints.js";
import { noRuleFor } from "./forward-arrays.js";
import { absentLike, Slope } from "./slope.js";

export function backThroughView(
  node: Structure<"view">,
  { given: [own], adjoints }: Backward,
): void {
  const [array, ...indices] = node.inputs;
  if (adjoints.wants(array))
    adjoints.add(array, own!.addedTo(adjoints.take(array), array, node.detail, indices));
}

export function backThroughAccumulate(
  { inputs: [array, terms, ...indices], detail }: Structure<"accumulate">,
  { given: [own], adjoints }: Backward,
): void {
  if (detail.combiner === "max" || detail.combiner === "min") throw noRuleFor(detail.combiner);
  if (adjoints.wants(terms)) adjoints.add(terms, own!.viewed(detail, indices));
  if (!adjoints.wants(array)) return;
  if (detail.combiner === "add") return adjoints.add(array, own);
  // What was overwritten had no effect.
  const rest = accumulate(own!.marked, absentLike(terms), detail, indices, "set");
  adjoints.add(array, new Slope(rest, true));
}

export function backThroughMatmul(
  { inputs: [a, b], detail: [left, right] }: Structure<"matmul">,
  { given: [own], adjoints }: Backward,
): void {
  if (adjoints.wants(a)) adjoints.add(a, own!.matmul(new Slope(transpose(b), right)));
  if (adjoints.wants(b)) adjoints.add(b, new Slope(transpose(a), left).matmul(own!));
}
