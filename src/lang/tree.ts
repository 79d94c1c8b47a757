/** Trees: traced values and numbers nested in arrays and plain objects, as functions pass them around. */
import type { Datum } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { toNode } from "./scalar.js";
import { describe, formatShape, Traced } from "./traced.js";
import { type Bool, Value } from "./value.js";

/** `T` with every traced part replaced by its numbers. */
export type Plain<T> = T extends { readonly "~traced": infer P }
  ? P
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : { -readonly [K in keyof T]: Plain<T[K]> };

/** `T` with every number and boolean replaced by a traced value. */
export type TracedTree<T> = T extends Traced
  ? T
  : T extends number
    ? Value
    : T extends boolean
      ? Bool
      : { -readonly [K in keyof T]: TracedTree<T[K]> };

export function isRecord(tree: unknown): tree is Record<string, unknown> {
  if (typeof tree !== "object" || tree === null) return false;
  // Objects from another realm have another Object.prototype, so compare depth and not identity.
  const prototype: unknown = Object.getPrototypeOf(tree);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Rebuilds a tree with each leaf replaced. Numbers and booleans arrive as constants. */
export function mapTree(
  tree: unknown,
  replace: (leaf: Traced, path: string) => unknown,
  path = "",
): unknown {
  if (tree instanceof Traced) return replace(tree, path);
  if (typeof tree === "number" || typeof tree === "boolean") {
    return replace(new Value<Kind>(toNode(tree)), path);
  }
  if (Array.isArray(tree)) return tree.map((item, i) => mapTree(item, replace, `${path}[${i}]`));
  if (isRecord(tree)) {
    return Object.fromEntries(
      Object.entries(tree).map(([key, item]) => [key, mapTree(item, replace, `${path}.${key}`)]),
    );
  }
  const where = path ? ` at ${path}` : "";
  throw new TypeError(
    `Expected traced values or numbers, alone or in arrays and objects, but got ${describe(tree)}${where}.`,
  );
}

/** The nodes of every leaf, in order. */
export function nodesOf(tree: unknown): Node[] {
  const nodes: Node[] = [];
  mapTree(tree, (leaf) => leaf.nodes.forEach((node) => nodes.push(node)));
  return nodes;
}

function distribute<T>(
  tree: unknown,
  items: readonly T[],
  use: (leaf: Traced, own: T[]) => unknown,
): unknown {
  let next = 0;
  return mapTree(tree, (leaf) => use(leaf, items.slice(next, (next += leaf.nodes.length))));
}

/** A tree like `tree`, over other nodes. The inverse of `nodesOf`. */
export function withNodes<T>(tree: T, nodes: readonly Node[]): TracedTree<T> {
  return distribute(tree, nodes, (leaf, own) => leaf.withNodes(own)) as TracedTree<T>;
}

/** The plain form of a tree, given what its nodes evaluated to. */
export function toPlain<T>(tree: T, data: readonly Datum[]): Plain<T> {
  return distribute(tree, data, (leaf, own) => leaf.toPlain(own)) as Plain<T>;
}

/** The structure of a tree as text, such as `{ x: [3], t: [] }`, to compare and to report. */
export function signatureOf(tree: unknown): string {
  const shapes = mapTree(tree, (leaf) => formatShape(leaf.shape));
  return JSON.stringify(shapes).replaceAll('"', "").replaceAll("[]", "scalar");
}
