/** `Tensor`: a traced array with any number of axes. */
import type { Datum } from "../graph/interpreter.js";
import { dense, sliced, withAxes } from "../graph/layout.js";
import { type FloatArray, type Node, type Shape, sizeOf } from "../graph/node.js";
import { checkedOptions, refuseExtra } from "./arguments.js";
import { Collection } from "./collection.js";
import { checkedPositions, taken, updated } from "./gather.js";
import { checkedAxis, indexed, type Slice, sliceLayout, windowed } from "./indexing.js";
import { storageFrom } from "./literals.js";
import { type IntArray, isIntArray, nest, type Nested } from "./nested.js";
import * as reductions from "./reductions.js";
import type { Axes, ReductionOptions, VarianceOptions } from "./reductions.js";
import { matrixProduct } from "./products.js";
import * as scalar from "./scalar.js";
import {
  checkedShape,
  combined,
  isWhole,
  type Storage,
  summed,
  UNROLL_LIMIT,
  unrolled,
  viewed,
} from "./tensor-storage.js";
import { describe, formatShape, toScalar, Traced } from "./traced.js";
import { type Bool, type Int, type Num, Value } from "./value.js";
import { Vector } from "./vector.js";

/** Nested arrays whose depth the checker does not know, so that any indexing is allowed. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type TensorValue = any[];

/** What a tensor can be made from. */
export type TensorLike =
  Tensor | Vector | Float64Array | Float32Array | IntArray | Num | Nested<Num | Vector | Tensor>;

/**
 * A traced array with any number of axes. Operators apply elementwise and broadcast as in NumPy.
 * A small tensor is unrolled into scalars; a large one stays whole and compiles to vector loops.
 */
export class Tensor extends Collection<TensorValue> {
  /** `t[i]` is a part along the first axis, and a `Value` if that was the last: `m[0][1]`. */
  readonly [index: number]: TensorValue[number];

  /** @internal */
  readonly storage: Storage;

  /** @internal */
  constructor(storage: Storage) {
    super();
    this.storage = storage;
  }

  get precedence(): 3 {
    return 3;
  }

  get shape(): Shape {
    return this.storage.shape;
  }

  /** The number of axes. */
  get rank(): number {
    return this.shape.length;
  }

  /** The number of elements. */
  get size(): number {
    return sizeOf(this.shape);
  }

  /** Whether this wraps a typed array, and so has `data`. */
  get hasData(): boolean {
    return this.nodes[0]?.variable?.isData === true;
  }

  /** The typed array that this wraps, in row-major order. It is the array itself, not a copy. */
  get data(): FloatArray {
    if (this.hasData) return this.nodes[0].variable!.initial as FloatArray;
    throw new TypeError(
      `A ${this.toString()} wraps no typed array. Get its numbers with evaluate().`,
    );
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return this.storage.nodes;
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Tensor {
    return new Tensor({ shape: this.shape, nodes });
  }

  /** @internal */
  toPlain(data: readonly Datum[]): TensorValue {
    const whole = isWhole(this.storage);
    const numbers = (whole ? data[0] : data) as ArrayLike<number>;
    const element = (i: number): number | boolean =>
      this.nodes[whole ? 0 : i].kind === "bool" ? numbers[i] !== 0 : numbers[i];
    return nest(this.shape, element) as TensorValue;
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Tensor {
    return new Tensor(
      combined(
        fn,
        operands.map((x) => (x instanceof Traced ? x : (toScalar(x) as number | boolean))),
      ),
    );
  }

  /** The parts along the first axis, such as a matrix's rows. */
  *[Symbol.iterator](): Iterator<TensorValue[number]> {
    for (let i = 0; i < this.shape[0]; i++) yield this[i];
  }

  /** What it is, in words; for its numbers, use `evaluate`. */
  override toString(): string {
    return `traced tensor of shape ${formatShape(this.shape)}`;
  }

  /**
   * One element, with an index for each axis. A negative number counts from the end. An index may
   * be traced, such as a loop's counter; it is then clamped to its axis.
   */
  at(...indices: Num[]): Value {
    if (indices.length === this.rank) return new Value(indexed(this.storage, indices).nodes[0]);
    throw new RangeError(
      `A tensor of shape ${formatShape(this.shape)} needs ${this.rank} indices, but got ${indices.length}. For a part of it, use row() or slice().`,
    );
  }

  /** A row of a matrix. The index may be traced, as in `at`. */
  row(index: Num): Vector {
    refuseExtra(".row(index)", arguments, 1);
    return new Vector(unrolled(indexed(this.matrix("row()"), [index])));
  }

  /** A column of a matrix. The index may be traced, as in `at`. */
  column(index: Num): Vector {
    refuseExtra(".column(index)", arguments, 1);
    this.matrix("column()");
    return this.transpose().row(index);
  }

  /** A part, with one `Slice` an axis: `t.slice([1, -1], null, 0)` is NumPy's `t[1:-1, :, 0]`. */
  slice(...slices: Slice[]): Tensor {
    return new Tensor(viewed(this.storage, sliceLayout(this.shape, slices)));
  }

  /**
   * A copy with one part replaced: `t.with(i, row)`, or `t.with([i, j], x)`. An index may be traced,
   * and is then clamped. A large tensor that nothing else reads any more is updated in place.
   */
  with(indices: Num | readonly Num[], part: TensorLike | Bool | boolean): Tensor {
    refuseExtra(".with(indices, part)", arguments, 2);
    const positions =
      Array.isArray(indices) || indices instanceof Vector ? [...indices] : [indices];
    return new Tensor(updated(this.storage, positions, storageFrom(part)));
  }

  /** The parts at these positions along an axis, as NumPy's `take`. A traced position is clamped. */
  take(indices: TensorLike, axis = 0): Tensor {
    refuseExtra(".take(indices, axis)", arguments, 2);
    const positions = checkedPositions(
      isIntArray(indices) ? [...indices] : indices,
      this.shape,
      axis,
    );
    return new Tensor(taken(this.storage, storageFrom(positions), axis));
  }

  /** `length` consecutive parts along an axis. A traced start is clamped so that they all exist. */
  window(start: Num, length: number, axis = 0): Tensor {
    refuseExtra(".window(start, length, axis)", arguments, 3);
    return new Tensor(windowed(this.storage, start, length, axis));
  }

  /** The same elements in another shape. One extent may be −1, for whatever is left. */
  reshape(shape: Shape): Tensor;
  reshape(...shape: number[]): Tensor;
  reshape(...args: (number | Shape)[]): Tensor {
    const given = args.flat();
    const open = given.indexOf(-1);
    const shape = open < 0 ? given : given.with(open, this.size / -sizeOf(given));
    if (sizeOf(shape) !== this.size || !shape.every(Number.isInteger)) {
      throw new RangeError(
        `Cannot reshape ${formatShape(this.shape)}, which has ${this.size} elements, to ${formatShape(given)}.`,
      );
    }
    return new Tensor(viewed(this.storage, dense(checkedShape(shape))));
  }

  /** The elements along one axis, in row-major order. */
  flatten(): Tensor {
    refuseExtra(".flatten()", arguments, 0);
    return this.reshape(this.size);
  }

  /** The tensor with its axes in this order; by default, reversed. */
  transpose(...axes: number[]): Tensor {
    const { shape } = this;
    const order =
      axes.length > 0 ? axes.map((axis) => checkedAxis(axis, shape)) : [...shape.keys()].reverse();
    if (order.length !== this.rank || new Set(order).size !== this.rank) {
      throw new RangeError(
        `To transpose shape ${formatShape(shape)}, name each axis once, not ${formatShape(axes)}.`,
      );
    }
    return new Tensor(viewed(this.storage, withAxes(dense(shape), order)));
  }

  /** The transpose. */
  get T(): Tensor {
    return this.transpose();
  }

  /** The elements of a matrix's main diagonal. */
  diagonal(): Tensor {
    refuseExtra(".diagonal()", arguments, 0);
    const [rows, columns] = this.matrix("diagonal()").shape;
    return new Tensor(
      viewed(this.storage, sliced(dense([this.size]), 0, 0, Math.min(rows, columns), columns + 1)),
    );
  }

  /** The sum of a matrix's main diagonal. */
  trace(): Value {
    refuseExtra(".trace()", arguments, 0);
    this.matrix("trace()");
    return this.diagonal().sum();
  }

  /** The sum of all elements. */
  sum(): Value;
  /** The sums along one axis, or along several. `keepDims` leaves those axes, with extent 1. */
  sum(axis: number | readonly number[], options?: { keepDims?: boolean }): Tensor;
  sum(axis?: Axes, options: ReductionOptions = {}): Value | Tensor {
    refuseExtra(".sum(axis, options)", arguments, 2);
    const axes = reductions.checkedAxes(axis, this.shape);
    const shape = reductions.reducedShape("sum", this.shape, axes, options);
    const sums =
      axis === undefined
        ? summed(this.flatten().storage, 0)
        : axes.reduceRight((part, each) => summed(part, each), this.storage);
    return reduction(viewed(sums, dense(shape)), axis);
  }

  /** The mean of all elements. */
  mean(): Value;
  /** The means along one axis, or along several. `keepDims` leaves those axes, with extent 1. */
  mean(axis: number | readonly number[], options?: { keepDims?: boolean }): Tensor;
  mean(axis?: Axes, options: ReductionOptions = {}): Value | Tensor {
    refuseExtra(".mean(axis, options)", arguments, 2);
    const sums: Value | Tensor = this.sum(axis!, checkedOptions("mean", options, ["keepDims"]));
    return sums.div(this.size / sizeOf(sums.shape));
  }

  /** The largest element; NaN if any is. */
  max(): Value;
  /** The largest elements along one axis, or along several. */
  max(axis: Axes, options?: ReductionOptions): Tensor;
  max(axis?: Axes, options?: ReductionOptions): Value | Tensor {
    refuseExtra(".max(axis, options)", arguments, 2);
    return reduction(
      reductions.reduced("max", this.storage, reductions.largest, axis, options),
      axis,
    );
  }

  /** The smallest element; NaN if any is. */
  min(): Value;
  /** The smallest elements along one axis, or along several. */
  min(axis: Axes, options?: ReductionOptions): Tensor;
  min(axis?: Axes, options?: ReductionOptions): Value | Tensor {
    refuseExtra(".min(axis, options)", arguments, 2);
    return reduction(
      reductions.reduced("min", this.storage, reductions.smallest, axis, options),
      axis,
    );
  }

  /** The position of the first largest element, or of the first NaN, in row-major order. */
  argmax(): Int;
  /** The positions of the largest elements along one axis. */
  argmax(axis: number, options?: ReductionOptions): Tensor;
  argmax(axis?: Axes, options?: ReductionOptions): Value | Tensor {
    refuseExtra(".argmax(axis, options)", arguments, 2);
    return reduction(
      reductions.reduced("argmax", this.storage, reductions.positionOfLargest, axis, options),
      axis,
    );
  }

  /** The position of the first smallest element, or of the first NaN, in row-major order. */
  argmin(): Int;
  /** The positions of the smallest elements along one axis. */
  argmin(axis: number, options?: ReductionOptions): Tensor;
  argmin(axis?: Axes, options?: ReductionOptions): Value | Tensor {
    refuseExtra(".argmin(axis, options)", arguments, 2);
    return reduction(
      reductions.reduced("argmin", this.storage, reductions.positionOfSmallest, axis, options),
      axis,
    );
  }

  /** The root of the sum of the squares of all elements. Its gradient at zero is 0. */
  norm(): Value;
  /** The Euclidean lengths along one axis, or along several. */
  norm(axis: Axes, options?: ReductionOptions): Tensor;
  norm(axis?: Axes, options?: ReductionOptions): Value | Tensor {
    refuseExtra(".norm(axis, options)", arguments, 2);
    return reduction(
      reductions.reduced("norm", this.storage, reductions.norm, axis, options),
      axis,
    );
  }

  /** The mean square distance of the elements from their mean. */
  variance(): Value;
  /** The variances along one axis, or along several. */
  variance(axis: Axes, options?: VarianceOptions): Tensor;
  /** The mean square distance of the elements from their mean, with settings. */
  variance(axis: undefined, options: { ddof?: number }): Value;
  variance(axis?: Axes, options?: VarianceOptions): Value | Tensor {
    refuseExtra(".variance(axis, options)", arguments, 2);
    return reduction(reductions.variance(this.storage, axis, options), axis);
  }

  /** The running sums along an axis; with none, along all elements in row-major order. */
  cumsum(axis?: number): Tensor {
    refuseExtra(".cumsum(axis)", arguments, 1);
    return new Tensor(reductions.runningSums(this.storage, axis));
  }

  /** The product of this matrix with a vector. */
  matmul(other: Vector): Vector;
  /**
   * The matrix product. An operand with one axis is a row on the left and a column on the right.
   * One with more than two is a stack of matrices, and its leading axes broadcast.
   */
  matmul(other: Tensor): Tensor;
  matmul(other: Vector | Tensor): Vector | Tensor {
    refuseExtra(".matmul(other)", arguments, 1);
    if (other instanceof Vector) {
      const product = this.matmul(new Tensor(other)).flatten();
      return product.size > UNROLL_LIMIT ? new Vector(product.nodes) : product.toVector();
    }
    if (!(other instanceof Tensor)) {
      throw new TypeError(`matmul() takes a tensor or a vector, but got ${describe(other)}.`);
    }
    return new Tensor(matrixProduct(this.storage, other.storage));
  }

  /** Applies a function to every element. For a large tensor it is traced only once. */
  map(fn: (element: Value) => Num): Tensor {
    const apply = (element: scalar.Scalar): Node =>
      scalar.toNode(toScalar(fn(new Value(element as Node))));
    return new Tensor(combined(apply, [this.storage]));
  }

  /** The elements as a vector, in row-major order. */
  toVector(): Vector {
    return new Vector(unrolled(this.storage));
  }

  /** The elements as nested arrays of traced values. */
  toArray(): TensorValue {
    const nodes = unrolled(this.storage);
    return nest(this.shape, (i) => new Value(nodes[i])) as TensorValue;
  }

  private matrix(caller: string): Storage {
    if (this.rank === 2) return this.storage;
    throw new RangeError(`${caller} needs a matrix, but the shape is ${formatShape(this.shape)}.`);
  }
}

/** A reduction of all axes gives a scalar, unless they are kept. */
function reduction(storage: Storage, axis: Axes | undefined): Value | Tensor {
  return axis === undefined && storage.shape.length === 0
    ? new Value(storage.nodes[0])
    : new Tensor(storage);
}

const isIndex = (key: string | symbol): boolean => typeof key === "string" && /^-?\d+$/.test(key);

// A tensor can have millions of rows, so `t[i]` is answered by a proxy behind the class's own methods.
Object.setPrototypeOf(
  Tensor.prototype,
  new Proxy(Object.create(Collection.prototype) as object, {
    get(inherited, key, tensor: Tensor): unknown {
      if (!isIndex(key)) return Reflect.get(inherited, key, tensor);
      return tensor.rank === 1 ? tensor.at(Number(key)) : tensor.slice(Number(key));
    },
    set(inherited, key, value, tensor): boolean {
      if (!isIndex(key)) return Reflect.set(inherited, key, value, tensor);
      throw new TypeError("A tensor cannot be changed. Make another, or write to its data.");
    },
  }),
);
