/** `variable`: the inputs of a program. */
import { variableNode } from "../graph/node.js";
import { describe } from "./traced.js";
import { type Bool, type Int, Value } from "./value.js";
import { Vector } from "./vector.js";

function floatVariable(initial: unknown, name?: string): Value {
  if (typeof initial !== "number") {
    throw new TypeError(`A variable starts from numbers, but got ${describe(initial)}.`);
  }
  return new Value(variableNode({ initial, name }));
}

/** An input that `writeValue` can change between runs, with no recompilation. */
export function variable(initial: number, name?: string): Value;
/** A vector of inputs. */
export function variable(initial: readonly number[], name?: string): Vector;
export function variable(initial: number | readonly number[], name?: string): Value | Vector {
  if (!Array.isArray(initial)) return floatVariable(initial, name);
  return new Vector(initial.map((x, i) => floatVariable(x, name && `${name}[${i}]`).node));
}

/** A 32-bit integer input. */
variable.int = (initial: number, name?: string): Int =>
  new Value(variableNode({ initial, name }, "int"));

/** A boolean input. */
variable.bool = (initial: boolean, name?: string): Bool =>
  new Value(variableNode({ initial: Number(initial), name }, "bool"));
