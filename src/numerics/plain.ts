/** Gives a result the form of its arguments: numbers for numbers, and arrays for arrays. */
import type { Node } from "../graph/node.js";
import { Traced } from "../lang/traced.js";
import { type Num, Value } from "../lang/value.js";
import { Vector } from "../lang/vector.js";

/** Whether an argument holds no traced value, at any depth. */
export function isPlain(argument: unknown): boolean {
  return Array.isArray(argument) ? argument.every(isPlain) : !(argument instanceof Traced);
}

/** A vector if any argument is a vector or a tensor; otherwise an array, of numbers if it can be. */
export function elementsFor(args: readonly unknown[], nodes: readonly Node[]): Vector | Num[] {
  if (args.some((argument) => argument instanceof Traced)) return new Vector(nodes);
  return isPlain(args) ? nodes.map((node) => node.constant!) : nodes.map((node) => new Value(node));
}
