/** The reference interpreter: slow, simple, and the oracle for every back end. */
import type { FloatArray, Node } from "./node.js";
import { Order } from "./order.js";

export type Precision = "f64" | "f32";

/** What a node evaluates to. Ints are numbers, and bools are 0 or 1. */
export type Datum = number | FloatArray;

export interface InterpreterOptions {
  readonly precision?: Precision;
  /** The value of a variable. By default it is the initial one. */
  readonly input?: (variable: Node) => Datum;
}

/** Evaluates `roots`. In f32 every float is rounded after every operation. */
export function interpret(roots: readonly Node[], options: InterpreterOptions = {}): Datum[] {
  const { precision = "f64", input = (node: Node) => node.variable!.initial } = options;
  const order = new Order(roots);
  const values: number[] = [];
  const valueOf = (node?: Node): number => (node ? values[order.indexOf(node)] : 0);
  for (const node of order.nodes) {
    const value = node.op.scalar
      ? node.op.evaluate(valueOf(node.a), valueOf(node.b), valueOf(node.c))
      : (node.constant ?? (input(node) as number));
    values.push(precision === "f32" && node.kind === "float" ? Math.fround(value) : value);
  }
  return roots.map(valueOf);
}
