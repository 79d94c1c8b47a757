/** `Pendant`: a robot that the user poses by hand. */
import { quaternion } from "../numerics/index.js";
import { checkOptions, DRAWING_3D, pick, TEXT } from "../pictures/options.js";
import { formatNumber, type Image, Picture } from "../pictures/picture.js";
import type { Drawing3dOptions } from "../pictures/scene.js";
import type { Moves, Showing } from "../pictures/space/controls.js";
import type { Drawing3d } from "../pictures/space/drawing.js";
import { constantsOf } from "./forms.js";
import { spanOf } from "./model/limits.js";
import { Pose } from "./pose.js";
import type { Robot } from "./robot.js";

/** The settings of `teach`, beside those of a 3D drawing. */
export interface TeachOptions extends Drawing3dOptions {
  /** The link that the handle holds; by default the tip. With neither, there are only sliders. */
  readonly link?: string;
}

/** Radians count for less than metres here, so that out of reach the tip stays near the pointer. */
const WEIGHTS = [1, 1, 1, 0.1, 0.1, 0.1];

/** What `teach` gives: a view with sliders and a handle, whose posture later cells can read. */
export class Pendant extends Picture {
  /** @internal */
  private posture: number[];
  /** @internal */
  private readonly robot: Robot;
  /** @internal */
  private readonly link: string | undefined;
  /** @internal */
  private readonly options: Drawing3dOptions;
  /** Whether the link has joints enough to choose its orientation too. @internal */
  private readonly turns: boolean;
  /** How far the link is from a handle that is being held out of its reach. @internal */
  private miss = 0;

  /** @internal */
  constructor(robot: Robot, start: number[], options: TeachOptions) {
    super();
    const { link = robot.tip } = checkOptions(options, { ...DRAWING_3D, link: TEXT });
    const joints = link === undefined ? 0 : robot.model.bodiesTo(robot.model.linkName(link)).length;
    this.robot = robot;
    this.posture = start;
    this.link = joints > 0 ? link : undefined;
    this.turns = joints >= 6;
    this.options = pick(options, DRAWING_3D);
  }

  /** The posture that it shows now. */
  get q(): number[] {
    return [...this.posture];
  }

  /** The pose of the link that the handle holds. */
  get pose(): Pose<number[]> {
    return this.robot.pose(this.posture, this.link);
  }

  toString(): string {
    const values = this.posture.map((value) => formatNumber(value)).join(", ");
    return `[robot "${this.robot.name}" to teach, at [${values}]]`;
  }

  /** @internal */
  render(): Image | Promise<Image> {
    const drawing = this.drawing();
    return (this.link ? drawing.frame(this.pose, this.robot.looks.reach / 10) : drawing).render();
  }

  /** @internal */
  override get showing(): Showing {
    const dials = this.robot.joints.map((joint, i) => {
      const [low, high] = spanOf(joint, Infinity);
      return { name: joint.name, low, high, value: this.posture[i] };
    });
    const scenes = [this.drawing().scene];
    if (!this.link) return { scenes, dials };
    const { position, rotation } = this.pose;
    const grip = {
      name: this.link,
      position,
      rotation: this.turns ? constantsOf(rotation) : undefined,
    };
    const fixed = (row: number[]): string => row.map((x) => (x + 1e-12).toFixed(3)).join(", ");
    const place = `position [${fixed(position)}], roll, pitch and yaw [${fixed(constantsOf(rotation.toEuler()))}]`;
    const caption =
      this.miss > 0
        ? `${this.link} cannot follow: it misses by ${formatNumber(this.miss, 2)}`
        : place;
    return { scenes, dials, grips: [grip], caption };
  }

  /** @internal */
  override respond({ grips: [grip], dials, isHeld }: Moves): void {
    const { robot, link, turns } = this;
    this.miss = 0;
    for (const { name, value } of dials) {
      const i = robot.joints.findIndex((joint) => joint.name === name);
      if (i < 0) continue;
      const [low, high] = robot.joints[i].limits;
      this.posture[i] = Math.max(low, Math.min(high, value));
    }
    if (!grip || !link) return;
    const position = [...grip.position];
    const goal =
      turns && grip.rotation
        ? { target: new Pose(position, quaternion(grip.rotation)), weights: WEIGHTS }
        : { target: position };
    // With no restarts, the arm never jumps to a distant solution under the user's hand.
    const { q, converged, error } = robot.ik(goal, { link, start: this.posture, restarts: 0 });
    this.posture = q;
    if (isHeld && !converged) this.miss = error;
  }

  /** @internal */
  private drawing(): Drawing3d {
    return this.robot.show(this.posture, this.options);
  }
}
