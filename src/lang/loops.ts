/** Machine loops: a step is traced once, and its code does not grow with the count. */
import { makeCountedLoop, makeLoop } from "../graph/bodies.js";
import { dense, type Layout, sliced } from "../graph/layout.js";
import { is, type Node, sizeOf, upcomingId } from "../graph/node.js";
import { originOf, renamedArray } from "../graph/updates.js";
import { callWithIndex, checkedOptions, refuseExtra } from "./arguments.js";
import { conditionOf } from "./branches.js";
import { onOwnInputs } from "./own-inputs.js";
import * as scalar from "./scalar.js";
import { withoutUpdates } from "./state.js";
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
import { describe, fresh, type Traced } from "./traced.js";
import { conform, mapTree, nodesOf, type Plain, type TracedTree, withNodes } from "./tree.js";
import { type Bool, type Int, type Num, Value } from "./value.js";
import type { Vector } from "./vector.js";

/** What a state is without its `update`, which nothing that is computed from it has. */
type Stateless<T> = T extends { update(next: never): void }
  ? T extends Value<infer K>
    ? Value<K>
    : T extends Vector
      ? Vector
      : Tensor
  : T;

/**
 * What may stand for `T` as a next value: its traced or its plain form, part by part. The checker
 * cannot tell that `(i + 1) % n` is an int, so that is checked while tracing.
 */
export type Next<T> = T extends Traced
  ? | Stateless<T>
    | T
    | Plain<T>
    | (T extends Vector ? readonly Num[] : T extends Int ? Value : never)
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
  refuseExtra("loop(count, initial, step)", arguments, 3);
  return traceLoop(count, initial, step, false).final;
}

/** As `loop`, and `history` holds the carry after each step, along a new first axis. */
export function scan<T>(
  count: number,
  initial: T,
  step: NoInfer<Step<T>>,
): { final: TracedTree<T>; history: History<T> } {
  refuseExtra("scan(count, initial, step)", arguments, 3);
  const { final, collected } = traceLoop(count, initial, step, true);
  let next = 0;
  const history = mapTree(
    final,
    (leaf) =>
      new Tensor(historyOf(leaf, count, collected.slice(next, (next += leaf.nodes.length)))),
  );
  return { final, history: history as History<T> };
}

/** The settings of `loopWhile`. */
export interface LoopWhileOptions {
  /** The most steps that it may take, which bounds the program's time and memory. */
  maxSteps: number;
}

/** What `loopWhile` gives. */
export interface LoopWhileResult<T> {
  /** The carry after the last step. */
  value: TracedTree<T>;
  /** How many steps were taken. */
  steps: Int;
  /** False if the condition still held after `maxSteps` steps. */
  finished: Bool;
}

/**
 * Applies `step` for as long as `condition` holds, in a machine loop that then stops.
 *
 * ```ts
 * const isFar = (x: Value) => abs(x * x - 2) > 1e-12;
 * const { value, steps, finished } = loopWhile(1, isFar, (x) => (x + 2 / x) / 2, { maxSteps: 50 });
 * ```
 */
export function loopWhile<T>(
  initial: T,
  condition: NoInfer<(carry: TracedTree<T>, steps: Int) => Bool | boolean>,
  step: NoInfer<Step<T>>,
  options: LoopWhileOptions,
): LoopWhileResult<T> {
  refuseExtra("loopWhile(initial, condition, step, options)", arguments, 4);
  const { maxSteps } = checkedOptions("loopWhile", options ?? {}, ["maxSteps"]);
  checkCount(maxSteps, "loopWhile() needs { maxSteps }, which");
  checkStep(step);
  if (typeof condition !== "function") {
    throw new TypeError(
      `A loop's condition must be a function (carry) => bool, but got ${describe(condition)}.`,
    );
  }
  const holds = (carry: TracedTree<T>, steps: Node): Node =>
    conditionOf(
      onOwnInputs(carry, (own) => condition(own, new Value(steps))),
      "A loop's condition",
    );

  const { start, results } = carried(initial, (start, first, advance) => {
    const zero = scalar.asInt(0);
    const state = [holds(withNodes(start, first), zero), zero, ...first];
    if (maxSteps === 0 || state[0].constant === 0) return state;
    const next = ([, steps, ...carries]: Node[]): Node[] => {
      const [after, taken] = [advance(step, carries, steps), scalar.add(steps, 1)];
      return [holds(withNodes(start, after), taken), taken, ...after];
    };
    return makeLoop(maxSteps, state, next, 0);
  });
  const [running, steps, ...last] = results;
  return {
    value: withNodes(start, last),
    steps: new Value(steps),
    finished: new Value(scalar.not(running)),
  };
}

function checkCount(count: number, subject: string): void {
  if (Number.isInteger(count) && count >= 0 && count <= MAX_STEPS) return;
  throw new RangeError(
    `${subject} must be a plain whole number from 0 to ${MAX_STEPS}, but got ${describe(count)}.`,
  );
}

function checkStep(step: unknown): void {
  if (typeof step === "function") return;
  throw new TypeError(
    `A loop's step must be a function (carry, index) => next, but got ${describe(step)}.`,
  );
}

function traceLoop<T>(
  count: number,
  initial: T,
  step: Step<T>,
  collects: boolean,
): { final: TracedTree<T>; collected: Node[] } {
  checkCount(count, "A loop's count");
  checkStep(step);
  const { start, results } = carried(initial, (_, first, advance) => {
    if (count === 0) return first;
    return makeCountedLoop(count, first, (carries, index) => {
      const next = advance(step, carries, index);
      return collects ? [...next, ...next] : next;
    });
  });
  const { length } = nodesOf(start);
  return { final: withNodes(start, results.slice(0, length)), collected: results.slice(length) };
}

/** Traces a step on the nodes of a carry, and gives those of the next. */
type Advance<T> = (step: Step<T>, carries: readonly Node[], index: Node) => Node[];

/**
 * Traces a loop with each part of its carry in the right form. A large tensor is carried whole,
 * however it was made. So is whatever the step turns out to update at a traced index, and the loop is
 * then traced once more.
 */
function carried<T>(
  initial: T,
  trace: (start: T, first: Node[], advance: Advance<T>) => Node[],
): { start: T; results: Node[] } {
  const keptWhole = (leaf: Traced): Traced => leaf.withNodes([wholeOf(leaf)]);
  let start = mapTree(initial, (leaf) =>
    leaf instanceof Tensor && leaf.size > UNROLL_LIMIT ? keptWhole(leaf) : leaf,
  ) as T;
  for (;;) {
    const oldestId = upcomingId();
    let next: readonly Node[] = [];
    const results = trace(start, nodesOf(start), (step, carries, index) => {
      const returned: unknown = withoutUpdates("a loop", oldestId, () =>
        callWithIndex(step, withNodes(start, carries), new Value<"int">(index)),
      );
      if (returned === undefined)
        throw new TypeError("A loop's step must return the next carry, but it returned nothing.");
      return (next = conform(returned, start, "The next carry"));
    });
    let [position, isSettled] = [0, true];
    const revised = mapTree(start, (leaf) => {
      const own = next[(position += leaf.nodes.length) - 1];
      if (leaf.nodes.length < 2 || !own || !isElementOfUpdate(own, leaf)) return leaf;
      isSettled = false;
      return keptWhole(leaf);
    });
    if (isSettled) return { start, results: results.map((node) => fresh(node, oldestId)) };
    start = revised as T;
  }
}

/** Whether a scalar was read from a whole array that is an update of something unrolled like `leaf`. */
function isElementOfUpdate(node: Node, leaf: Traced): boolean {
  if (!is(node, "view") || sizeOf(node.inputs[0].shape) !== sizeOf(leaf.shape)) return false;
  let [array] = node.inputs;
  while (renamedArray(array)) array = renamedArray(array)!;
  return originOf(array) !== array && is(originOf(array), "assemble");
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
