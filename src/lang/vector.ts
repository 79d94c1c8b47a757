/** `Vector`: a row of traced scalars. */
import type { Datum } from "../graph/interpreter.js";
import { type Node, type Shape, upcomingId } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { isCounted, refuseExtra } from "./arguments.js";
import { Collection } from "./collection.js";
import { checkedPositions, LONGEST_SELECTION, taken, updated } from "./gather.js";
import { indexed, sliceLayout, tracedIndex, windowed } from "./indexing.js";
import * as reductions from "./reductions.js";
import * as scalar from "./scalar.js";
import { sumOf } from "./summation.js";
import {
  asFloats,
  combined,
  isWhole,
  type Storage,
  storageOf,
  summed,
  UNROLL_LIMIT,
  unrolled,
  viewed,
} from "./tensor-storage.js";
import { describe, formatShape, fresh, freshly, toScalar, Traced } from "./traced.js";
import { type Bool, type Int, type Num, Value } from "./value.js";

/** A vector, or an array of numbers and traced values that stands for one. */
export type VectorLike = Vector | readonly Num[];

/** A traced vector. It indexes with `v[0]`, destructures, and takes operators elementwise. */
export class Vector extends Collection<number[]> implements Iterable<Value> {
  readonly [index: number]: Value;

  /** A node an element. Only a very long vector, or one that is updated in place, is one whole node. @internal */
  private readonly stored: readonly Node[];
  /** @internal */
  private unrolled: readonly Node[] | undefined = undefined;
  /** The elements that have been asked for, so that `v[0]` is the same object each time. @internal */
  private values: Value[] | undefined = undefined;

  /** @internal */
  constructor(nodes: readonly Node[]) {
    super();
    this.stored = nodes;
    if (this.length > sharedGetters) return indexable(this);
  }

  /** The number of elements. */
  get length(): number {
    return this.stored[0]?.shape?.[0] ?? this.stored.length;
  }

  /** A node for each element. @internal */
  get elements(): readonly Node[] {
    return (this.unrolled ??= unrolled(this));
  }

  get precedence(): 1 {
    return 1;
  }

  get shape(): Shape {
    return [this.length];
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return this.stored;
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Vector {
    return new Vector(nodes);
  }

  /** @internal */
  toPlain(data: readonly Datum[]): number[] {
    const whole = isWhole(this);
    const numbers = (whole ? data[0] : data) as ArrayLike<number>;
    return Array.from(
      numbers,
      (x, i) => (this.stored[whole ? 0 : i].kind === "bool" ? x !== 0 : x) as number,
    );
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Vector {
    if (operands.some((x) => x instanceof Vector && isWhole(x))) {
      const parts = operands.map((x) =>
        x instanceof Vector
          ? this.matching(x)
          : x instanceof Value
            ? x
            : (toScalar(x) as number | boolean),
      );
      return new Vector(combined(fn, parts).nodes);
    }
    const columns = operands.map((x) =>
      x instanceof Vector ? this.matching(x).stored : toScalar(x),
    );
    const [a, b] = columns;
    const oldestId = upcomingId();
    return new Vector(
      columns.length === 2
        ? this.stored.map((_, i) => fresh(fn(pick(a, i), pick(b, i)), oldestId))
        : this.stored.map((_, i) =>
            fresh(fn(...columns.map((column) => pick(column, i))), oldestId),
          ),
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
    refuseExtra(".at(index)", arguments, 1);
    if (typeof index !== "number") {
      if (this.length === 0) throw new RangeError("An empty vector has no elements.");
      if (this.length > LONGEST_SELECTION || isWhole(this))
        return new Value(indexed(this, [index]).nodes[0]);
      const wanted = tracedIndex(index)!;
      const choose = (rest: Node, node: Node, i: number): Node =>
        scalar.select(scalar.lt(wanted, i), rest, node);
      return new Value(freshly(() => this.elements.reduce(choose)));
    }
    const place = index < 0 ? index + this.length : index;
    if (!(Number.isInteger(place) && place >= 0 && place < this.length))
      throw new RangeError(`A vector of length ${this.length} has no element ${index}.`);
    return ((this.values ??= [])[place] ??= new Value(
      isWhole(this) ? indexed(this, [place]).nodes[0] : this.stored[place],
    ));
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
    if (isWhole(this)) return vectorOf(viewed(this, sliceLayout(this.shape, [[start, end, step]])));
    return new Vector(this.elements.slice(start, end).filter((_, i) => i % step === 0));
  }

  /** The elements in the opposite order, as a new vector. */
  reverse(): Vector {
    refuseExtra(".reverse()", arguments, 0);
    return new Vector(this.elements.toReversed());
  }

  /** This vector followed by more vectors, arrays or single elements. */
  concat(...parts: readonly (VectorLike | Num)[]): Vector {
    const isSingle = (part: unknown): boolean => typeof part === "number" || part instanceof Value;
    return new Vector(
      [this, ...parts].flatMap((part) => toVector(isSingle(part) ? [part] : part).elements),
    );
  }

  /** A copy with one element replaced. A traced index is clamped to the vector's ends. */
  with(index: Num, element: Num): Vector {
    refuseExtra(".with(index, element)", arguments, 2);
    const node = scalar.toNode(toScalar(element));
    if (typeof index === "number") this.at(index);
    if (typeof index === "number" && !isWhole(this))
      return new Vector(this.stored.with(index, node));
    return new Vector(updated(this, [index], storageOf(node)).nodes);
  }

  /** The elements at these positions. A traced position is clamped to the vector's ends. */
  take(indices: VectorLike): Vector {
    refuseExtra(".take(indices)", arguments, 1);
    const positions = checkedPositions(
      ArrayBuffer.isView(indices) ? [...indices] : indices,
      this.shape,
      0,
    );
    return vectorOf(taken(this, positions instanceof Vector ? positions : toVector(positions), 0));
  }

  /** `length` consecutive elements. A traced start is clamped so that they all exist. */
  window(start: Num, length: number): Vector {
    refuseExtra(".window(start, length)", arguments, 2);
    return vectorOf(windowed(this, start, length, 0));
  }

  /** The vector of `fn(element, index)`. */
  map(fn: (element: Value, index: number) => Num | Bool): Vector {
    // The list goes along, as with an array, so that `sin` can tell the index from an argument.
    return vector(this.toArray().map(fn) as Num[]);
  }

  /** The sum of the elements. Of a comparison, the number of elements where it holds. */
  sum(): Value {
    refuseExtra(".sum()", arguments, 0);
    if (isWhole(this) && this.stored[0].kind === "float")
      return new Value(summed(this, 0).nodes[0]);
    const term = (node: Node): Node => (node.kind === "bool" ? scalar.toInt(node) : node);
    return new Value(sumOf(this.length, (i) => term(this.elements[i])));
  }

  /** The running sums of the elements. */
  cumsum(): Vector {
    refuseExtra(".cumsum()", arguments, 0);
    return new Vector(reductions.runningSums(this).nodes);
  }

  /** The product of the elements. */
  product(): Value {
    refuseExtra(".product()", arguments, 0);
    return new Value(
      freshly(() =>
        this.length === 0 ? scalar.toNode(1) : this.elements.reduce((a, b) => scalar.mul(a, b)),
      ),
    );
  }

  /** The average of the elements. */
  mean(): Value {
    refuseExtra(".mean()", arguments, 0);
    if (this.length === 0) throw new RangeError("An empty vector has no mean.");
    return new Value(scalar.div(summed(asFloats(this), 0).nodes[0], this.length));
  }

  /** The mean square distance of the elements from their mean. `ddof: 1` gives that of a sample. */
  variance(options: { ddof?: number } = {}): Value {
    refuseExtra(".variance(options)", arguments, 1);
    return new Value(reductions.variance(this, undefined, options).nodes[0]);
  }

  /** The smallest element; NaN if any is. */
  min(): Value {
    refuseExtra(".min()", arguments, 0);
    return new Value(this.reduced(reductions.smallest, "minimum"));
  }

  /** The largest element; NaN if any is. */
  max(): Value {
    refuseExtra(".max()", arguments, 0);
    return new Value(this.reduced(reductions.largest, "maximum"));
  }

  /** The position of the first smallest element, or of the first NaN. */
  argmin(): Int {
    refuseExtra(".argmin()", arguments, 0);
    return new Value(this.reduced(reductions.positionOfSmallest, "minimum"));
  }

  /** The position of the first largest element, or of the first NaN. */
  argmax(): Int {
    refuseExtra(".argmax()", arguments, 0);
    return new Value(this.reduced(reductions.positionOfLargest, "maximum"));
  }

  /** Whether a comparison, such as `v > 0`, holds for every element. */
  all(): Bool {
    refuseExtra(".all()", arguments, 0);
    return new Value(this.elements.reduce((a, b) => scalar.and(a, b), scalar.toNode(true)));
  }

  /** Whether a comparison, such as `v > 0`, holds for some element. */
  any(): Bool {
    refuseExtra(".any()", arguments, 0);
    return new Value(this.elements.reduce((a, b) => scalar.or(a, b), scalar.toNode(false)));
  }

  /** The dot product with a vector of the same length. */
  dot(other: VectorLike): Value {
    refuseExtra(".dot(other)", arguments, 1);
    const second = this.matching(other instanceof Vector ? other : toVector(other));
    if (isWhole(this) || isWhole(second)) return this.mul(second).sum();
    const { elements } = second;
    return new Value(sumOf(this.length, (i) => scalar.mul(this.elements[i], elements[i])));
  }

  /** The cross product of two vectors of length 3. */
  cross(other: VectorLike): Vector {
    refuseExtra(".cross(other)", arguments, 1);
    const a = toVector(this, 3, "A cross product").elements;
    const b = toVector(other, 3, "A cross product").elements;
    const minor = (i: number, j: number): Node =>
      freshly(() => scalar.sub(scalar.mul(a[i], b[j]), scalar.mul(a[j], b[i])));
    return new Vector([minor(1, 2), minor(2, 0), minor(0, 1)]);
  }

  /** The sum of the squares of the elements, as a float. */
  squaredMagnitude(): Value {
    refuseExtra(".squaredMagnitude()", arguments, 0);
    if (isWhole(this)) return new Vector(asFloats(this).nodes).pow(2).sum();
    const square = (x: Node): Node => scalar.mul(x, x);
    return new Value(sumOf(this.length, (i) => square(scalar.asFloat(this.elements[i]))));
  }

  /** The Euclidean length. Its gradient at the zero vector is 0. */
  magnitude(): Value {
    refuseExtra(".magnitude()", arguments, 0);
    return new Value(scalar.length(this.squaredMagnitude().node));
  }

  /** The Euclidean length, as `magnitude`. */
  norm(): Value {
    refuseExtra(".norm()", arguments, 0);
    return this.magnitude();
  }

  /** The vector of length 1 in the same direction. The zero vector stays zero. */
  normalize(): Vector {
    refuseExtra(".normalize()", arguments, 0);
    return this.div(rootOr(this.squaredMagnitude(), 1));
  }

  /** The Euclidean distance to another point. Its gradient where the two meet is 0. */
  distanceTo(other: VectorLike): Value {
    refuseExtra(".distanceTo(other)", arguments, 1);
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
    refuseExtra(".angleTo(other)", arguments, 1);
    // The diagonals of a rhombus. acos of the dot product would lose half the digits near 0 and π.
    const [u, v] = [this.normalize(), toVector(other).normalize()];
    const chord = u.sub(v).magnitude().node;
    const angle = scalar.mul(2, apply(Op.atan2, chord, u.add(v).magnitude().node));
    if (chord.op !== Op.cone) return new Value(angle);
    // Where the chord is 0, the square of the angle has the derivatives of c² + c⁴/12, up to the fifth.
    const series = scalar.add(chord.b!, scalar.div(scalar.mul(chord.b!, chord.b!), 12));
    return new Value(
      apply(Op.cone, angle, scalar.select(scalar.eq(chord, 0), series, scalar.mul(angle, angle))),
    );
  }

  /** This vector of length 2, turned anticlockwise by `angle` radians. */
  rotate(angle: Num): Vector {
    refuseExtra(".rotate(angle)", arguments, 1);
    const [x, y] = toVector(this, 2, "A rotation with no axis (see rotateAbout)");
    const [cosine, sine] = cosineAndSine(angle);
    return vector([x.mul(cosine).sub(y.mul(sine)), x.mul(sine).add(y.mul(cosine))]);
  }

  /** This vector of length 3, turned about `axis` (of any length) by the right-hand rule. */
  rotateAbout(axis: VectorLike, angle: Num): Vector {
    refuseExtra(".rotateAbout(axis, angle)", arguments, 2);
    const unit = toVector(axis, 3, "A rotation about an axis").normalize();
    const along = unit.mul(unit.dot(toVector(this, 3, "A rotation about an axis")));
    const [cosine, sine] = cosineAndSine(angle);
    return along.add(this.sub(along).mul(cosine)).add(unit.cross(this).mul(sine));
  }

  /** The point a fraction `t` of the way to `other`. */
  lerp(other: VectorLike, t: Num): Vector {
    refuseExtra(".lerp(other, t)", arguments, 2);
    return this.add(toVector(other).sub(this).mul(t));
  }

  /** @internal */
  private reduced(reducer: reductions.Reducer, name: string): Node {
    if (this.length === 0) throw new RangeError(`An empty vector has no ${name}.`);
    return reductions.reduced(name, this, reducer).nodes[0];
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
  if (elements instanceof Vector) return new Vector(elements.nodes);
  if (typeof elements?.[Symbol.iterator] !== "function") {
    throw new TypeError(`vector() takes an array, but got ${describe(elements)}.`);
  }
  if (arguments.length > 1 && !isCounted("vector", arguments))
    refuseExtra("vector(elements)", arguments, 1);
  return new Vector(Array.from(elements, (element) => scalar.toNode(toScalar(element))));
}

/** A part of a vector is whole only if it is still very long. */
function vectorOf(part: Storage): Vector {
  return new Vector(part.shape[0] > UNROLL_LIMIT ? part.nodes : unrolled(part));
}

/**
 * The vector that an argument stands for, with a node for each element. `purpose` names what needs it
 * to have this length.
 */
export function toVector(given: unknown, length?: number, purpose?: string): Vector {
  const isRow =
    given instanceof Traced
      ? given.shape.length === 1
      : Array.isArray(given) || ArrayBuffer.isView(given);
  if (!isRow) throw new TypeError(`Expected a vector or an array, but got ${describe(given)}.`);
  const result =
    given instanceof Vector
      ? isWhole(given)
        ? new Vector(given.elements)
        : given
      : vector(given as Iterable<Num>);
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
function indexable(long: Vector): Vector {
  while (sharedGetters < Math.min(long.length, MOST_SHARED_GETTERS)) {
    const index = sharedGetters++;
    Object.defineProperty(Vector.prototype, index, {
      get(this: Vector): Value | undefined {
        return this.nodes && index < this.length ? this.at(index) : undefined;
      },
      set(): void {
        throw new TypeError(`A vector cannot be changed. Make another: v.with(${index}, element).`);
      },
    });
  }
  if (long.length <= MOST_SHARED_GETTERS) return long;
  if (isWhole(long)) {
    const isIndex = (key: string | symbol): boolean =>
      typeof key === "string" && /^\d+$/.test(key) && +key < long.length;
    return new Proxy(long, {
      get: (_, key) => (isIndex(key) ? long.at(Number(key)) : Reflect.get(long, key)),
    });
  }
  const own = long as Record<number, Value>;
  for (let i = MOST_SHARED_GETTERS; i < long.length; i++) own[i] = new Value(long.nodes[i]);
  return long;
}
