/** `patchlab/robot`: poses, robots and their motions. It is predeclared in every cell. */
import { showValuesWith } from "../lang/traced.js";
import { VALUE_VIEWS } from "../runtime/value-views.js";

export { type AnswerOptions, checkAnswer } from "./answers.js";
export { robots } from "./built-in/index.js";
export type { Goal, IkOptions, IkSolution } from "./ik/request.js";
export type { Joint } from "./model/description.js";
export type { DHOptions, DHRow } from "./model/dh.js";
export { openUrdf, type UrdfOptions } from "./open.js";
export type { Pendant, TeachOptions } from "./pendant.js";
export type { PlayOptions } from "./playback.js";
export { Pose } from "./pose.js";
export { type DynamicsOptions, Robot, type VelocityEllipsoid } from "./robot.js";
export { type Trajectory, trajectory, type TrajectoryOptions } from "./trajectory.js";

showValuesWith(VALUE_VIEWS);
