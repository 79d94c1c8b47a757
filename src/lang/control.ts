/** What makes a program more than a formula: machine loops, and values that outlive a run. */
import { makeCountedLoop } from "../graph/bodies.js";
import { dense, type Layout, sliced } from "../graph/layout.js";
import { type Node, sizeOf, variableNode } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { Tensor } from "./tensor.js";
import {
  assembled,
  checkedShape,
  filled,
  isWhole,
  type Storage,
  storageOf,
  UNROLL_LIMIT,
  wholeOf,
} from "./tensor-storage.js";
import { describe, Traced } from "./traced.js";
import { conform, mapTree, nodesOf, type Plain, type TracedTree, withNodes } from "./tree.js";
import { type Bool, type Int, type Num, Value } from "./value.js";
import {
  checkedValue,
  declarationOf,
  floatVariable,
  scalarVariable,
  type VariableSettings,
} from "./variable.js";
import type { Vector } from "./vector.js";
import type { Nested } from "./nested.js";

/** What may stand for `T` as a next value: its traced or its plain form, part by part. */
export type Next<T> = T extends Traced
  ? T | Plain<T> | (T extends Vector ? readonly Num[] : never)
  : T extends number
    ? Num
    : T extends boolean
      ? Bool | boolean
      : { readonly [K in keyof T]: Next<T[K]> };

/** `T` with a tensor for each part, whose first axis counts the steps. */
export type History<T> = T extends Traced | number | boolean
  ? Tensor
  : { -readonly [K in keyof T]: History<T[K]> };

/** One step of a loop: from the carry and the step's number to the next carry. */
export type Step<T> = (carry: TracedTree<T>, index: Int) => Next<T>;

const MAX_STEPS = 2 ** 31 - 1;

/**
 * Applies `step` `count` times, in a machine loop whose code does not grow with the count. `step`
 * is traced once. The carry may be any traced values or numbers, in arrays and objects.
 *
 * ```ts
 * const root = loop(6, 1, (x) => (x + a / x) / 2);
 * ```
 */
export function loop<T>(count: number, initial: T, step: NoInfer<Step<T>>): TracedTree<T> {
  return traceLoop(count, initial, step, false).final;
}

/** As `loop`, and `history` holds the carry after each step, along a new first axis. */
export function scan<T>(
  count: number,
  initial: T,
  step: NoInfer<Step<T>>,
): { final: TracedTree<T>; history: History<T> } {
  const { final, collected } = traceLoop(count, initial, step, true);
  let next = 0;
  const history = mapTree(
    final,
    (leaf) =>
      new Tensor(historyOf(leaf, count, collected.slice(next, (next += leaf.nodes.length)))),
  );
  return { final, history: history as History<T> };
}

function traceLoop<T>(
  count: number,
  initial: T,
  step: Step<T>,
  collects: boolean,
): { final: TracedTree<T>; collected: Node[] } {
  if (!Number.isInteger(count) || count < 0 || count > MAX_STEPS) {
    throw new RangeError(
      `A loop's count must be a plain whole number from 0 to ${MAX_STEPS}, but got ${describe(count)}.`,
    );
  }
  if (typeof step !== "function") {
    throw new TypeError(
      `A loop's step must be a function (carry, index) => next, but got ${describe(step)}.`,
    );
  }
  // A large tensor is carried whole, however it was made.
  const start = mapTree(initial, (leaf) =>
    leaf instanceof Tensor && leaf.size > UNROLL_LIMIT
      ? new Tensor(storageOf(wholeOf(leaf)))
      : leaf,
  ) as T;
  const first = nodesOf(start);
  if (count === 0) return { final: withNodes(start, first), collected: [] };
  const results = makeCountedLoop(count, first, (carries, index) => {
    const returned: unknown = step(withNodes(start, carries), new Value(index));
    if (returned === undefined)
      throw new TypeError("A loop's step must return the next carry, but it returned nothing.");
    const next = conform(returned, start, "The next carry");
    return collects ? [...next, ...next] : next;
  });
  return {
    final: withNodes(start, results.slice(0, first.length)),
    collected: results.slice(first.length),
  };
}

/** Interleaves the arrays that were collected for each node of a leaf. */
function historyOf(leaf: Traced, count: number, collected: readonly Node[]): Storage {
  const shape = checkedShape([count, ...leaf.shape]);
  if (collected.length === 0) return filled(shape, 0);
  if (isWhole(leaf) || leaf.shape.length === 0) return storageOf(collected[0]);
  const column = (i: number): Layout =>
    sliced(dense([sizeOf(shape)]), 0, i, count, collected.length);
  return assembled(
    shape,
    collected.map(storageOf),
    collected.map((_, i) => column(i)),
  );
}

/** A value that a program keeps from one run to the next. */
export type State<T> = T & {
  /** Sets what the next run starts from. It applies to the programs compiled after this call. */
  update(next: Next<T>): void;
};

function asState<T extends Traced>(input: T): State<T> {
  const value = input.withNodes(
    input.nodes.map((node) => variableNode({ ...node.variable!, isState: true }, node.kind)),
  ) as T;
  const update = (next: unknown): void => {
    conform(next, value, "A state's next value").forEach(
      (node, i) => (value.nodes[i].variable!.next = node),
    );
  };
  return Object.assign(value, { update });
}

/**
 * A value that is kept from one run to the next, for filters and controllers. In expressions it is
 * the value at the start of a run; `readValue` gives the updated one, and `writeValue` resets it.
 *
 * ```ts
 * const average = state(0);
 * average.update(average + 0.1 * (sample - average));
 * ```
 */
export function state(initial: number, settings?: VariableSettings): State<Value>;
/** A vector that is kept from one run to the next. */
export function state(initial: readonly number[], settings?: VariableSettings): State<Vector>;
/** A tensor that is kept from one run to the next. */
export function state(initial: Nested<number>, settings?: VariableSettings): State<Tensor>;
export function state(initial: unknown, settings?: VariableSettings): unknown {
  const plain = ArrayBuffer.isView(initial) ? Array.from(initial as Float64Array) : initial;
  const declaration = declarationOf(settings);
  if (plain instanceof Traced) checkedValue(plain, "float", declaration);
  return asState(floatVariable(plain, declaration, Infinity));
}

function scalarState<K extends Kind>(
  kind: K,
  initial: unknown,
  settings?: VariableSettings,
): State<Value<K>> {
  return asState(new Value<K>(scalarVariable(initial, kind, declarationOf(settings))));
}

/** A 32-bit integer that is kept from one run to the next. */
state.int = (initial: number, settings?: VariableSettings): State<Int> =>
  scalarState("int", initial, settings);

/** A truth value that is kept from one run to the next. */
state.bool = (initial: boolean, name?: string): State<Bool> => scalarState("bool", initial, name);
