/** `state`: values that outlive a run. */
import { interpret } from "../graph/interpreter.js";
import { type Node, variableNode } from "../graph/node.js";
import { type Kind, Op } from "../graph/operations.js";
import { Order } from "../graph/order.js";
import { refuseExtra } from "./arguments.js";
import { LONGEST_SELECTION } from "./gather.js";
import type { Next } from "./loops.js";
import { nest, type Nested } from "./nested.js";
import { Tensor } from "./tensor.js";
import { UNROLL_LIMIT } from "./tensor-storage.js";
import { describe, Traced } from "./traced.js";
import { conform } from "./tree.js";
import { type Bool, type Int, Value } from "./value.js";
import {
  checkedValue,
  type Declaration,
  declarationOf,
  floatVariable,
  scalarVariable,
  type VariableSettings,
  wholeVariable,
} from "./variable.js";
import { Vector } from "./vector.js";

/** A value that a program keeps from one run to the next. */
export type State<T> = T & {
  /** Sets what the next run starts from. It applies to the programs compiled after this call. */
  update(next: Next<T>): void;
};

/** The id of the state in each call of `update`. A flag in its place would outlive an interrupt. */
const updatedIds: number[] = [];

/**
 * Traces a branch or a step. An update there would happen once in every run, however often that
 * code is reached, so it is refused for the states that are older than `oldestId`.
 */
export function withoutUpdates<R>(place: string, oldestId: number, trace: () => R): R {
  const before = updatedIds.length;
  const result = trace();
  if (updatedIds.slice(before).every((id) => id >= oldestId)) return result;
  throw new TypeError(
    `A state cannot be updated inside ${place}, since it moves on exactly once in every run. ` +
      "Return its next value, and call update() on that outside.",
  );
}

function asState<T extends Traced>(input: T): State<T> {
  const value = input.withNodes(
    input.nodes.map((node) =>
      variableNode({ ...node.variable!, isState: true }, node.kind, node.shape),
    ),
  ) as T;
  const update = (next: unknown): void => {
    conform(next, value, "A state's next value").forEach(
      (node, i) => (value.nodes[i].variable!.next = node),
    );
    if (value.nodes.length > 0) updatedIds.push(value.nodes[0].id);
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
/** A state that starts as a constant vector or tensor. A long one is updated in place by `with`. */
export function state<T extends Vector | Tensor>(initial: T, settings?: VariableSettings): State<T>;
export function state(initial: unknown, settings?: VariableSettings): unknown {
  refuseExtra("state(initial, settings)", arguments, 2);
  const plain = ArrayBuffer.isView(initial) ? Array.from(initial as Float64Array) : initial;
  const declaration = declarationOf(settings);
  if (plain instanceof Vector || plain instanceof Tensor)
    return asState(variableLike(plain, declaration));
  if (plain instanceof Traced) checkedValue(plain, "float", declaration);
  return asState(floatVariable(plain, declaration, Infinity));
}

/** A matrix of up to this many rows is more likely a covariance than a buffer, and is best unrolled. */
const MOST_UNROLLED_ROWS = 32;

/** The numbers of a vector or tensor that depends on no variable, in row-major order. */
export function constantNumbers(traced: Traced): Float64Array | undefined {
  const { nodes } = traced;
  const isFixed = ({ variable, op }: Node): boolean =>
    op !== Op.parameter && (!variable || variable.isData === true);
  if (!new Order(nodes).nodes.every(isFixed) || nodes.some(({ kind }) => kind === "bool"))
    return undefined;
  const data = interpret(nodes);
  return Float64Array.from(typeof data[0] === "object" ? data[0] : (data as number[]));
}

function variableLike(initial: Vector | Tensor, declaration: Declaration): Traced {
  const { shape } = initial;
  const numbers = constantNumbers(initial);
  if (!numbers) {
    throw new TypeError(
      `A state starts from constant numbers, but ${describe(initial)} holds others. Get them with evaluate().`,
    );
  }
  const isLong = numbers.length > LONGEST_SELECTION && shape[0] > MOST_UNROLLED_ROWS;
  const variable =
    isLong || numbers.length > UNROLL_LIMIT
      ? wholeVariable(numbers, shape, declaration)
      : floatVariable(
          nest(shape, (i) => numbers[i]),
          declaration,
        );
  return initial.withNodes(variable.nodes);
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
