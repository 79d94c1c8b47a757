/** A robot's motion as an animation. */
import { Traced } from "../lang/traced.js";
import type { Num, Tensor } from "../lang/index.js";
import { animate, type Animation } from "../pictures/animate.js";
import {
  between,
  checkOptions,
  DRAWING_3D,
  FLAG,
  pick,
  type Rule,
  TEXT,
} from "../pictures/options.js";
import type { Drawing3dOptions } from "../pictures/scene.js";
import { Drawing3d, drawing3d } from "../pictures/space/drawing.js";
import { evaluate } from "../runtime/evaluate.js";
import { isPlain, type Row } from "./forms.js";
import { Pose } from "./pose.js";
import type { Robot } from "./robot.js";
import { Trajectory } from "./trajectory.js";

/** The settings of `play`, beside those of a 3D drawing. */
export interface PlayOptions extends Drawing3dOptions {
  /** Postures a second; by default 30. A trajectory plays in its own time. */
  readonly fps?: number;
  /** `false` leaves out the trail. */
  readonly trail?: boolean;
  /** The link that leaves the trail; by default the tip. */
  readonly link?: string;
  /** A drawing to play the motion in, with its own size and title. */
  readonly on?: Drawing3d;
}

const STAGE: Rule = ["a drawing3d()", (value) => value instanceof Drawing3d];
const MOST_SAMPLES = 1000;
const TRAIL_POINTS = 150;

export function playback(
  robot: Robot<Num>,
  motion: Trajectory<Row> | readonly Row[] | Tensor,
  options: PlayOptions,
): Animation {
  checkOptions(options, {
    ...DRAWING_3D,
    fps: between(0.01, 120),
    trail: FLAG,
    link: TEXT,
    on: STAGE,
  });
  const { trail = true, link = robot.tip, on = drawing3d(pick(options, DRAWING_3D)) } = options;
  let { fps = 30 } = options;
  let given = motion as readonly Row[];
  if (motion instanceof Trajectory) {
    const steps = Math.min(MOST_SAMPLES, Math.ceil(motion.duration * fps));
    given = motion.sample(steps + 1) as Row[];
    fps = Math.max(0.01, Math.min(120, steps / motion.duration));
  }
  if (!(Array.isArray(given) || given instanceof Traced) || given[0] instanceof Pose) {
    throw new TypeError(
      "play() takes postures. For a path of poses, find a posture for each with ik().",
    );
  }
  const postures = (isPlain(given) ? given : evaluate(given)) as number[][];
  const placed =
    trail && link !== undefined ? postures.map((q) => robot.pose(q, link).position) : [];
  const tips = (isPlain(placed) ? placed : evaluate(placed)) as number[][];
  // Every frame has its own trail, so a long one is thinned.
  const stride = Math.ceil(tips.length / TRAIL_POINTS);
  const trailTo = (i: number): number[][] =>
    tips.filter((_, k) => k === i || (k < i && k % stride === 0));
  const draw = (q: number[], i: number): Drawing3d => {
    const frame = on.copy().robot(robot, q);
    return tips.length > 0 ? frame.trail(trailTo(i), { color: "purple", thickness: 2.5 }) : frame;
  };
  return animate(postures, draw, { fps });
}
