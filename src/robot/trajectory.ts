/** `Trajectory`: a path through postures or poses, and a law for how fast to go along it. */
import { iif, type Num, type Value, type Vector, vector } from "../lang/index.js";
import { describe } from "../lang/traced.js";
import { Quaternion } from "../numerics/index.js";
import { check, checkOptions, type Rule, whole } from "../pictures/options.js";
import { counted, INSPECT } from "../support/listing.js";
import { checkedRow, type Form, Formulas, isPlain, lengthOf, type Row } from "./forms.js";
import { checkedPose, Pose, poseOf, type PoseOf } from "./pose.js";

const MAX_WAYPOINTS = 1000;
const MAX_SAMPLES = 1_000_000;

/** The coefficients of 1, u, u², … */
function polynomial(...coefficients: number[]): (u: Value) => Vector {
  const valueOf = (list: number[], u: Value): Value =>
    list.reduceRight((sum, coefficient) => sum.mul(u).add(coefficient), u.mul(0));
  const slopeOf = (list: number[]): number[] => list.map((c, power) => c * power).slice(1);
  const lists = [coefficients, slopeOf(coefficients), slopeOf(slopeOf(coefficients))];
  return (u) => vector(lists.map((list) => valueOf(list, u)));
}

/** For the fraction `u` of a leg's time: the fraction of its way, and two derivatives of that. */
const LAWS = {
  linear: polynomial(0, 1),
  cubic: polynomial(0, 0, 3, -2),
  quintic: polynomial(0, 0, 0, 10, -15, 6),
  /** A third of the time each to speed up, to cruise and to brake. */
  trapezoid: (u: Value): Vector =>
    iif(
      u.lt(1 / 3),
      polynomial(0, 0, 2.25)(u),
      iif(u.lt(2 / 3), polynomial(-0.25, 1.5)(u), polynomial(-1.25, 4.5, -2.25)(u)),
    ),
};

/** The settings of `trajectory`. */
export interface TrajectoryOptions {
  /** In seconds: of the whole, which the legs share equally, or of each leg. By default 1 a leg. */
  readonly duration?: number | readonly number[];
  /** How each leg is timed. By default "quintic", which starts and ends with no acceleration. */
  readonly law?: keyof typeof LAWS;
}

/** What a trajectory through waypoints of type `W` gives at a time of type `T`. */
export type PointOf<W, T> = W extends Pose ? PoseOf<W | T> : Form<W | T, number[], Vector>;

interface Leg {
  readonly start: number;
  readonly duration: number;
  /** The change of each joint; or of the position, and then the turn as a rotation vector. */
  readonly change: Vector;
}

/** A motion in time. Before 0 it rests at its first waypoint, and after `duration` at its last. */
export class Trajectory<W extends Row | Pose = Row | Pose> {
  /** How long it takes, in seconds. */
  readonly duration: number;
  /** @internal */
  private readonly first: Pose | Vector;
  /** @internal */
  private readonly legs: Leg[] = [];
  /** @internal */
  private readonly law: keyof typeof LAWS;
  /** @internal */
  private readonly formulas: Formulas;

  /** @internal */
  constructor(waypoints: readonly W[], options: TrajectoryOptions) {
    const points = checkedWaypoints(waypoints);
    const durations = durationsOf(options, points.length - 1);
    this.law = options.law ?? "quintic";
    this.first = points[0] instanceof Pose ? points[0] : vector(points[0]);
    this.formulas = new Formulas(isPlain(points.map((p) => (p instanceof Pose ? p.position : p))));
    let start = 0;
    durations.forEach((duration, i) => {
      this.legs.push({ start, duration, change: changeBetween(points[i], points[i + 1]) });
      start += duration;
    });
    this.duration = typeof options.duration === "number" ? options.duration : start;
  }

  /** The posture or pose at a time. */
  at<T extends Num>(time: T): PointOf<W, T> {
    return this.formulas.call("at", [timeOf(time)], ([t]) => {
      const moves = this.movesAt(t, 0);
      const { first } = this;
      if (!(first instanceof Pose)) return moves.reduce((q, move) => q.add(move), first);
      const position = moves.reduce((p, move) => p.add(move.slice(0, 3)), vector(first.position));
      const turns = moves.map((move) => Quaternion.fromRotationVector(move.slice(3)));
      return poseOf(
        position,
        turns.reduce((rotation, turn) => turn.mul(rotation), first.rotation),
        false,
      );
    });
  }

  /** The speed of each joint; for poses, the linear and then the angular velocity. */
  velocity<T extends Num>(time: T): Form<W | T, number[], Vector> {
    return this.derivative(time, 1);
  }

  /** How fast the velocity changes. */
  acceleration<T extends Num>(time: T): Form<W | T, number[], Vector> {
    return this.derivative(time, 2);
  }

  /** `count` evenly spaced times, from 0 to the end. */
  times(count: number): number[] {
    check(count, whole(2, MAX_SAMPLES), "The number of samples");
    return Array.from({ length: count }, (_, i) => this.duration * (i / (count - 1)));
  }

  /** The postures or poses at `times(count)`. */
  sample(count: number): PointOf<W, number>[] {
    return this.times(count).map((time) => this.at(time));
  }

  /** What it is, in words. */
  toString(): string {
    const points = counted(this.legs.length + 1, this.first instanceof Pose ? "pose" : "posture");
    return `[${this.law} trajectory through ${points} in ${this.duration} s]`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  private derivative<Result>(time: Num, order: number): Result {
    return this.formulas.call(`derivative ${order}`, [timeOf(time)], ([t]) =>
      this.movesAt(t, order).reduce((a, b) => a.add(b)),
    );
  }

  /** How much of each leg's change has been made by a time, or a derivative of that. @internal */
  private movesAt(time: Value, order: number): Vector[] {
    return this.legs.map(({ start, duration, change }, i) => {
      const next = this.legs[i + 1];
      const hasEnded = next ? time.ge(next.start) : time.gt(this.duration);
      const isIdle = time.lt(start).or(hasEnded);
      const progress = LAWS[this.law](time.sub(start).div(duration))[order];
      const atRest = order === 0 ? iif(hasEnded, 1, 0) : 0;
      return change.mul(iif(isIdle, atRest, progress.div(duration ** order)));
    });
  }
}

/**
 * A motion through postures, in which all joints start and stop together; or through poses, along
 * straight lines. Except with the law "linear", it comes to rest at each waypoint.
 *
 * ```ts
 * trajectory([arm.home, goal], { duration: 2 }).at(0.5);
 * ```
 */
export function trajectory<W extends Row | Pose>(
  waypoints: readonly W[],
  options: TrajectoryOptions = {},
): Trajectory<W> {
  return new Trajectory(waypoints, options);
}

function timeOf(time: Num): number[] | Vector {
  return checkedRow([time], 1, "A time is one number");
}

function checkedWaypoints(waypoints: readonly (Row | Pose)[]): (Pose | number[] | Vector)[] {
  if (!Array.isArray(waypoints) || waypoints.length < 2 || waypoints.length > MAX_WAYPOINTS) {
    throw new RangeError(
      `A trajectory takes a list of 2 to ${MAX_WAYPOINTS} postures or poses, but got ${describe(waypoints)}.`,
    );
  }
  const [first] = waypoints;
  if (first instanceof Pose) return waypoints.map((pose) => checkedPose(pose, "A path of poses"));
  const length = lengthOf(first) ?? 1;
  return waypoints.map((q, i) =>
    checkedRow(q, length, `Waypoint ${i} needs to be a list of ${counted(length, "number")}`),
  );
}

function durationsOf(options: TrajectoryOptions, legs: number): readonly number[] {
  const isSpan = (value: unknown): boolean => Number.isFinite(value) && Number(value) > 0;
  const span: Rule = [
    `a time above 0, or a list of ${legs}, one for each leg`,
    (value) =>
      Array.isArray(value) ? value.length === legs && value.every(isSpan) : isSpan(value),
  ];
  const names: unknown[] = Object.keys(LAWS);
  const law: Rule = [`one of ${names.join(", ")}`, (value) => names.includes(value)];
  const { duration = legs } = checkOptions(options, { duration: span, law });
  return typeof duration === "number" ? Array<number>(legs).fill(duration / legs) : duration;
}

function changeBetween(from: Pose | number[] | Vector, to: Pose | number[] | Vector): Vector {
  if (!(from instanceof Pose && to instanceof Pose))
    return vector(to as Vector).sub(vector(from as Vector));
  const turn = to.rotation.mul(from.rotation.conjugate()).toRotationVector();
  return vector(to.position).sub(vector(from.position)).concat(turn);
}
