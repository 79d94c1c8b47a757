/** `Quaternion`: traced rotations in three dimensions. */
import type { Datum } from "../graph/interpreter.js";
import type { Node, Shape } from "../graph/node.js";
import { formatEntry } from "../support/arrays.js";
import { cos, exp, log, sin } from "../lang/math.js";
import { div } from "../lang/operators.js";
import * as scalar from "../lang/scalar.js";
import type { Tensor } from "../lang/tensor.js";
import { tensor } from "../lang/tensors.js";
import { describe, elementwise, toScalar, Traced } from "../lang/traced.js";
import { type Num, Value } from "../lang/value.js";
import { toVector, Vector, type VectorLike } from "../lang/vector.js";
import { isFromMap, refuseExtra } from "../lang/arguments.js";
import { type MatrixLike, rowsOf } from "./matrix.js";
import * as rotations from "./rotations.js";

/**
 * A traced quaternion w + xi + yj + zk. `p * q` is the Hamilton product: the rotation `q` and then
 * `p`. As a rotation its length does not matter. It reads as `[w, x, y, z]`.
 */
export class Quaternion extends Traced<number[]> implements Iterable<Value> {
  /** @internal */
  private readonly parts: Vector;

  /** @internal */
  constructor(parts: Vector) {
    super();
    this.parts = new Vector(parts.nodes.map(scalar.asFloat));
  }

  /** @internal */
  override format([w, ...imaginary]: readonly number[]): string {
    const term = (x: number, i: number): string => {
      const size = Math.abs(x);
      return ` ${x < 0 ? "-" : "+"} ${formatEntry(size)}${Number.isFinite(x) ? "" : " "}${"ijk"[i]}`;
    };
    return formatEntry(w) + imaginary.map(term).join("");
  }

  /** No rotation. */
  static identity(): Quaternion {
    return quaternion(1, 0, 0, 0);
  }

  /** The rotation by `angle` radians about `axis` (of any length), by the right-hand rule. */
  static fromAxisAngle(axis: VectorLike, angle: Num): Quaternion {
    refuseExtra("fromAxisAngle(axis, angle)", arguments, 2);
    const unit = toVector(axis, 3, "An axis").normalize();
    const half = div(angle, 2);
    return new Quaternion(rotations.join(cos(half), unit.mul(sin(half))));
  }

  /** The rotation about a vector by its length in radians. It is smooth through zero. */
  static fromRotationVector(rotation: VectorLike): Quaternion {
    refuseExtra("fromRotationVector(rotation)", arguments, 1);
    return new Quaternion(rotations.exponential(toVector(rotation, 3, "A rotation").mul(0.5)));
  }

  /** Roll about x, then pitch about y, then yaw about z, all about fixed axes and in radians. */
  static fromEuler(roll: Num, pitch: Num, yaw: Num): Quaternion {
    refuseExtra("fromEuler(roll, pitch, yaw)", arguments, 3);
    return Quaternion.fromAxisAngle([0, 0, 1], yaw)
      .mul(Quaternion.fromAxisAngle([0, 1, 0], pitch))
      .mul(Quaternion.fromAxisAngle([1, 0, 0], roll));
  }

  /** The unit quaternion, with w ≥ 0, of a 3 × 3 rotation matrix. */
  static fromRotationMatrix(matrix: MatrixLike): Quaternion {
    refuseExtra("fromRotationMatrix(matrix)", arguments, 1);
    const rows = rowsOf(matrix);
    if (rows.length !== 3 || rows[0].length !== 3) {
      const shape = `${rows.length} × ${rows[0].length}`;
      throw new RangeError(`A rotation matrix is 3 × 3, but this one is ${shape}.`);
    }
    return new Quaternion(rotations.fromMatrix(rows.map((row) => new Vector(row))));
  }

  /** The real part. */
  get w(): Value {
    return this.parts[0];
  }

  /** The coefficient of i. */
  get x(): Value {
    return this.parts[1];
  }

  /** The coefficient of j. */
  get y(): Value {
    return this.parts[2];
  }

  /** The coefficient of k. */
  get z(): Value {
    return this.parts[3];
  }

  /** The vector (x, y, z). */
  get imaginary(): Vector {
    return this.parts.slice(1);
  }

  get precedence(): 2 {
    return 2;
  }

  get shape(): Shape {
    return this.parts.shape;
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return this.parts.nodes;
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Quaternion {
    return new Quaternion(new Vector(nodes));
  }

  /** @internal */
  toPlain(data: readonly Datum[]): number[] {
    return this.parts.toPlain(data);
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Quaternion {
    const [a, b, c] = operands;
    const onParts = (...parts: unknown[]): Quaternion =>
      new Quaternion(elementwise(fn, ...parts) as Vector);
    switch (fn) {
      case scalar.neg:
      case scalar.add:
      case scalar.sub:
        return onParts(...operands.map(partsOf));
      case scalar.select:
        return onParts(new Value(scalar.asBool(toScalar(a))), partsOf(b), partsOf(c));
      case scalar.mul:
        return new Quaternion(rotations.hamiltonProduct(partsOf(a), partsOf(b)));
      case scalar.div:
        return b instanceof Quaternion
          ? this.combine(scalar.mul, [a, b.inverse()])
          : onParts(this.parts, partsOf(b)[0]);
      case scalar.pow:
        if (b instanceof Quaternion) throw new TypeError("An exponent cannot be a quaternion.");
        return this.log().mul(partsOf(b)[0]).exp();
      default:
        throw new TypeError(
          "Quaternions take + - * / ** and iif. For anything else use a method, such as norm() " +
            "or exp(), or work on the four parts with map() or toVector().",
        );
    }
  }

  [Symbol.iterator](): Iterator<Value> {
    return this.parts[Symbol.iterator]();
  }

  /** What it is, in words; for its numbers, use `evaluate`. */
  override toString(): string {
    return "traced quaternion";
  }

  /** `this + other`. A number adds to the real part. */
  add(other: Quaternion | Num): Quaternion {
    refuseExtra("add(other)", arguments, 1);
    return this.combine(scalar.add, [this, other]);
  }

  /** `this - other`. A number subtracts from the real part. */
  sub(other: Quaternion | Num): Quaternion {
    refuseExtra("sub(other)", arguments, 1);
    return this.combine(scalar.sub, [this, other]);
  }

  /** `this * other`: the Hamilton product, or a scaling. */
  mul(other: Quaternion | Num): Quaternion {
    refuseExtra("mul(other)", arguments, 1);
    return this.combine(scalar.mul, [this, other]);
  }

  /** `this / other`, which is `this * other.inverse()`. */
  div(other: Quaternion | Num): Quaternion {
    refuseExtra("div(other)", arguments, 1);
    return this.combine(scalar.div, [this, other]);
  }

  /** `this ** exponent`: the rotation about the same axis by a multiple of the angle. */
  pow(exponent: Num): Quaternion {
    return this.combine(scalar.pow, [this, exponent]);
  }

  /** `-this`, which is the same rotation. */
  neg(): Quaternion {
    return this.combine(scalar.neg, [this]);
  }

  /** w − xi − yj − zk: the opposite rotation. */
  conjugate(): Quaternion {
    return new Quaternion(rotations.join(this.w, this.imaginary.neg()));
  }

  /** The quaternion whose product with this one is 1. */
  inverse(): Quaternion {
    return this.conjugate().div(this.parts.squaredMagnitude());
  }

  /** The length. Its gradient at zero is 0. */
  norm(): Value {
    refuseExtra("norm()", arguments, 0);
    return this.parts.magnitude();
  }

  /** The same rotation, with length 1. Zero stays zero. */
  normalize(): Quaternion {
    return new Quaternion(this.parts.normalize());
  }

  /** The sum of the products of the four parts. */
  dot(other: Quaternion): Value {
    return this.parts.dot(partsOf(other));
  }

  /** e to the power of this. */
  exp(): Quaternion {
    return new Quaternion(rotations.exponential(this.imaginary).mul(exp(this.w)));
  }

  /** The principal natural logarithm. */
  log(): Quaternion {
    refuseExtra("log()", arguments, 0);
    const real = log(this.parts.squaredMagnitude()).mul(0.5);
    return new Quaternion(rotations.join(real, rotations.logarithm(this.parts)));
  }

  /** A vector of length 3, turned by this rotation. */
  rotate(point: VectorLike): Vector {
    refuseExtra("rotate(point)", arguments, 1);
    const [v, axis] = [toVector(point, 3, "Rotating by a quaternion"), this.imaginary];
    const twist = axis.cross(v).mul(div(2, this.parts.squaredMagnitude()));
    return v.add(twist.mul(this.w)).add(axis.cross(twist));
  }

  /** The rotation a fraction `t` of the way to `other`, at a steady speed and the short way round. */
  slerp(other: Quaternion, t: Num): Quaternion {
    refuseExtra("slerp(other, t)", arguments, 2);
    const turn = this.conjugate().mul(other).toRotationVector();
    return this.mul(Quaternion.fromRotationVector(turn.mul(t)));
  }

  /** The angle, in [0, π], of the rotation that leads from this one to `other`. */
  angleTo(other: Quaternion): Value {
    refuseExtra("angleTo(other)", arguments, 1);
    return this.conjugate().mul(other).toAxisAngle().angle;
  }

  /** The unit axis, and the angle in [0, π]. With no rotation the axis is x. */
  toAxisAngle(): { axis: Vector; angle: Value } {
    refuseExtra("toAxisAngle()", arguments, 0);
    const q = rotations.shortest(this.parts);
    return { axis: rotations.axisOf(q), angle: rotations.angleOf(q) };
  }

  /** The axis times the angle. It is smooth through the identity, so it makes a good error term. */
  toRotationVector(): Vector {
    refuseExtra("toRotationVector()", arguments, 0);
    return rotations.logarithm(rotations.shortest(this.parts)).mul(2);
  }

  /** `[roll, pitch, yaw]`, as `fromEuler` takes them. Pitch is in [−π/2, π/2]; at its ends roll is 0. */
  toEuler(): Vector {
    refuseExtra("toEuler()", arguments, 0);
    return rotations.eulerAnglesOf(this.parts);
  }

  /** The 3 × 3 matrix that rotates a column vector. */
  toRotationMatrix(): Tensor {
    refuseExtra("toRotationMatrix()", arguments, 0);
    return tensor(rotations.matrixOf(this.parts));
  }

  /** The vector (w, x, y, z). */
  toVector(): Vector {
    refuseExtra("toVector()", arguments, 0);
    return this.parts;
  }

  /** The quaternion of `fn(part, index)`, in the order w, x, y, z. */
  map(fn: (part: Value, index: number) => Num): Quaternion {
    return new Quaternion(this.parts.map(fn));
  }
}

/** The quaternion w + xi + yj + zk. */
export function quaternion(w: Num, x: Num, y: Num, z: Num): Quaternion;
/** The quaternion of `[w, x, y, z]`. For one that is an input, pass `variable([1, 0, 0, 0])`. */
export function quaternion(parts: VectorLike): Quaternion;
export function quaternion(...parts: unknown[]): Quaternion {
  const listed = (parts.length === 1 || isFromMap(parts)) && typeof parts[0] !== "number";
  return new Quaternion(toVector(listed ? parts[0] : parts, 4, "A quaternion (w, x, y, z)"));
}

/** The four parts of an operand. A scalar is a quaternion with a real part alone. */
function partsOf(operand: unknown): Vector {
  if (operand instanceof Quaternion) return operand.toVector();
  if (typeof operand === "number" || operand instanceof Value) return toVector([operand, 0, 0, 0]);
  throw new TypeError(
    `A quaternion combines with quaternions and numbers, but got ${describe(operand)}. ` +
      "To turn a vector, write q.rotate(v); to multiply by one, q * quaternion([0, ...v]).",
  );
}
