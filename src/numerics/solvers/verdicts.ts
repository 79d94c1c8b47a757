/** Whether a search has ended at an answer. Each residual is judged in its own units. */
import { abs, clamp, maximum, minimum, sqrt } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Bool } from "../../lang/value.js";
import { asColumn, holdsForAll, irregularAs } from "../dense.js";
import { epsilon } from "../precision.js";
import type { Outcome, Problem } from "./descent.js";
import type { LinearModel } from "./linear-model.js";
import { isLevelEverywhere } from "./orthogonal.js";

/** The residuals a little way off. */
interface Probe {
  readonly residuals: Tensor;
  /** How far they are from what the slopes foretold. */
  readonly bends: Tensor;
  /** The size of the terms of what they foretold. */
  readonly effects: Tensor;
}

/** Goes away from zero if the bounds allow it, by one to two times these distances. */
function probe(model: LinearModel, distances: Tensor, problem: Problem): Probe {
  const { x } = model;
  const outward = iif(x.lt(0), -1, 1).mul(distances).mul(irregularAs(x, x.size));
  const inside = (point: Tensor): Tensor => clamp(point, problem.low, problem.high);
  const ahead = x.add(outward);
  const nearby = iif(inside(ahead).eq(ahead), ahead, inside(x.sub(outward)));
  const [step, residuals] = [nearby.sub(x), problem.residuals(nearby)];
  return {
    residuals,
    bends: abs(residuals.sub(model.residuals).sub(model.movedBy(step))),
    effects: model.mostMovedBy(abs(step)),
  };
}

const isStraight = ({ bends, effects }: Probe): Tensor => bends.lt(effects.div(32));

/**
 * How far a change within the tolerance would move each residual. Rounding can blur an answer of
 * zero, which no relative test accepts, so there a small unknown counts as 1. A blurred residual is
 * straight only over that longer way, which tells it from one whose unknowns are in small units.
 */
function explained(model: LinearModel, problem: Problem): { amounts: Tensor; far: Probe } {
  const own = abs(model.x).add(abs(problem.guess).mul(epsilon()));
  const reaches = [own, maximum(own, 1)].map((sizes) => sizes.mul(problem.tolerance));
  const [near, far] = reaches.map((reach) => probe(model, reach.mul(10), problem));
  const [relative, absolute] = reaches.map((reach) => model.mostMovedBy(reach));
  return {
    amounts: iif(isStraight(near), relative, iif(isStraight(far), absolute, relative)),
    far,
  };
}

/**
 * A search also ends where |f| is least but not zero, and Newton's step is also short beside a pole.
 * At a root, a change within the tolerance would explain each residual, and a larger one adds to them.
 */
export function isRoot({ model, isSettled, isStuck }: Outcome, problem: Problem): Bool {
  const { x, residuals } = model;
  const { amounts, far } = explained(model, problem);
  // At a double root an equation has no slope, and only rounding explains what is left of it.
  const sizes = maximum(abs(x), minimum(abs(problem.guess), 1));
  const rounding = minimum(
    probe(model, sizes.mul(sqrt(epsilon())).mul(32), problem).bends,
    far.effects.max().div(problem.tolerance).mul(epsilon()),
  );
  const isExplained = holdsForAll(abs(residuals).le(amounts.add(rounding)));
  const largest = abs(residuals).max();
  const rises = abs(far.residuals).max().gt(largest.mul(2));
  return largest.eq(0).or(isSettled.or(isStuck).and(isExplained).and(rises));
}

/** Whether no direction leads downhill. Less is asked of a search that can go no further. */
export function isLevel(model: LinearModel, isStuck: Bool, problem: Problem): Bool {
  const { x, residuals } = model;
  const { tolerance } = problem;
  const slopes = model.columns.mul(asColumn(model.freeIn(problem)));
  // A residual that is itself at its least has next to no slope, so its size gives the scale.
  const turning = abs(residuals).div(asColumn(maximum(abs(x), 1)));
  const sizes = iif(slopes.eq(0), 0, abs(slopes).add(turning));
  // An answer of zero at which slopes vanish is only ever reached to the rounding of the guess.
  const floor = abs(problem.guess).mul(iif(isStuck, epsilon().mul(64), 0));
  return isLevelEverywhere(slopes, residuals, {
    sizes,
    fraction: iif(isStuck, sqrt(tolerance), tolerance),
    residuals: explained(model, problem).amounts.add(model.mostMovedBy(floor)),
  });
}

/** A search can be stuck against NaN or at a jump, and on a plain it cannot tell where to go. */
export function isMinimum({ model, scale, isSettled, isStuck }: Outcome, problem: Problem): Bool {
  const { gradient, cost, x } = model;
  const allowed = model
    .bulkAt(abs(x))
    .mul(problem.tolerance)
    .add(sqrt(cost.mul(problem.tolerance)));
  const isGentle = holdsForAll(abs(gradient.mul(model.freeIn(problem))).le(scale.mul(allowed)));
  const hasMoved = scale.sum().gt(0).or(cost.eq(0));
  return isSettled.or(isStuck.and(isGentle)).and(hasMoved);
}
