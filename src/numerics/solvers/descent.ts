/** The Levenberg–Marquardt method inside a box, for fits and for roots alike. */
import { cond } from "../../lang/branches.js";
import { loopWhile } from "../../lang/loops.js";
import { abs, clamp, maximum, minimum, sqrt } from "../../lang/math.js";
import { eq, iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { concat, zeros } from "../../lang/tensors.js";
import type { Bool, Int, Num, Value } from "../../lang/value.js";
import { compact, holdsForAll, zerosAs } from "../dense.js";
import { epsilon } from "../precision.js";
import type { Box } from "./bounds.js";
import { LinearModel, squares } from "./linear-model.js";
import { jacobianAt, type RowFunction } from "./slopes.js";

export interface Problem extends Box {
  readonly residuals: RowFunction;
  /** The number of residuals. */
  readonly count: number;
  readonly guess: Tensor;
  readonly tolerance: Value;
  readonly maxSteps: number;
  /** The first damping, relative to the curvature along each unknown. */
  readonly damping: number;
  /** Whether the residuals are equations, whose units must not matter. */
  readonly areEquations: boolean;
}

type Search = {
  /** The best point yet, and its system. */
  x: Tensor;
  system: Tensor;
  /** The point to try next. */
  trial: Tensor;
  /** `x`, after the last small Gauss–Newton step. */
  refined: Tensor;
  /** The weight of each unknown in the damping: the largest that it has had of late. */
  scale: Tensor;
  damping: Value;
  /** What the next failure multiplies the damping by. */
  growth: Value;
  /** The cost when the search was last stuck. */
  stuckAt: Value;
  /** How many steps in a row have not lowered the cost by more than a trace. */
  idle: Value;
  /** 0 before the guess itself has been tried. */
  hasStarted: Num;
  status: Value;
};

/**
 * Where parameters cannot be told apart, small errors in the slopes can lead a search along a level
 * valley for ever. This many idle steps are more than the last digits of a true minimum take.
 */
const MOST_IDLE_STEPS = 60;

const Status = { searching: 0, settled: 1, stuck: 2, broken: 3 };

export interface Outcome {
  readonly model: LinearModel;
  readonly last: Tensor;
  readonly scale: Tensor;
  readonly steps: Int;
  /** Whether a Gauss–Newton step would change nothing. */
  readonly isSettled: Bool;
  /** Whether no step, however short, lowers the cost. */
  readonly isStuck: Bool;
}

/** A last test of a point at which the search would end. If it fails, the search goes on while it can. */
type Confirmation = (model: LinearModel, isStuck: Bool, problem: Problem) => Bool;

export function descend(problem: Problem, confirm?: Confirmation): Outcome {
  const { guess, count, low, high } = problem;
  const x = clamp(guess, low, high);
  const system = compact(zeros(x.size + 1, count));
  const start = {
    ...{ x, system, trial: x, refined: x, scale: zerosAs(x, x.shape) },
    ...{
      damping: problem.damping,
      growth: 2,
      stuckAt: Infinity,
      idle: 0,
      hasStarted: 0,
      status: Status.searching,
    },
  };
  const { value, steps } = loopWhile(
    start,
    ({ status }) => status.eq(Status.searching),
    (now) => advance(now, problem, confirm),
    { maxSteps: problem.maxSteps + 1 },
  );
  return {
    model: modelOf(value.x, value.system, { ...problem, areEquations: false }),
    last: value.refined,
    scale: value.scale,
    steps: steps.sub(1),
    isSettled: value.status.eq(Status.settled).and(holdsForAll(low.le(high))),
    isStuck: value.status.eq(Status.stuck).and(holdsForAll(low.le(high))),
  };
}

function systemAt(x: Tensor, { residuals }: Problem): Tensor {
  return compact(concat([jacobianAt(residuals, x).T, residuals(x).reshape(1, -1)]));
}

/** @param beside The system that this one will be compared with, which gives equations their units. */
function modelOf(x: Tensor, system: Tensor, problem: Problem, beside = { x, system }): LinearModel {
  if (!problem.areEquations) return new LinearModel(x, system);
  const sizes = concat([maximum(abs(beside.x), 1), [1]]).matmul(abs(beside.system));
  return new LinearModel(x, system.div(iif(sizes.eq(0), 1, sizes)));
}

function advance(now: Search, problem: Problem, confirm?: Confirmation): Search {
  const rounding = epsilon();
  const isFirst = eq(now.hasStarted, 0) as Bool;
  const tried = systemAt(now.trial, problem);
  const here = modelOf(now.x, now.system, problem);
  const there = modelOf(now.trial, tried, problem, now);
  const gain = gainOf(here, there, problem);
  const isTaken = isFirst.or(gain.gt(1e-4).and(isSafe(here, there, problem)));
  const [x, system] = [iif(isTaken, now.trial, now.x), iif(isTaken, tried, now.system)];
  const model = modelOf(x, system, problem);

  const lower = sqrt(rounding).neg().add(1);
  const idle = iif(isTaken.and(there.cost.lt(here.cost.mul(lower))), 0, now.idle.add(1));
  // Damping can make steps too short to tell, so a search that is stuck tries once more without it.
  const isStuck = isTaken
    .not()
    .and(
      isNegligible(now.trial.sub(x), model, problem).or(
        now.damping.mul(rounding).gt(rounding.pow(-1)),
      ),
    );
  const retries = isStuck.and(model.cost.lt(now.stuckAt.mul(lower)));
  // Nielsen's rule: the better the model foretold the cost, the less the next step is damped.
  const relief = iif(isFirst, 1, maximum(gain.mul(2).sub(1).pow(3).neg().add(1), 1 / 5));
  const factor = iif(isTaken, relief, iif(retries, 0, now.growth));
  const damping = maximum(now.damping.mul(factor), rounding.pow(2));
  const memory = iif(model.weights.gt(0), model.weights.div(sqrt(rounding)), Infinity);
  const scale = maximum(model.weights, minimum(now.scale, memory));

  const free = model.freeIn(problem);
  const moved = (step: Tensor): Tensor => clamp(x.add(step), problem.low, problem.high);
  const reduced = model.reduced();
  const newton = reduced.step(free, model.weights, rounding);
  const isNear = isNegligible(newton, model, problem);
  const isFlat = squares(reduced.movedBy(newton)).lt(model.cost.mul(problem.tolerance.pow(2)));
  // Rounding can blur an answer of zero, which no relative test accepts.
  const isBlurred = holdsForAll(abs(newton).le(maximum(abs(x), 1).mul(problem.tolerance)));
  const isSettled = isNear.or(isFlat).or(isStuck.and(isBlurred));
  const isBlocked = isStuck.and(retries.not());
  const givesUp = isBlocked.or(idle.gt(MOST_IDLE_STEPS));
  const ending = iif(isSettled, Status.settled, iif(givesUp, Status.stuck, Status.searching));
  const denied = iif(isBlocked, Status.broken, Status.searching);
  const status = confirm
    ? cond(
        isSettled.or(givesUp),
        () => iif(confirm(model, givesUp, problem), ending, denied),
        () => ending,
      )
    : ending;
  return {
    ...{ x, system, scale, damping, idle },
    trial: moved(reduced.step(free, scale, damping)),
    refined: iif(isNear, moved(newton), x),
    growth: iif(isTaken.or(retries), 2, now.growth.mul(2)),
    stuckAt: iif(retries, model.cost, now.stuckAt),
    hasStarted: 1,
    status: iif(model.isFinite, status, Status.broken),
  };
}

/**
 * Refuses a step into NaN, and one after which an unknown has next to no effect, as the rate of a
 * decay has when it is huge: no slope would lead back from there. A bound may do that, though.
 */
function isSafe(here: LinearModel, there: LinearModel, { low, high }: Box): Bool {
  const kept = there.weights.ge(here.weights.mul(there.cost.div(here.cost)).mul(1e-2));
  const isBounded = iif(
    there.x.eq(here.x),
    0,
    iif(there.x.eq(low), 1, iif(there.x.eq(high), 1, 0)),
  );
  return there.isFinite.and(holdsForAll(kept).or(isBounded.sum().gt(0)));
}

/** The fall in cost from one point to another, as a fraction of what the first one's model foretold. */
function gainOf(here: LinearModel, there: LinearModel, box: Box): Value {
  const step = there.x.sub(here.x);
  const slope = here.gradient.mul(step).sum();
  const foretold = slope.mul(-2).sub(squares(here.movedBy(step)));
  // Taken residual by residual, it is not lost beside a large one that stays as it is.
  const fall = here.residuals.sub(there.residuals).mul(here.residuals.add(there.residuals)).sum();
  // Near a minimum two costs differ by rounding alone, but the slopes at the two ends still tell.
  const pull = here.gradient.mul(here.freeIn(box)).div(iif(here.weights.gt(0), here.weights, 1));
  const largest = maximum(maximum(abs(fall), foretold), squares(pull));
  const isFaint = largest.lt(here.cost.mul(sqrt(epsilon())));
  const bySlopes = slope.add(there.gradient.mul(step).sum()).neg();
  return iif(foretold.gt(0), iif(isFaint, bySlopes, fall).div(foretold), 0);
}

/** Whether each part of a step is within the tolerance, or else lost in the rounding of the residuals. */
function isNegligible(step: Tensor, model: LinearModel, { guess, tolerance }: Problem): Bool {
  const rounding = epsilon();
  const effect = iif(abs(step).le(abs(model.x).mul(tolerance)), 0, abs(step).mul(model.weights));
  // An answer of zero has no size of its own.
  const sizes = abs(model.x).add(abs(guess).mul(tolerance));
  return holdsForAll(effect.le(model.bulkAt(sizes).mul(rounding)));
}
