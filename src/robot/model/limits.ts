/** Postures within a robot's limits. */
import type { Description, Joint } from "./description.js";

/** How far a prismatic joint with no limits is taken to travel, in metres. */
const FREE_TRAVEL = 2;

/**
 * A finite part of a joint's range, to draw values from or to put on a slider.
 *
 * @param mostTurns A turning joint's range is cut to this many turns, about its middle.
 */
export function spanOf({ type, limits: [low, high] }: Joint, mostTurns: number): [number, number] {
  const usual = type === "prismatic" ? FREE_TRAVEL : 2 * Math.PI;
  if (low === -Infinity) return high === Infinity ? [-usual / 2, usual / 2] : [high - usual, high];
  if (high === Infinity) return [low, low + usual];
  const excess = type === "prismatic" ? 0 : Math.max(0, high - low - mostTurns * usual);
  return [low + excess / 2, high - excess / 2];
}

/** Unless the description says otherwise, a joint is at 0 if that is well inside its range, or else in the middle. */
export function homeOf(joints: readonly Joint[], description: Description): number[] {
  return joints.map((joint) => {
    const [low, high] = spanOf(joint, Infinity);
    return (
      description.home?.get(joint.name) ??
      (Math.min(-low, high) > (high - low) / 20 ? 0 : (low + high) / 2)
    );
  });
}
