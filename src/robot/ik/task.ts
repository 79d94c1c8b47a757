/** What inverse kinematics must achieve, as numbers to bring to zero and their Jacobian. */
import { type Value, type Vector, vector } from "../../lang/index.js";
import type { Quaternion } from "../../numerics/index.js";
import { Kinematics, transposed } from "../kinematics.js";
import type { Model } from "../model/model.js";
import { inverseTravel } from "../screw.js";

/** Where one link should be. */
export interface Aim {
  readonly link: string;
  readonly position: Vector;
  readonly rotation?: Quaternion;
  /** For x, y and z, and then for the turns about them. A weight of 0 leaves that one free. */
  readonly weights: readonly number[];
}

/** How far a posture is from its goals. */
export interface Miss {
  /** What is left to go, weighted: for each goal the way, and then the turn as a rotation vector. */
  readonly gap: Vector;
  /** One row for each number of the gap: how fast each joint closes it. */
  readonly slopes: readonly Vector[];
  /** The largest distance in metres, or angle in radians. */
  readonly error: Value;
}

export function missOf(model: Model, aims: readonly Aim[], q: Vector): Miss {
  const kinematics = new Kinematics(model, q);
  const gap: Value[] = [];
  const slopes: Vector[] = [];
  const sizes: Value[] = [];

  function add(way: Vector, velocities: Vector[], weights: readonly number[]): void {
    const rows = transposed(velocities, 3);
    const axes = [0, 1, 2].filter((axis) => weights[axis] > 0);
    gap.push(...axes.map((axis) => way[axis].mul(weights[axis])));
    slopes.push(...axes.map((axis) => rows[axis].mul(weights[axis])));
    sizes.push(vector(axes.map((axis) => way[axis])).magnitude());
  }

  for (const { link, position, rotation, weights } of aims) {
    const frame = kinematics.frameOf(link);
    const velocities = kinematics.velocitiesOf(link);
    add(
      position.sub(frame.origin),
      velocities.map(({ linear }) => linear),
      weights,
    );
    if (!rotation) continue;
    const turn = rotation.mul(frame.toPose().rotation.conjugate()).toRotationVector();
    // A rotation vector does not change quite as the angular velocity does. The difference is
    // square to it, so it moves the best posture only if the axes are weighted unequally.
    const isEven = weights[3] === weights[4] && weights[4] === weights[5];
    const rate = isEven ? (spin: Vector): Vector => spin : inverseTravel(turn.neg());
    add(
      turn,
      velocities.map(({ angular }) => rate(angular)),
      weights.slice(3),
    );
  }
  return { gap: vector(gap), slopes, error: vector(sizes).max() };
}
