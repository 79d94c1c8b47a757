/** `Robot`: a tree of links and joints, with its kinematics, its dynamics and its picture. */
import { type Num, type Tensor, tensor, type Value, type Vector, vector } from "../lang/index.js";
import { describe } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import { random } from "../numerics/index.js";
import type { Animation } from "../pictures/animate.js";
import type { Numbers } from "../pictures/data.js";
import { checkOptions } from "../pictures/options.js";
import type { Drawing3dOptions } from "../pictures/scene.js";
import { type Drawing3d, drawing3d, type Figure } from "../pictures/space/drawing.js";
import { evaluate } from "../runtime/evaluate.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { counted, INSPECT, listingBundle } from "../support/listing.js";
import { Dynamics } from "./dynamics.js";
import { halfAxesOf } from "./ellipsoid.js";
import { checkedRow, type Form, Formulas, isPlain, type Row } from "./forms.js";
import { type Goals, type IkOptions, type IkResult, iteratesOf, solveIk } from "./ik/request.js";
import { Kinematics, transposed, volumeOf } from "./kinematics.js";
import { framesOf, Looks } from "./looks.js";
import type { Description, Joint } from "./model/description.js";
import { describeTable, type DHOptions, type DHRow, withTool } from "./model/dh.js";
import { spanOf } from "./model/limits.js";
import { Model } from "./model/model.js";
import { Placement } from "./model/placement.js";
import { Pendant, type TeachOptions } from "./pendant.js";
import { playback, type PlayOptions } from "./playback.js";
import { checkedPose, type Pose, type PoseOf } from "./pose.js";
import { summaryOf } from "./summary.js";
import type { Trajectory } from "./trajectory.js";

/** The settings of a robot's dynamics. */
export interface DynamicsOptions<G extends Row = Row> {
  /** In the root link's axes. By default `[0, 0, -9.81]`. */
  readonly gravity?: G;
}

/** The velocities that a link's origin can have while the joints' speeds make a vector of length 1. */
export interface VelocityEllipsoid<R, M> {
  /** The link's origin. */
  readonly center: R;
  /** The lengths of its half axes, from the longest down. */
  readonly radii: R;
  /** One row for each half axis, of that length. */
  readonly axes: M;
}

/** Which rows of the Jacobian each kind of manipulability takes. */
const MOTIONS = { all: [0, 6], linear: [0, 3], angular: [3, 6] };
const ANYTHING = ["anything", (): boolean => true] as const;

/**
 * A robot. On numbers, each method is compiled once and gives numbers; on traced values it traces.
 * `Size` is `Value` for a robot whose dimensions are traced, and then every result is.
 *
 * ```ts
 * const arm = robots.panda();
 * arm.show(arm.ik([0.4, 0.2, 0.3]).q);
 * ```
 */
export class Robot<Size extends Num = number> {
  /** What its file or table calls it. */
  readonly name: string;
  /** The independent moving joints, in the order in which a posture `q` lists them. */
  readonly joints: readonly Joint[];
  /** The names of its links, the root first. */
  readonly links: readonly string[];
  /** What was wrong with its file but did not stop it from opening, such as a missing mesh. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly model: Model;
  /** @internal */
  readonly formulas: Formulas;
  /** @internal */
  private knownLooks: Looks | undefined;

  /** @internal */
  constructor(description: Description) {
    const model = (this.model = new Model(description));
    this.name = description.name;
    this.joints = model.joints;
    this.links = Object.freeze([...model.mounts.keys()]);
    this.warnings = description.warnings ?? [];
    this.formulas = new Formulas(!description.isTraced);
  }

  /**
   * The arm of a Denavit–Hartenberg table, with one row for each joint.
   *
   * ```ts
   * Robot.fromDH([{ d: 0.3, alpha: Math.PI / 2 }, { a: 0.4 }, { a: 0.3 }]);
   * ```
   */
  static fromDH(rows: readonly DHRow<number>[], options?: DHOptions): Robot;
  /** With traced lengths, angles or masses, every result is traced, and has derivatives in them. */
  static fromDH(rows: readonly DHRow[], options?: DHOptions): Robot<Value>;
  static fromDH(rows: readonly DHRow[], options: DHOptions = {}): Robot<Num> {
    return new Robot(describeTable(rows, options));
  }

  /** The link that methods use when they are given none. A robot with several limbs has no tip. */
  get tip(): string | undefined {
    return this.model.tip;
  }

  /** A posture within the limits, from which `ik` starts unless it is told otherwise. */
  get home(): number[] {
    return [...this.model.home];
  }

  /** A posture drawn evenly from within the limits. The same whole number gives the same one. */
  randomPosture(seed: number): number[] {
    return this.joints.map((joint, i) => {
      const [low, high] = spanOf(joint, Infinity);
      return low + (high - low) * random(seed, -1 - i);
    });
  }

  /** The robot from the root to one link alone, which becomes its tip. */
  chain(link: string): Robot<Size> {
    return new Robot(this.model.chainTo(this.model.linkName(link)));
  }

  /** The robot with one more link, "tool", which is fixed at a pose in the tip's frame and is the new tip. */
  withTool<P extends number[] | Vector>(pose: Pose<P>): Robot<Form<Size | P, number, Value>> {
    const { description } = this.model;
    return new Robot(withTool(description, this.model.linkName(), checkedPose(pose, "withTool()")));
  }

  /**
   * The robot with some joints mounted differently: each is moved by a pose, given in its own
   * frame. With traced poses, any robot has derivatives in its dimensions.
   */
  adjusted<P extends number[] | Vector>(
    moves: Readonly<Record<string, Pose<P>>>,
  ): Robot<Form<Size | P, number, Value>> {
    const { description } = this.model;
    if (!isRecord(moves)) {
      throw new TypeError(`adjusted() takes { jointName: pose }, but got ${describe(moves)}.`);
    }
    const names = description.joints.map(({ name }) => name);
    const unknown = Object.keys(moves).find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new RangeError(`${this.name} has no joint "${unknown}". It has ${names.join(", ")}.`);
    }
    const joints = description.joints.map((joint) => {
      if (!Object.hasOwn(moves, joint.name)) return joint;
      const move = Placement.fromPose(checkedPose(moves[joint.name], "adjusted()"));
      return { ...joint, origin: joint.origin.compose(move) };
    });
    return new Robot({ ...description, joints, isTraced: description.isTraced || !isPlain(moves) });
  }

  /** The pose of a link in the root link's frame. */
  pose<Q extends Row>(q: Q, link?: string): PoseOf<Size | Q> {
    return this.kinematic("pose", q, link, (at, name) => at.frameOf(name).toPose());
  }

  /** The 6 × n Jacobian: linear rows and then angular ones, in the root's axes, at the link's origin. */
  jacobian<Q extends Row>(q: Q, link?: string): Form<Size | Q, number[][], Tensor> {
    return this.kinematic("jacobian", q, link, (at, name) => matrixOf(at.jacobianOf(name)));
  }

  /**
   * Yoshikawa's measure of how freely a link can move, which is 0 at a singularity: the product of
   * the singular values of the Jacobian, or of its linear or angular rows. Rows and columns that
   * are zero by the robot's design, as a flat arm's z is, are left out.
   */
  manipulability<Q extends Row>(
    q: Q,
    link?: string,
    motion: "all" | "linear" | "angular" = "all",
  ): Form<Size | Q, number, Value> {
    if (!Object.hasOwn(MOTIONS, motion)) {
      throw new RangeError(`The motion is "all", "linear" or "angular", not ${describe(motion)}.`);
    }
    return this.kinematic(`manipulability ${motion}`, q, link, (at, name) => {
      // Any posture will do for finding the zeros, so long as none of its joints is a constant.
      const pattern = new Kinematics(this.model, this.model.anyPosture()).jacobianOf(name);
      const [rows, like] = [at.jacobianOf(name), pattern].map((all) =>
        all.slice(...MOTIONS[motion]),
      );
      const isUsed = (line: Vector): boolean => line.nodes.some((node) => node.constant !== 0);
      const width = this.joints.length;
      const kept = rows.filter((_, i) => isUsed(like[i]));
      const used = transposed(like, width).map(isUsed);
      const columns = transposed(kept, width).filter((_, j) => used[j]);
      if (kept.length === 0) return vector([0])[0];
      return volumeOf(kept.length <= columns.length ? kept : columns);
    });
  }

  /** The manipulability ellipsoid of a link's origin, which `drawing3d().ellipsoid` draws. */
  ellipsoid<Q extends Row>(
    q: Q,
    link?: string,
  ): Form<Size | Q, VelocityEllipsoid<number[], number[][]>, VelocityEllipsoid<Vector, Tensor>> {
    return this.kinematic("ellipsoid", q, link, (at, name) => {
      const { radii, axes } = halfAxesOf(at.jacobianOf(name).slice(0, 3));
      return { center: at.frameOf(name).origin, radii, axes: matrixOf(axes) };
    });
  }

  /** The torques, or forces, that give the joints the accelerations `a` at the speeds `v`. */
  inverseDynamics<Q extends Row, V extends Row, A extends Row, G extends Row = number[]>(
    q: Q,
    v: V,
    a: A,
    options?: DynamicsOptions<G>,
  ): Form<Size | Q | V | A | G, number[], Vector> {
    const rows = [this.row(v, "speeds"), this.row(a, "accelerations"), gravityOf(options)];
    return this.dynamic("torques", q, rows, (at, v, a, gravity) => at.torques(v, a, gravity));
  }

  /** The torques that hold the robot still. */
  gravityTorques<Q extends Row, G extends Row = number[]>(
    q: Q,
    options?: DynamicsOptions<G>,
  ): Form<Size | Q | G, number[], Vector> {
    const rest = vector(this.joints.map(() => 0));
    return this.dynamic("holding", q, [gravityOf(options)], (at, g) => at.torques(rest, rest, g));
  }

  /** The n × n matrix that turns accelerations from rest into torques, without gravity. */
  massMatrix<Q extends Row>(q: Q): Form<Size | Q, number[][], Tensor> {
    return this.dynamic("masses", q, [], (at) => tensor(at.massMatrix()));
  }

  /** The accelerations that torques give the joints at the speeds `v`. */
  forwardDynamics<Q extends Row, V extends Row, T extends Row, G extends Row = number[]>(
    q: Q,
    v: V,
    torque: T,
    options?: DynamicsOptions<G>,
  ): Form<Size | Q | V | T | G, number[], Vector> {
    const rows = [this.row(v, "speeds"), this.row(torque, "torques"), gravityOf(options)];
    return this.dynamic("accelerations", q, rows, (at, v, torque, gravity) =>
      at.accelerations(v, torque, gravity),
    );
  }

  /**
   * Inverse kinematics: a posture, within the limits, that brings a link to a `Pose` or a position.
   * If there is none, `converged` is false and `q` is the nearest that was found.
   *
   * ```ts
   * const { q, converged } = arm.ik(Pose.from([0.4, 0, 0.3], Quaternion.fromEuler(Math.PI, 0, 0)));
   * ```
   */
  ik<G extends Goals, S extends Row = number[]>(
    goal: G,
    options: IkOptions<S> = {},
  ): IkResult<Size | S, G> {
    return solveIk(this.model, this.formulas, goal, options) as IkResult<Size | S, G>;
  }

  /** The postures that `ik` passes through, from its start to its answer. It takes numbers only. */
  ikIterates(goal: Goals, options: IkOptions = {}): number[][] {
    return iteratesOf(this.model, this.formulas, goal, options);
  }

  /** A 3D drawing of the robot, by default at `home`, to which more can be added. */
  show(q: Row = this.home, options?: Drawing3dOptions): Drawing3d {
    return drawing3d(options).robot(this, q);
  }

  /** Plays a trajectory of postures, or a list of them, with a trail behind the tip. */
  play(motion: Trajectory<Row> | readonly Row[] | Tensor, options: PlayOptions = {}): Animation {
    return playback(this, motion, options);
  }

  /** A 3D view with a slider for each joint, and a handle that moves and turns the tip. */
  teach(q: readonly number[] = this.home, options: TeachOptions = {}): Pendant {
    const start = this.row(q, "joint values");
    if (!this.formulas.isFixed || !Array.isArray(start)) {
      throw new TypeError("teach() needs a robot and a posture of plain numbers.");
    }
    return new Pendant(this as Robot, [...start], options);
  }

  /** What it is, in words. */
  toString(): string {
    return `[robot "${this.name}" with ${counted(this.joints.length, "joint")}]`;
  }

  /** Shows a table of its joints. */
  [DISPLAY](): MimeBundle {
    return listingBundle(summaryOf(this.model));
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  get looks(): Looks {
    return (this.knownLooks ??= new Looks(this.model, this.framesAt(this.home)));
  }

  /** @internal */
  figure(q: Numbers): Figure {
    return this.looks.figure(this.framesAt(q));
  }

  /** @internal */
  private framesAt(q: unknown): number[][] {
    const frames = this.formulas.call<Vector[]>("frames", [this.row(q, "joint values")], (q) =>
      framesOf(this.model, q),
    );
    return isPlain(frames) ? (frames as never) : evaluate(frames);
  }

  /** @internal */
  private row(given: unknown, what: string): number[] | Vector {
    const { length } = this.joints;
    return checkedRow(given, length, `${this.name} needs a list of ${length} ${what}`);
  }

  /** @internal */
  private kinematic<Result>(
    what: string,
    q: Row,
    link: string | undefined,
    formula: (at: Kinematics, link: string) => unknown,
  ): Result {
    const name = this.model.linkName(link);
    return this.formulas.call(`${what} ${name}`, [this.row(q, "joint values")], (q) =>
      formula(new Kinematics(this.model, q), name),
    );
  }

  /** @internal */
  private dynamic<Result>(
    what: string,
    q: Row,
    rows: (number[] | Vector)[],
    formula: (at: Dynamics, ...rows: Vector[]) => unknown,
  ): Result {
    return this.formulas.call(what, [this.row(q, "joint values"), ...rows], (q, ...rest) =>
      formula(new Dynamics(this.model, q), ...rest),
    );
  }
}

function matrixOf(rows: readonly Vector[]): Tensor {
  return tensor(rows.map((row) => row.toArray()));
}

function gravityOf(options: DynamicsOptions = {}): number[] | Vector {
  const { gravity = [0, 0, -9.81] } = checkOptions(options, { gravity: ANYTHING });
  return checkedRow(gravity, 3, "Gravity needs 3 numbers");
}
