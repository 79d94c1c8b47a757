/** Spends the freedom that the goals leave on coming near to a preferred posture. */
import {
  and,
  clamp,
  iif,
  loop,
  minimum,
  type Value,
  type Vector,
  vector,
} from "../../lang/index.js";
import {
  choose,
  dampedStep,
  freeJoints,
  type Guess,
  type Problem,
  type Repeat,
  stepFrom,
} from "./solver.js";

const MAX_SLIDES = 200;
/** Newton steps that bring the links back to their goals after each slide. */
const CORRECTIONS = 4;
/** In radians or metres. The null space curves, so a longer slide could land on another branch. */
const LONGEST_SLIDE = 0.4;
const DAMPING = 1e-10;

/** The part of `pull` that moves no goal, with some joints held: (I − J⁺ J) · pull. */
function projected(slopes: readonly Vector[], pull: Vector, free: Vector): Vector {
  const rows = slopes.map((row) => row.mul(free));
  const disturbance = vector(rows.map((row) => row.dot(pull)));
  return pull.mul(free).sub(dampedStep(rows, disturbance, DAMPING));
}

/** From a solution, slides along the other solutions for as long as that leads towards `posture`. */
export function approach(
  problem: Problem,
  found: Guess,
  posture: Vector,
  repeat: Repeat,
): { best: Guess; steps: Value<"int"> } {
  const { tolerance, low, high } = problem;
  const [one] = vector([1]);
  const { value, steps } = repeat(
    { here: found, gain: one, moved: one },
    ({ here, moved }) => and(here.error.le(tolerance), moved.gt(tolerance)),
    ({ here, gain }) => {
      const pull = posture.sub(here.q);
      const { slopes } = problem.miss(here.q);
      const wish = projected(
        slopes,
        pull,
        pull.map(() => 1),
      );
      const way = projected(slopes, pull, freeJoints(problem, here.q, wish));
      const slide = way
        .mul(gain)
        .mul(minimum(1, one.mul(LONGEST_SLIDE).div(way.magnitude().add(DAMPING))));
      const q = loop(CORRECTIONS, clamp(here.q.add(slide), low, high), (q) =>
        stepFrom(problem, q, problem.miss(q), 0.01),
      );
      const { gap, error } = problem.miss(q);
      const isBetter = and(error.le(tolerance), q.distanceTo(posture).lt(pull.magnitude()));
      return {
        here: choose(isBetter, { q, cost: gap.squaredMagnitude(), error }, here),
        gain: iif(isBetter, minimum(gain.mul(1.25), 1), gain.mul(0.5)),
        moved: slide.magnitude(),
      };
    },
    { maxSteps: MAX_SLIDES },
  );
  return { best: value.here, steps };
}
