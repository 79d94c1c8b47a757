/** `RecordedFunction`: what `adfun` gives. */
import { counted, INSPECT } from "../../support/listing.js";
import { describe } from "../../lang/traced.js";
import type { Num, Value } from "../../lang/value.js";
import { toVector, type Vector } from "../../lang/vector.js";
import { Formulas } from "./formulas.js";
import { operationCount, optimized } from "./optimize.js";
import type { FlatFunction } from "./unroll.js";

/** An array of numbers and traced values, a typed array, or a vector. */
export type Row = readonly Num[] | Float64Array | Float32Array | Vector;

/** Numbers for plain arguments, and traced values for traced ones. */
type Entry<Arguments> = [Arguments] extends [ArrayLike<number>]
  ? number
  : Arguments extends ArrayLike<number>
    ? never
    : Arguments extends ArrayLike<Value>
      ? Value
      : Num;

const HIGHEST_ORDER = 1000;

/**
 * A recorded function F from Rⁿ to Rᵐ. It remembers a curve X(t) = x₀ + x₁t + x₂t² + …, which starts
 * at the recording point. On numbers its methods run as native code, compiled at the first call. If
 * an argument, or a coefficient of X that is used, is traced, then so are the results.
 */
export class RecordedFunction {
  /** The number n of inputs. */
  readonly domain: number;
  /** The number m of outputs. */
  readonly range: number;
  /** @internal */
  private formulas: Formulas;
  /** @internal */
  private readonly curve: (readonly Num[])[];

  /** @internal */
  constructor(flat: FlatFunction, point: readonly Num[]) {
    this.domain = point.length;
    this.range = flat.outputs.length;
    this.formulas = new Formulas(flat);
    this.curve = [point];
  }

  /** The number of operations in the recording. */
  get size(): number {
    return operationCount(this.formulas.flat.outputs);
  }

  /**
   * Sets coefficient `order` of X(t), and gives that Taylor coefficient of F(X(t)). Order 0 is the
   * value of F, order 1 a directional derivative, and order p a p-th derivative divided by p!.
   */
  forward<X extends Row>(order: number, coefficient: X): Entry<X>[] {
    this.checkOrder("forward", order, 0);
    const given = entriesOf(coefficient, this.domain, "x");
    const result = this.formulas.forward(order).call([...this.curve.slice(0, order), given]);
    this.curve[order] = given;
    return result as Entry<X>[];
  }

  /**
   * The gradient in x₀ of Taylor coefficient `order` − 1 of weights · F(X(t)). Order 1 is the
   * gradient of weights · F, and order 2 its Hessian times x₁.
   */
  reverse<W extends Row>(order: number, weights: W): Entry<W>[] {
    this.checkOrder("reverse", order, 1);
    const args = [...this.curve.slice(0, order), entriesOf(weights, this.range, "w")];
    return this.formulas.reverse(order).call(args) as Entry<W>[];
  }

  /** The m × n matrix of first derivatives at `x`. The curve X(t) stays as it is. */
  jacobian<X extends Row>(x: X): Entry<X>[][] {
    const args = [entriesOf(x, this.domain, "x")];
    return this.matrixOf(this.formulas.jacobian().call(args), this.range) as Entry<X>[][];
  }

  /** The n × n matrix of second derivatives of weights · F at `x`. The curve X(t) stays as it is. */
  hessian<X extends Row, W extends Row>(x: X, weights: W): Entry<X | W>[][] {
    const args = [entriesOf(x, this.domain, "x"), entriesOf(weights, this.range, "w")];
    return this.matrixOf(this.formulas.hessian().call(args), this.domain) as Entry<X | W>[][];
  }

  /**
   * Shrinks the recording: equal expressions are computed once, and a sum's like terms become one
   * multiple. That regroups such sums, so their last bits may change.
   */
  optimize(): void {
    const { flat } = this.formulas;
    this.formulas = new Formulas({ ...flat, outputs: optimized(flat.outputs) });
  }

  /** Its dimensions and its operation count, in words. */
  toString(): string {
    const { domain, range, size } = this;
    return `recorded function from R^${domain} to R^${range}, ${counted(size, "operation")}`;
  }

  /** @internal */
  [INSPECT](): string {
    return `<${this.toString()}>`;
  }

  /** @internal */
  private checkOrder(method: string, order: number, lowest: number): void {
    if (!Number.isInteger(order) || order < lowest || order > HIGHEST_ORDER) {
      throw new RangeError(
        `The order of ${method}() is a whole number from ${lowest} to ${HIGHEST_ORDER}, ` +
          `but got ${describe(order)}.`,
      );
    }
    if (order <= this.curve.length) return;
    throw new RangeError(
      `${method}(${order}, …) needs the coefficients of orders 0 to ${order - 1}. ` +
        `Call forward(${this.curve.length}, …) first.`,
    );
  }

  /** @internal */
  private matrixOf(entries: readonly Num[], rows: number): Num[][] {
    const { domain } = this;
    const matrix: Num[][] = [];
    for (let i = 0; i < rows; i++) matrix.push(entries.slice(i * domain, (i + 1) * domain));
    return matrix;
  }
}

/** A copy of an argument's entries. */
export function entriesOf(row: unknown, length: number | undefined, name: string): Num[] {
  const isNumbers = Array.isArray(row) && row.findIndex((x) => typeof x !== "number") < 0;
  const entries: Num[] =
    isNumbers || ArrayBuffer.isView(row) ? [...(row as number[])] : toVector(row).toArray();
  if (length === undefined || entries.length === length) return entries;
  throw new RangeError(
    `This function takes ${name} of length ${length}, but got length ${entries.length}.`,
  );
}
