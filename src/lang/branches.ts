/** `cond`: a machine branch. */
import { closeBranch } from "../graph/bodies.js";
import { sameShape } from "../graph/layout.js";
import { constant, type Node, upcomingId } from "../graph/node.js";
import { checkedFunction, refuseExtra } from "./arguments.js";
import type { Next } from "./loops.js";
import { toNode } from "./scalar.js";
import { withoutUpdates } from "./state.js";
import { isWhole } from "./tensor-storage.js";
import { describe, fresh, isRecord, Traced } from "./traced.js";
import { conform, mapTree, nodesOf, type TracedTree, withNodes } from "./tree.js";
import type { Bool } from "./value.js";

/** The node of something that must be one truth value. */
export function conditionOf(given: unknown, subject: string): Node {
  if (typeof given === "boolean") return toNode(given);
  const isBools = given instanceof Traced && given.nodes.every(({ kind }) => kind === "bool");
  if (isBools && given.shape.length === 0) return given.nodes[0];
  const hint = isBools ? " Reduce it with all() or any()." : " Compare it with something.";
  throw new TypeError(`${subject} must be one bool, but got ${describe(given)}.${hint}`);
}

/**
 * What one of two functions gives, decided anew at every run. Unlike with `iif`, the other one is
 * not computed. Both must give the same structure: traced values or numbers, in arrays and objects.
 *
 * ```ts
 * const y = cond(eq(mode, 1), () => expensive(z), () => 2 * z);
 * ```
 */
export function cond<T>(
  condition: Bool | boolean,
  whenTrue: () => T,
  whenFalse: () => NoInfer<T | Next<TracedTree<T>>>,
): TracedTree<T> {
  refuseExtra("cond(condition, whenTrue, whenFalse)", arguments, 3);
  const holds = conditionOf(condition, "The condition of cond()");
  const sides = [whenTrue, whenFalse].map((side) => checkedFunction(side, "cond"));
  const oldestId = upcomingId();
  if (holds.constant !== undefined) {
    const result = returnedBy(sides[holds.constant ? 0 : 1]);
    return withNodes(
      result as T,
      nodesOf(result).map((node) => fresh(node, oldestId)),
    );
  }
  const [first, second] = withoutUpdates("cond()", Infinity, () => sides.map(returnedBy));
  const model = wider(first, second);
  const traced = [first, second].map((side) =>
    conform(side, model, "What each function of cond() gives"),
  );
  return withNodes(model as T, closeBranch(holds, traced, oldestId));
}

function returnedBy(side: () => unknown): unknown {
  const result = side();
  if (result !== undefined) return result;
  throw new TypeError("Both functions of cond() must return a value, but one returned nothing.");
}

/** A tree that can hold either of two: a vector for an array, whole for unrolled, a float for an int. */
function wider(a: unknown, b: unknown): unknown {
  if (Array.isArray(a))
    return b instanceof Traced ? b : a.map((item, i) => wider(item, (b as unknown[])?.[i]));
  if (isRecord(a)) {
    return Object.fromEntries(
      Object.entries(a).map(([key, item]) => [key, wider(item, isRecord(b) ? b[key] : undefined)]),
    );
  }
  const first = mapTree(a, (leaf) => leaf) as Traced;
  const second = typeof b === "number" ? (mapTree(b, (leaf) => leaf) as Traced) : b;
  if (!(second instanceof Traced) || !sameShape(first.shape, second.shape)) return first;
  const kinds = [...first.nodes, ...second.nodes];
  const areInts =
    kinds.some(({ kind }) => kind === "int") &&
    kinds.every((x) => x.kind === "int" || Number.isInteger(x.constant));
  const { nodes } = isWhole(second) ? second : first;
  return first.withNodes(
    nodes.map(({ kind, shape }) =>
      constant(0, kind === "bool" ? kind : areInts ? "int" : "float", shape),
    ),
  );
}
