/** `Vector`: a row of traced scalars. */
import type { Datum } from "../graph/interpreter.js";
import type { Node, Shape } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { Collection } from "./collection.js";
import { indexed } from "./indexing.js";
import * as scalar from "./scalar.js";
import { sumOf } from "./summation.js";
import { describe, formatShape, toScalar, Traced } from "./traced.js";
import { type Bool, type Num, Value } from "./value.js";

/** A traced index selects among up to this many elements. More are looked up in memory. */
const LONGEST_SELECTION = 64;

/** A vector, or an array of numbers and traced values that stands for one. */
export type VectorLike = Vector | readonly Num[];

/** A traced vector. It indexes with `v[0]`, destructures, and takes operators elementwise. */
export class Vector extends Collection<number[]> implements Iterable<Value> {
  readonly [index: number]: Value;

  /** @internal */
  private readonly elements: readonly Node[];
  /** The elements that have been asked for, so that `v[0]` is the same object each time. @internal */
  private values: Value[] | undefined = undefined;

  /** @internal */
  constructor(nodes: readonly Node[]) {
    super();
    this.elements = nodes;
    if (nodes.length > sharedGetters) makeIndexable(this);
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
    return data.map((x, i) => (this.elements[i].kind === "bool" ? x !== 0 : x) as number);
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Vector {
    const columns = operands.map((x) =>
      x instanceof Vector ? this.matching(x).elements : toScalar(x),
    );
    const [a, b] = columns;
    return new Vector(
      columns.length === 2
        ? this.elements.map((_, i) => fn(pick(a, i), pick(b, i)))
        : this.elements.map((_, i) => fn(...columns.map((column) => pick(column, i)))),
    );
  }

  *[Symbol.iterator](): Iterator<Value> {
    for (let i = 0; i < this.length; i++) yield this.at(i);
  }

  /** What it is, in words; for its numbers, use `evaluate`. */
  override toString(): string {
    return `traced vector of length ${this.length}`;
  }

  /**
   * One element. A negative number counts from the end. A traced index chooses anew at every run,
   * from 0 up, and is clamped to the vector's ends.
   */
  at(index: Num): Value {
    if (typeof index !== "number") {
      if (this.length === 0) throw new RangeError("An empty vector has no elements.");
      if (this.length > LONGEST_SELECTION) return new Value(indexed(this, [index]).nodes[0]);
      const wanted = toScalar(index);
      const choose = (rest: Node, node: Node, i: number): Node =>
        scalar.select(scalar.lt(wanted, i), rest, node);
      return new Value(this.elements.reduce(choose));
    }
    const place = index < 0 ? index + this.length : index;
    const node = this.elements[place];
    if (!node) throw new RangeError(`A vector of length ${this.length} has no element ${index}.`);
    return ((this.values ??= [])[place] ??= new Value(node));
  }

  /** The elements, as an array of traced values. */
  toArray(): Value[] {
    return [...this];
  }

  /** The elements from `start` up to but not including `end`, as `Array.slice`, every `step`th. */
  slice(start?: number, end?: number, step = 1): Vector {
    if (!Number.isInteger(step) || step < 1) {
      throw new RangeError(
        `The step of a slice must be a whole number, 1 or more, but got ${step}. See reverse().`,
      );
    }
    return new Vector(this.elements.slice(start, end).filter((_, i) => i % step === 0));
  }

  /** The elements in the opposite order, as a new vector. */
  reverse(): Vector {
    return new Vector(this.elements.toReversed());
  }

  /** This vector followed by more vectors, arrays or single elements. */
  concat(...parts: readonly (VectorLike | Num)[]): Vector {
    const isSingle = (part: unknown): boolean => typeof part === "number" || part instanceof Value;
    return new Vector(
      [this, ...parts].flatMap((part) => toVector(isSingle(part) ? [part] : part).elements),
    );
  }

  /** A copy with one element replaced. */
  with(index: number, element: Num): Vector {
    this.at(index);
    return new Vector(this.elements.with(index, scalar.toNode(toScalar(element))));
  }

  /** The vector of `fn(element, index)`. */
  map(fn: (element: Value, index: number) => Num | Bool): Vector {
    return vector(this.toArray().map((element, i) => fn(element, i) as Num));
  }

  /** The sum of the elements. Of a comparison, the number of elements where it holds. */
  sum(): Value {
    const term = (node: Node): Node => (node.kind === "bool" ? scalar.toInt(node) : node);
    return new Value(sumOf(this.length, (i) => term(this.elements[i])));
  }

  /** The product of the elements. */
  product(): Value {
    return new Value(this.length === 0 ? scalar.toNode(1) : this.fold(scalar.mul, "product"));
  }

  /** The average of the elements. */
  mean(): Value {
    if (this.length === 0) throw new RangeError("An empty vector has no mean.");
    const total = sumOf(this.length, (i) => scalar.toFloat(this.elements[i]));
    return new Value(scalar.div(total, this.length));
  }

  /** The smallest element; NaN if any is. */
  min(): Value {
    return new Value(this.fold(scalar.minimum, "minimum"));
  }

  /** The largest element; NaN if any is. */
  max(): Value {
    return new Value(this.fold(scalar.maximum, "maximum"));
  }

  /** Whether a comparison, such as `v > 0`, holds for every element. */
  all(): Bool {
    return new Value(this.elements.reduce((a, b) => scalar.and(a, b), scalar.toNode(true)));
  }

  /** Whether a comparison, such as `v > 0`, holds for some element. */
  any(): Bool {
    return new Value(this.elements.reduce((a, b) => scalar.or(a, b), scalar.toNode(false)));
  }

  /** The dot product with a vector of the same length. */
  dot(other: VectorLike): Value {
    const { elements } = this.matching(toVector(other));
    return new Value(sumOf(this.length, (i) => scalar.mul(this.elements[i], elements[i])));
  }

  /** The cross product of two vectors of length 3. */
  cross(other: VectorLike): Vector {
    const a = toVector(this, 3, "A cross product").elements;
    const b = toVector(other, 3, "A cross product").elements;
    const minor = (i: number, j: number): Node =>
      scalar.sub(scalar.mul(a[i], b[j]), scalar.mul(a[j], b[i]));
    return new Vector([minor(1, 2), minor(2, 0), minor(0, 1)]);
  }

  /** The sum of the squares of the elements, as a float. */
  squaredMagnitude(): Value {
    const square = (x: Node): Node => scalar.mul(x, x);
    return new Value(sumOf(this.length, (i) => square(scalar.asFloat(this.elements[i]))));
  }

  /** The Euclidean length. Its gradient at the zero vector is 0. */
  magnitude(): Value {
    return rootOr(this.squaredMagnitude(), 0);
  }

  /** The vector of length 1 in the same direction. The zero vector stays zero. */
  normalize(): Vector {
    return this.div(rootOr(this.squaredMagnitude(), 1));
  }

  /** The Euclidean distance to another point. Its gradient where the two meet is 0. */
  distanceTo(other: VectorLike): Value {
    return this.sub(toVector(other)).magnitude();
  }

  /** The signed length of this vector's shadow on `direction`; 0 if `direction` is zero. */
  componentAlong(direction: VectorLike): Value {
    return this.dot(toVector(direction).normalize());
  }

  /** The part of this vector that is parallel to `direction`; zero if `direction` is. */
  projectOnto(direction: VectorLike): Vector {
    const unit = toVector(direction).normalize();
    return unit.mul(this.dot(unit));
  }

  /** The angle to another vector, in [0, π]. It stays accurate near both ends. */
  angleTo(other: VectorLike): Value {
    // The diagonals of a rhombus. acos of the dot product would lose half the digits near 0 and π.
    const [u, v] = [this.normalize(), toVector(other).normalize()];
    const half = apply(Op.atan2, u.sub(v).magnitude().node, u.add(v).magnitude().node);
    return new Value(scalar.mul(2, half));
  }

  /** This vector of length 2, turned anticlockwise by `angle` radians. */
  rotate(angle: Num): Vector {
    const [x, y] = toVector(this, 2, "A rotation with no axis (see rotateAbout)");
    const [cosine, sine] = cosineAndSine(angle);
    return vector([x.mul(cosine).sub(y.mul(sine)), x.mul(sine).add(y.mul(cosine))]);
  }

  /** This vector of length 3, turned about `axis` (of any length) by the right-hand rule. */
  rotateAbout(axis: VectorLike, angle: Num): Vector {
    const unit = toVector(axis, 3, "A rotation about an axis").normalize();
    const along = unit.mul(unit.dot(toVector(this, 3, "A rotation about an axis")));
    const [cosine, sine] = cosineAndSine(angle);
    return along.add(this.sub(along).mul(cosine)).add(unit.cross(this).mul(sine));
  }

  /** The point a fraction `t` of the way to `other`. */
  lerp(other: VectorLike, t: Num): Vector {
    return this.add(toVector(other).sub(this).mul(t));
  }

  /** @internal */
  private fold(fn: scalar.ScalarFunction, name: string): Node {
    if (this.length === 0) throw new RangeError(`An empty vector has no ${name}.`);
    return this.elements.reduce((a, b) => fn(a, b));
  }

  /** @internal */
  private matching(other: Vector): Vector {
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

/** The vector that an argument stands for. `purpose` names what needs it to have this length. */
export function toVector(given: unknown, length?: number, purpose?: string): Vector {
  const isRow =
    given instanceof Traced
      ? given.shape.length === 1
      : Array.isArray(given) || ArrayBuffer.isView(given);
  if (!isRow) throw new TypeError(`Expected a vector or an array, but got ${describe(given)}.`);
  const result = given instanceof Vector ? given : vector(given as Iterable<Num>);
  if (length === undefined || result.length === length) return result;
  throw new RangeError(`${purpose} needs ${length} elements, but got ${result.length}.`);
}

/** The square root, but `atZero` at 0, which keeps the root's infinite slope out of derivatives. */
export function rootOr(square: Value, atZero: number): Value {
  const { node } = square;
  return new Value(scalar.select(scalar.eq(node, 0), atZero, apply(Op.sqrt, node)));
}

function cosineAndSine(angle: Num): Value[] {
  const radians = scalar.asFloat(toScalar(angle));
  return [new Value(apply(Op.cos, radians)), new Value(apply(Op.sin, radians))];
}

function pick(column: scalar.Scalar | readonly Node[], index: number): scalar.Scalar {
  return Array.isArray(column) ? column[index] : (column as scalar.Scalar);
}

const MOST_SHARED_GETTERS = 4096;
let sharedGetters = 0;

/**
 * Most vectors are intermediates that nobody indexes. So `v[i]` is a getter that all vectors share,
 * and only a very long vector pays for properties of its own.
 */
function makeIndexable(long: Vector): void {
  while (sharedGetters < Math.min(long.length, MOST_SHARED_GETTERS)) {
    const index = sharedGetters++;
    Object.defineProperty(Vector.prototype, index, {
      get(this: Vector): Value | undefined {
        return index < this.nodes?.length ? this.at(index) : undefined;
      },
      set(): void {
        throw new TypeError(`A vector cannot be changed. Make another: v.with(${index}, element).`);
      },
    });
  }
  const own = long as Record<number, Value>;
  for (let i = MOST_SHARED_GETTERS; i < long.length; i++) own[i] = new Value(long.nodes[i]);
}
