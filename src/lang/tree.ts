/** Trees: traced values and numbers nested in arrays and plain objects, as functions pass them around. */
import type { Datum } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { sameShape } from "../graph/layout.js";
import { flattened, isList } from "./nested.js";
import { asInt, toNode } from "./scalar.js";
import { asFloats, isWhole, type Storage, storageOf, unrolled, wholeOf } from "./tensor-storage.js";
import { describe, formatShape, isRecord, Traced, typedArrayHint } from "./traced.js";
import { type Bool, Value } from "./value.js";

export type IsAny<T> = 0 extends 1 & T ? true : false;

/** `T` with every traced part replaced by its numbers. */
export type Plain<T> =
  IsAny<T> extends true
    ? T
    : T extends { readonly "~traced": infer P }
      ? P
      : T extends number
        ? number
        : T extends boolean
          ? boolean
          : { -readonly [K in keyof T]: Plain<T[K]> };

/** `T` with every number and boolean replaced by a traced value. */
export type TracedTree<T> =
  IsAny<T> extends true
    ? T
    : T extends Traced
      ? T
      : T extends number
        ? Value
        : T extends boolean
          ? Bool
          : { -readonly [K in keyof T]: TracedTree<T[K]> };

export { isRecord };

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
    `Expected traced values or numbers, alone or in arrays and objects, but got ${describe(tree)}${where}.${typedArrayHint(tree)}`,
  );
}

/** The traced values in a tree, in order. Numbers and booleans come as constants. */
export function leavesOf(tree: unknown): Traced[] {
  const leaves: Traced[] = [];
  mapTree(tree, (leaf) => leaves.push(leaf));
  return leaves;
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

/** The structure of a tree as text, such as `{x:[3],t:scalar}`, to report. */
export function signatureOf(tree: unknown): string {
  const shapes = mapTree(tree, (leaf) => (leaf.shape.length ? formatShape(leaf.shape) : "scalar"));
  return JSON.stringify(shapes).replaceAll('"', "");
}

/**
 * The nodes of `tree`, matched one to one with those of `model`. Arrays and vectors may stand for
 * each other, and a tensor is unrolled or made whole as the model is.
 *
 * @param subject Names `tree` in the error.
 * @param kind What to convert every node to; by default, the kind of the model's node.
 */
export function conform(tree: unknown, model: unknown, subject: string, kind?: Kind): Node[] {
  const nodes: Node[] = [];
  const match = (part: unknown, like: unknown): boolean => {
    if (Array.isArray(like)) {
      return isList(part) && part.length === like.length && like.every((x, i) => match(part[i], x));
    }
    if (isRecord(like)) {
      const keys = Object.keys(like);
      const fits = isRecord(part) && Object.keys(part).length === keys.length;
      return fits && keys.every((key) => key in part && match(part[key], like[key]));
    }
    const leaf = mapTree(like, (x) => x) as Traced;
    const elements =
      isList(part) && !(part instanceof Traced) ? flattened(part, leaf.shape) : undefined;
    const given = elements
      ? { shape: leaf.shape, nodes: nodesOf(elements) }
      : mapTree(part, (x) => x);
    if (!(elements || given instanceof Traced) || !sameShape((given as Storage).shape, leaf.shape))
      return false;
    const own = isWhole(leaf) ? [wholeOf(given as Storage)] : unrolled(given as Storage);
    own.forEach((node, i) => nodes.push(converted(node, kind ?? leaf.nodes[i].kind, subject)));
    return true;
  };
  if (match(tree, model)) return nodes;
  throw new RangeError(
    `${subject} must have the shape ${signatureOf(model)}, but has ${signatureOf(tree)}.`,
  );
}

/** An int can become a float, and a whole constant an int. */
function converted(node: Node, kind: Kind, subject: string): Node {
  if (node.kind === kind) return node;
  if (kind === "float" && node.kind === "int") return asFloats(storageOf(node)).nodes[0];
  if (kind === "int" && node.kind === "float" && Number.isInteger(node.constant))
    return asInt(node.constant!);
  throw new TypeError(`${subject} must hold a traced ${kind} where it has a ${node.kind}.`);
}
