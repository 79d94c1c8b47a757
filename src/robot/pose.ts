/** `Pose`: a position and an orientation, which is also the rigid motion that leads there. */
import type { Datum } from "../graph/interpreter.js";
import type { Node, Shape } from "../graph/node.js";
import { type Num, Tensor, tensor, type Value, Vector, vector } from "../lang/index.js";
import * as scalar from "../lang/scalar.js";
import { describe, elementwise, Traced } from "../lang/traced.js";
import { type MatrixLike, Quaternion, quaternion } from "../numerics/index.js";
import { formatEntry } from "../support/arrays.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { INSPECT } from "../support/listing.js";
import { checkedRow, constantsOf, type Form, isConstant, isPlain, type Row } from "./forms.js";
import { inverseTravel, travel } from "./screw.js";

/** How far the entries of a typed-in rotation matrix may be from those of a true rotation. */
const MATRIX_TOLERANCE = 2e-3;

/** A pose of numbers if all the `Inputs` are numbers, and otherwise a traced one. */
export type PoseOf<Inputs> = Pose<Form<Inputs, number[], Vector>>;

/**
 * A position and an orientation. `a * b` is the pose `b`, given in the frame of `a`, and
 * `a * point` moves a point likewise. A pose of numbers gives numbers; a traced one traces.
 *
 * ```ts
 * const above = Pose.from([0.4, 0, 0.3], Quaternion.fromEuler(Math.PI, 0, 0));
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a bare `Pose` is either form
export class Pose<Position extends number[] | Vector = any> extends Traced<Pose<number[]>> {
  /** The origin of its frame: three numbers, or a traced vector. */
  readonly position: Position;
  /** A quaternion, or the numbers of one that nobody has asked for yet. @internal */
  private turn: Quaternion | number[];

  /** Without a rotation, the frame's axes are parallel to the world's. */
  constructor(position: Position, rotation?: Quaternion);
  /** @internal */
  constructor(position: Position, rotation: Quaternion | number[], isChecked: true);
  constructor(position: Position, rotation?: Quaternion | number[], isChecked = false) {
    super();
    this.turn = isChecked ? rotation! : checkedRotation(rotation);
    if (isChecked) this.position = position;
    else {
      const row = checkedRow(position, 3, "A position needs 3 numbers");
      const plain = Array.isArray(row) && isConstant(this.rotation);
      this.position = (plain ? [...row] : vector(row)) as Position;
    }
  }

  /** As `new Pose`, for a position that may mix numbers and traced values. */
  static from<P extends Row>(position: P, rotation?: Quaternion): PoseOf<P> {
    return new Pose(position as Vector, rotation) as Pose;
  }

  /** No motion. */
  static identity(): Pose<number[]> {
    return new Pose([0, 0, 0]);
  }

  /** The pose of a 4 × 4 homogeneous matrix. A matrix of numbers must be a rigid motion. */
  static fromMatrix<M extends MatrixLike>(
    matrix: M,
  ): PoseOf<M extends Tensor ? M : M[keyof M & number]> {
    const whole = matrix instanceof Tensor ? matrix : tensor(matrix.map((row) => [...row]));
    if (whole.shape.join() !== "4,4") {
      throw new RangeError(`A pose's matrix is 4 × 4, but this one is ${whole.shape.join(" × ")}.`);
    }
    const rows = (whole.toArray() as Value[][]).slice(0, 3);
    const rotation = Quaternion.fromRotationMatrix(rows.map((row) => row.slice(0, 3)));
    const pose = poseOf(vector(rows.map((row) => row[3])), rotation, isPlain(matrix));
    if (isConstant(whole)) checkRigid(whole, tensor(pose.toMatrix()));
    return pose;
  }

  /** Where a twist (three linear velocities, then three angular ones) leads in unit time. */
  static exp<T extends Row>(twist: T): PoseOf<T> {
    const row = checkedRow(twist, 6, "A twist needs 6 numbers, linear and then angular");
    const [velocity, turn] = [vector(row).slice(0, 3), vector(row).slice(3)];
    return poseOf(travel(turn, velocity), Quaternion.fromRotationVector(turn), isPlain(row));
  }

  /** The orientation of its frame. */
  get rotation(): Quaternion {
    return Array.isArray(this.turn) ? (this.turn = quaternion(this.turn)) : this.turn;
  }

  get precedence(): 4 {
    return 4;
  }

  /** Its seven numbers: x, y and z, and then the quaternion. */
  get shape(): Shape {
    return [7];
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return [...vector(this.position).nodes, ...this.rotation.nodes];
  }

  /** The seven numbers of a plain pose. @internal */
  override get numbers(): number[] | undefined {
    if (!Array.isArray(this.position)) return undefined;
    const { position } = this;
    const turn = Array.isArray(this.turn) ? this.turn : constantsOf(this.turn);
    return [position[0], position[1], position[2], turn[0], turn[1], turn[2], turn[3]];
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Pose<Vector> {
    return poseOfRow(new Vector(nodes));
  }

  /** @internal */
  toPlain(data: readonly Datum[]): Pose<number[]> {
    return poseOfRow(data as number[]);
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, [a, b, c]: readonly unknown[]): Traced {
    if (fn === scalar.mul && a instanceof Pose) return a.mul(b as Pose);
    if (fn === scalar.select && b instanceof Pose && c instanceof Pose) {
      return poseOfRow(elementwise(fn, a, new Vector(b.nodes), new Vector(c.nodes)) as Vector);
    }
    throw new TypeError(
      "A pose takes pose * pose, pose * point and iif. For anything else use a method, such as " +
        "inverse() or interpolate(), or work on its position and rotation.",
    );
  }

  /** `this * other`: the pose that is `other` when seen from this frame. */
  mul<P extends number[] | Vector>(other: Pose<P>): PoseOf<Position | P>;
  /** `this * point`: where a point is that is given in this frame. */
  mul<P extends Row>(point: P): Form<Position | P, number[], Vector>;
  mul(other: Pose | Row): unknown {
    const given = other instanceof Pose ? other.position : other;
    const point = checkedRow(given, 3, "A pose multiplies a pose or a point of 3 numbers");
    const moved = this.rotation.rotate(point).add(vector(this.position));
    const plain = isPlain([this.position, point]);
    if (other instanceof Pose) return poseOf(moved, this.rotation.mul(other.rotation), plain);
    return plain ? constantsOf(moved) : moved;
  }

  /** The motion that undoes this one. */
  inverse(): Pose<Position> {
    const back = this.rotation.inverse();
    return poseOf(back.rotate(this.position).neg(), back, isPlain(this.position));
  }

  /** The twist that `Pose.exp` turns into this pose. Its turn is at most π. */
  log(): Position {
    const turn = this.rotation.toRotationVector();
    const twist = inverseTravel(turn)(vector(this.position)).concat(turn);
    return (isPlain(this.position) ? constantsOf(twist) : twist) as Position;
  }

  /** The pose a fraction `t` of the way to `other`: along a straight line, turning steadily. */
  interpolate<P extends number[] | Vector, T extends Num>(
    other: Pose<P>,
    t: T,
  ): PoseOf<Position | P | T> {
    const { position, rotation } = checkedPose(other, "interpolate()");
    const between = vector(this.position).lerp(position, t);
    return poseOf(between, this.rotation.slerp(rotation, t), isPlain([this.position, position, t]));
  }

  /** The distance between its origin and that of another pose, or a point. */
  distanceTo<P extends Pose | Row>(other: P): Form<Position | P, number, Value> {
    const given = other instanceof Pose ? other.position : other;
    const point = checkedRow(given, 3, "distanceTo() takes a pose or a point of 3 numbers");
    return this.measured(vector(this.position).distanceTo(point), point);
  }

  /** The angle, in [0, π], of the turn from its orientation to that of another pose. */
  angleTo<P extends number[] | Vector>(other: Pose<P>): Form<Position | P, number, Value> {
    const { position, rotation } = checkedPose(other, "angleTo()");
    return this.measured(this.rotation.angleTo(rotation), position);
  }

  /** The 4 × 4 homogeneous matrix. */
  toMatrix(): Form<Position, number[][], Tensor> {
    const turn = this.rotation.toRotationMatrix().toArray() as Value[][];
    const rows = [...turn.map((row, i) => [...row, this.position[i]]), [0, 0, 0, 1]];
    const matrix = isPlain(this.position)
      ? rows.map((row) => constantsOf(vector(row)))
      : tensor(rows);
    return matrix as Form<Position, number[][], Tensor>;
  }

  /** Its numbers, if it is plain; otherwise what it is, in words. */
  override toString(): string {
    return this.numbers ? this.format(this) : "traced pose";
  }

  /** @internal */
  override format({ position, rotation }: Pose): string {
    // Rounding error beside numbers near 1 is noise to a reader.
    const list = (row: number[]): string =>
      row.map((x) => formatEntry(Math.abs(x) < 1e-12 ? 0 : x)).join(", ");
    return `Pose at [${list(position)}], roll, pitch and yaw [${list(constantsOf(rotation.toEuler()))}]`;
  }

  override [DISPLAY](): MimeBundle {
    return this.numbers ? { "text/plain": this.toString() } : super[DISPLAY]();
  }

  /** @internal */
  override [INSPECT](): string {
    return this.numbers ? this.toString() : super[INSPECT]();
  }

  /** @internal */
  override toJSON(): never {
    const { numbers, position } = this;
    return numbers ? ({ position, rotation: numbers.slice(3) } as never) : super.toJSON();
  }

  /** @internal */
  private measured<Result>(size: Value, other: unknown): Result {
    return (isPlain([this.position, other]) ? constantsOf(size)[0] : size) as Result;
  }
}

export function poseOf(position: Vector, rotation: Quaternion, plain: boolean): Pose {
  return new Pose(plain ? constantsOf(position) : position, rotation, true);
}

/** The pose of seven numbers: its position, and then its quaternion. */
export function poseOfRow(row: number[] | Vector): Pose {
  return new Pose(
    row.slice(0, 3),
    Array.isArray(row) ? row.slice(3) : quaternion(row.slice(3)),
    true,
  );
}

/** The inverse of `poseOfRow`. */
export function rowOfPose(pose: Pose): number[] | Vector {
  return pose.numbers ?? new Vector(pose.nodes);
}

export function checkedPose(given: unknown, taker: string): Pose {
  if (given instanceof Pose) return given;
  throw new TypeError(`${taker} takes a Pose, but got ${describe(given)}.`);
}

function checkedRotation(rotation: unknown = Quaternion.identity()): Quaternion {
  if (!(rotation instanceof Quaternion)) {
    throw new TypeError(
      `A pose's rotation must be a Quaternion, such as Quaternion.fromEuler(roll, pitch, yaw), but got ${describe(rotation)}.`,
    );
  }
  const length = isConstant(rotation) ? Math.hypot(...constantsOf(rotation)) : 1;
  if (length > 0 && length < Infinity) return rotation;
  throw new RangeError(`A quaternion of length ${length} is no rotation.`);
}

function checkRigid(given: Tensor, rigid: Tensor): void {
  const gap = Math.max(...constantsOf(given.sub(rigid)).map(Math.abs));
  if (gap <= MATRIX_TOLERANCE) return;
  throw new RangeError(
    "This matrix is no rigid motion: its top left 3 × 3 must be a rotation, and its last row [0, 0, 0, 1].",
  );
}
