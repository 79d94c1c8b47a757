/** `Vector`: a row of traced scalars. */
import type { Datum } from "../graph/interpreter.js";
import type { Node, Shape } from "../graph/node.js";
import { Collection } from "./collection.js";
import * as scalar from "./scalar.js";
import { sumOf } from "./summation.js";
import { describe, formatShape, toScalar } from "./traced.js";
import { type Num, Value } from "./value.js";

/** A traced vector. It indexes with `v[0]`, destructures, and takes operators elementwise. */
export class Vector extends Collection<number[]> implements Iterable<Value> {
  readonly [index: number]: Value;

  /** @internal */
  private readonly elements: readonly Node[];

  /** @internal */
  constructor(nodes: readonly Node[]) {
    super();
    this.elements = nodes;
    nodes.forEach((node, i) => ((this as Record<number, Value>)[i] = new Value(node)));
  }

  /** The number of elements. */
  get length(): number {
    return this.elements.length;
  }

  get precedence(): 1 {
    return 1;
  }

  get shape(): Shape {
    return [this.length];
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return this.elements;
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Vector {
    return new Vector(nodes);
  }

  /** @internal */
  toPlain(data: readonly Datum[]): number[] {
    return data.map((datum, i) => this[i].toPlain([datum]));
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Vector {
    const columns = operands.map((x) => (x instanceof Vector ? this.matching(x) : toScalar(x)));
    return new Vector(
      this.elements.map((_, i) =>
        fn(...columns.map((x) => (x instanceof Vector ? x.nodes[i] : x))),
      ),
    );
  }

  *[Symbol.iterator](): Iterator<Value> {
    for (let i = 0; i < this.length; i++) yield this[i];
  }

  override toString(): string {
    return `traced vector of length ${this.length}`;
  }

  /** The sum of the elements. */
  sum(): Value {
    return new Value(sumOf(this.length, (i) => this.elements[i]));
  }

  /** The dot product with a vector of the same length. */
  dot(other: Vector): Value {
    const { nodes } = this.matching(other);
    return new Value(sumOf(this.length, (i) => scalar.mul(this.elements[i], nodes[i])));
  }

  private matching(other: Vector): Vector {
    if (!(other instanceof Vector)) {
      throw new TypeError(`Expected a vector, but got ${describe(other)}.`);
    }
    if (other.length === this.length) return other;
    throw new RangeError(
      `Shapes ${formatShape(this.shape)} and ${formatShape(other.shape)} do not match: ` +
        "the vectors must have the same length.",
    );
  }
}

/** A vector of numbers and traced values. The numbers are constants; see `variable` for inputs. */
export function vector(elements: Iterable<Num>): Vector {
  if (typeof elements?.[Symbol.iterator] !== "function") {
    throw new TypeError(`vector() takes an array, but got ${describe(elements)}.`);
  }
  return new Vector(Array.from(elements, (element) => scalar.toNode(toScalar(element))));
}
