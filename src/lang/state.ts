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

function variableLike(initial: Vector | Tensor, declaration: Declaration): Traced {
  const { shape, nodes } = initial;
  const isFixed = ({ variable, op }: Node): boolean =>
    op !== Op.parameter && (!variable || variable.isData === true);
  if (!new Order(nodes).nodes.every(isFixed) || nodes.some(({ kind }) => kind === "bool")) {
    throw new TypeError(
      `A state starts from constant numbers, but ${describe(initial)} holds others. Get them with evaluate().`,
    );
  }
  const data = interpret(nodes);
  const numbers = Float64Array.from(typeof data[0] === "object" ? data[0] : (data as number[]));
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
