/**
 * Inverse kinematics by damped least squares, in patchlab's own language.
 *
 * A descent steps towards the goals until it arrives or stalls. One that stalls is followed by
 * another, from a random posture. If none arrives, a last, patient one refines the best of them.
 * All that is one step function in one loop, so it compiles to one program for any target.
 */
import {
  and,
  type Bool,
  clamp,
  iif,
  maximum,
  not,
  or,
  type Value,
  type Vector,
  vector,
} from "../../lang/index.js";
import { random } from "../../numerics/index.js";
import { gram, transposed } from "../kinematics.js";
import { solveSymmetric } from "../symmetric.js";
import type { Miss } from "./task.js";

export interface Problem {
  miss(q: Vector): Miss;
  readonly start: Vector;
  readonly low: Vector;
  readonly high: Vector;
  /** Where each joint restarts; undefined for one that moves no goal, and so stays as it is. */
  readonly spans: readonly (readonly number[] | undefined)[];
  readonly tolerance: Value;
  readonly restarts: number;
}

/** A posture, with the sum of the squares of its gap and its error. */
export interface Guess {
  q: Vector;
  cost: Value;
  error: Value;
}

/** `loopWhile`, or something that runs the same loop and watches it. */
export type Repeat = <State extends { here: Guess }>(
  initial: State,
  isRunning: (state: State) => Bool,
  step: (state: State) => State,
  options: { maxSteps: number },
) => { value: State; steps: Value<"int"> };

interface Search {
  /** The posture that the next step will look at. */
  trial: Vector;
  /** The best posture of this descent, and of all of them. */
  here: Guess;
  best: Guess;
  /** The damping, as a multiple of the cost, so that near the goal the steps are Newton's. */
  caution: Value;
  /** Steps in this descent, and how many of the last ones have gained little. */
  age: Value;
  idle: Value;
  attempt: Value;
  isDone: Bool;
}

const LEAST_CAUTION = 0.1;
/** Keeps the matrix invertible at a singular posture. */
const LEAST_DAMPING = 1e-12;
/** A descent ends after `idle` steps in a row that leave more than `share` of the cost, or at `age`. */
const HASTY = { share: 0.9, idle: 4, age: 60 };
const PATIENT = { share: 1 - 1e-12, idle: 12, age: 400 };

/** The Δq that makes |gap − J · Δq|² + damping · |Δq|² least. It solves the smaller of two systems. */
export function dampedStep(
  slopes: readonly Vector[],
  gap: Vector,
  damping: Value | number,
): Vector {
  const columns = transposed(slopes, slopes[0].length);
  const damped = (rows: readonly Vector[]): Value[][] =>
    gram(rows).map((row, i) => row.with(i, row[i].add(damping)));
  const pulled = (force: Vector): Vector => vector(columns.map((column) => column.dot(force)));
  return slopes.length <= columns.length
    ? pulled(solveSymmetric(damped(slopes), gap)) // Jᵀ (J Jᵀ + λ I)⁻¹ gap
    : solveSymmetric(damped(columns), pulled(gap)); // (Jᵀ J + λ I)⁻¹ Jᵀ gap
}

/** 0 for each joint that rests on a limit and is pushed further, and 1 for the others. */
export function freeJoints({ low, high }: Problem, q: Vector, push: Vector): Vector {
  const isOn = (limit: Value, beyond: Bool): Bool | boolean =>
    Number.isFinite(limit.node.constant) && beyond;
  return q.map((value, i) => {
    const atLow = isOn(low[i], and(value.le(low[i]), push[i].lt(0)));
    const atHigh = isOn(high[i], and(value.ge(high[i]), push[i].gt(0)));
    return iif(or(atLow, atHigh), 0, 1);
  });
}

/** One step from `q`. A joint that is stuck on a limit loses its column, so the others make up for it. */
export function stepFrom(
  problem: Problem,
  q: Vector,
  { gap, slopes }: Miss,
  caution: Value | number,
): Vector {
  const push = vector(transposed(slopes, q.length).map((column) => column.dot(gap)));
  const free = freeJoints(problem, q, push);
  const damping = gap.squaredMagnitude().mul(caution).add(LEAST_DAMPING);
  const change = dampedStep(
    slopes.map((row) => row.mul(free)),
    gap,
    damping,
  );
  return clamp(q.add(change), problem.low, problem.high);
}

export function choose(condition: Bool, a: Guess, b: Guess): Guess {
  const [cost, error] = [iif(condition, a.cost, b.cost), iif(condition, a.error, b.error)];
  return { q: iif(condition, a.q, b.q), cost, error };
}

function advance(problem: Problem, search: Search): Search {
  const { tolerance, restarts } = problem;
  const { trial, caution, attempt } = search;
  const miss = problem.miss(trial);
  const tried = { q: trial, cost: miss.gap.squaredMagnitude(), error: miss.error };

  // A step that made things worse is halved, and the next ones are more careful.
  const hasArrived = tried.error.le(tolerance);
  const hadArrived = search.here.error.le(tolerance);
  const isBetter = or(hasArrived, and(not(hadArrived), tried.cost.lt(search.here.cost)));
  const here = choose(isBetter, tried, search.here);
  const best = choose(
    or(hasArrived, and(not(hadArrived), here.cost.lt(search.best.cost))),
    here,
    search.best,
  );
  const onward = iif(isBetter, stepFrom(problem, trial, miss, caution), here.q.lerp(trial, 0.5));

  const isLast = attempt.gt(restarts);
  const rule = (name: keyof typeof HASTY): Value => iif(isLast, PATIENT[name], HASTY[name]);
  const idle = iif(tried.cost.lt(search.here.cost.mul(rule("share"))), 0, search.idle.add(1));
  const age = search.age.add(1);
  const isStuck = and(not(hasArrived), or(idle.ge(rule("idle")), age.ge(rule("age"))));
  const elsewhere = iif(attempt.lt(restarts), randomPosture(problem, attempt), best.q);

  return {
    trial: iif(isStuck, elsewhere, onward),
    here: { ...here, cost: iif(isStuck, Infinity, here.cost) },
    best,
    caution: maximum(caution.mul(iif(isStuck, 0, iif(isBetter, 0.7, 4))), LEAST_CAUTION),
    age: iif(isStuck, 0, age),
    idle: iif(isStuck, 0, idle),
    attempt: attempt.add(iif(isStuck, 1, 0)),
    // One more step after arriving squares the error, and gives the answer its derivative in the goal.
    isDone: or(hadArrived, and(isLast, isStuck)),
  };
}

function randomPosture({ spans, start }: Problem, attempt: Value): Vector {
  return start.map((value, i) => {
    const span = spans[i];
    return span
      ? random(attempt, i)
          .mul(span[1] - span[0])
          .add(span[0])
      : value;
  });
}

export function search(problem: Problem, repeat: Repeat): { best: Guess; steps: Value<"int"> } {
  const [zero, infinity, caution] = vector([0, Infinity, LEAST_CAUTION]);
  const none = { q: problem.start, cost: infinity, error: infinity };
  const { value, steps } = repeat<Search>(
    {
      trial: none.q,
      here: none,
      best: none,
      caution,
      age: zero,
      idle: zero,
      attempt: zero,
      isDone: zero.gt(0),
    },
    (state) => not(state.isDone),
    (state) => advance(problem, state),
    { maxSteps: (problem.restarts + 1) * HASTY.age + PATIENT.age + 1 },
  );
  return { best: value.best, steps };
}
