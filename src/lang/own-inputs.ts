/** Calls a function so that it means the same on traced values as it does on numbers. */
import { substitute } from "../graph/copying.js";
import { is, type Node, upcomingId } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { aliasOf } from "../graph/structures.js";
import { fresh, isRecord, Traced } from "./traced.js";

/** A tree with other nodes in its traced parts. Everything else, numbers included, stays as it is. */
export function mapNodes(tree: unknown, replace: (node: Node) => Node): unknown {
  if (tree instanceof Traced) return tree.withNodes(tree.nodes.map((node) => replace(node)));
  if (Array.isArray(tree)) return tree.map((item) => mapNodes(item, replace));
  if (!isRecord(tree)) return tree;
  return Object.fromEntries(
    Object.entries(tree).map(([key, item]) => [key, mapNodes(item, replace)]),
  );
}

/**
 * Calls `fn` on a tree in which each traced element is a node of its own, even if it is a constant or
 * stands there twice. So a derivative inside `fn` sees the uses of one argument and no others.
 * Afterwards the constants go back in, to fold, and so do whole arrays, to be fused.
 */
export function onOwnInputs<A, R>(args: A, fn: (own: A) => R): R {
  const oldestId = upcomingId();
  const originals = new Map<Node, Node>();
  const own = mapNodes(args, (node) => {
    const copy = aliasOf(node);
    if (node.shape || is(node, "constant")) originals.set(copy, node);
    return copy;
  });
  const result = fn(own as A);
  const traced: Node[] = [];
  mapNodes(result, (node) => traced[traced.push(node) - 1]);
  const final = originals.size > 0 ? substitute(traced, originals) : traced;
  let next = 0;
  return mapNodes(result, () => fresh(final[next++], oldestId)) as R;
}

/** The number in a scalar that is a constant, or stands for one in such a call. */
export function constantBehind(node: Node): number | undefined {
  let source = node;
  while (source.op === Op.copy) source = source.a!;
  return source.constant;
}
