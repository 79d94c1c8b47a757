/** Checks the goals and options of `ik`, and runs the solver on them: compiled, traced or watched. */
import { jit } from "../../functions/index.js";
import {
  type Bool,
  clamp,
  type Int,
  loopWhile,
  type Value,
  type Vector,
  vector,
} from "../../lang/index.js";
import { describe } from "../../lang/traced.js";
import { type IsAny, isRecord, nodesOf, type Plain, toPlain, withNodes } from "../../lang/tree.js";
import { quaternion } from "../../numerics/index.js";
import { checkOptions, type Rule, type Rules, TEXT, whole } from "../../pictures/options.js";
import { checkedRow, type Form, type Formulas, lengthOf, type Row } from "../forms.js";
import { spanOf } from "../model/limits.js";
import type { Model } from "../model/model.js";
import { Pose, rowOfPose } from "../pose.js";
import { approach } from "./null-space.js";
import { type Problem, type Repeat, search } from "./solver.js";
import { missOf } from "./task.js";

/** One of several goals. */
export interface Goal {
  /** By default the tip. */
  readonly link?: string;
  /** A `Pose`, a position `[x, y, z]`, or `[x, y]` at any height. */
  readonly target: Pose | Row;
  /**
   * How much it counts: one number, or one for each of x, y and z and then, for a pose, of the turns
   * about them, in the root's axes. A weight of 0 leaves that one free.
   */
  readonly weights?: number | readonly number[];
}

/** What `ik` can be asked to reach. */
export type Goals = Pose | Row | Goal | readonly Goal[];

/** The settings of `ik`. `link` and `weights` are as in a `Goal`. */
export interface IkOptions<S extends Row = Row> extends Omit<Goal, "target"> {
  /** Where the search begins; by default at `posture`, or else at `home`. */
  readonly start?: S;
  /** How near is near enough, in both metres and radians. By default 1e-6. */
  readonly tolerance?: number;
  /** How many random postures to try if the start leads nowhere. By default 200. */
  readonly restarts?: number;
  /** With joints to spare, the answer slides towards this posture as far as the goals allow. */
  readonly posture?: S;
}

/** What `ik` found. */
export interface IkSolution<Q, Flag, Size, Count> {
  /** A posture within the limits: a solution, or else the nearest to one that was found. */
  readonly q: Q;
  /** Whether `error` is within the tolerance. */
  readonly converged: Flag;
  /** The largest distance from a goal in metres, or angle from one in radians. */
  readonly error: Size;
  /** How many steps it took, over all its restarts. */
  readonly steps: Count;
}

type TargetOf<G> = G extends readonly { target: infer T }[] | { target: infer T } ? T : G;

/** A solution in numbers if all the `Inputs` and goals are numbers, and otherwise a traced one. */
export type IkResult<Inputs, G> = Form<
  Inputs | (IsAny<G> extends true ? G : TargetOf<G>),
  IkSolution<number[], boolean, number, number>,
  IkSolution<Vector, Bool, Value, Int>
>;

const MAX_GOALS = 20;
const CHECKED_LATER: Rule = ["anything", () => true];
const GOAL: Rules = { link: TEXT, weights: CHECKED_LATER, target: CHECKED_LATER };
const OPTIONS: Rules = {
  link: TEXT,
  weights: CHECKED_LATER,
  start: CHECKED_LATER,
  tolerance: ["a number above 0", (value) => Number.isFinite(value) && Number(value) > 0],
  restarts: whole(0, 10_000),
  posture: CHECKED_LATER,
};

/** What shapes the program. The rest of a request is its input. */
interface Plan {
  readonly goals: readonly { link: string; weights: readonly number[] }[];
  readonly restarts: number;
}

interface Request {
  readonly plan: Plan;
  /** The tolerance, the start, each goal's target, and then the preferred posture if there is one. */
  readonly rows: (number[] | Vector)[];
}

function requestOf(model: Model, given: Goals, options: IkOptions): Request {
  const {
    link,
    weights,
    tolerance = 1e-6,
    restarts = 200,
    posture,
  } = checkOptions(options, OPTIONS);
  const isList = Array.isArray(given) && given.some(isRecord);
  const listed = (isList ? given : [isRecord(given) ? given : { target: given }]) as Goal[];
  if (listed.length > MAX_GOALS) {
    throw new RangeError(`ik() takes at most ${MAX_GOALS} goals, but got ${listed.length}.`);
  }
  const targets = listed.map((goal) => targetOf(checkOptions(goal, GOAL).target));
  const goals = listed.map((goal, i) => ({
    link: model.linkName(goal.link ?? link),
    weights: weightsOf(goal.weights ?? weights, Math.min(6, targets[i].length)),
  }));
  const { length } = model.joints;
  if (length === 0) throw new RangeError(`${model.description.name} has no joint that moves.`);
  const row = (q: Row, name: string): number[] | Vector =>
    checkedRow(q, length, `The option ${name} needs a list of ${length} joint values`);
  const preferred = posture === undefined ? [] : [row(posture, "posture")];
  const start = row(options.start ?? posture ?? model.home, "start");
  return { plan: { goals, restarts }, rows: [[tolerance], start, ...targets, ...preferred] };
}

function targetOf(target: Pose | Row): number[] | Vector {
  if (target instanceof Pose) return rowOfPose(target);
  const needs = "A goal is a Pose, a position of 3 or 2 numbers, or a list of { link, target }";
  return checkedRow(target, lengthOf(target) === 2 ? 2 : 3, needs);
}

function weightsOf(given: unknown = 1, count: number): number[] {
  const weights: unknown = typeof given === "number" ? Array(count).fill(given) : given;
  const isWeight = (x: number): boolean => Number.isFinite(x) && x >= 0;
  if (
    Array.isArray(weights) &&
    weights.length === count &&
    weights.every(isWeight) &&
    weights.some(Boolean)
  ) {
    return weights;
  }
  throw new RangeError(
    `This goal's weights are one number or ${count}, none below 0 and not all 0, but got ${describe(given)}.`,
  );
}

function solution(
  model: Model,
  { goals, restarts }: Plan,
  [[tolerance], start, ...rest]: Vector[],
  repeat: Repeat,
): IkSolution<Vector, Bool, Value, Int> {
  // Only the ratios of the weights matter, and the damping is made for weights near 1.
  const heaviest = Math.max(...goals.flatMap(({ weights }) => weights));
  const aims = goals.map(({ link, weights }, i) => ({
    link,
    weights: weights.map((weight) => weight / heaviest),
    position: rest[i].concat(0).slice(0, 3),
    rotation: rest[i].length === 7 ? quaternion(rest[i].slice(3)) : undefined,
  }));
  const used = new Set(
    goals.flatMap(({ link }) => model.bodiesTo(link).map((body) => body.coordinate)),
  );
  const [low, high] = [0, 1].map((end) => vector(model.joints.map(({ limits }) => limits[end])));
  const problem: Problem = {
    miss: (q) => missOf(model, aims, q),
    start: clamp(start, low, high),
    spans: model.joints.map((joint, i) => (used.has(i) ? spanOf(joint, 1) : undefined)),
    ...{ low, high, tolerance, restarts },
  };
  const found = search(problem, repeat);
  const posture = rest[goals.length];
  const { best, steps } = posture ? approach(problem, found.best, posture, repeat) : found;
  return {
    q: best.q,
    converged: best.error.le(tolerance),
    error: best.error,
    steps: posture ? steps.add(found.steps) : steps,
  };
}

export function solveIk(
  model: Model,
  formulas: Formulas,
  goals: Goals,
  options: IkOptions,
): unknown {
  const { plan, rows } = requestOf(model, goals, options);
  const solve = (inputs: Vector[]): IkSolution<Vector, Bool, Value, Int> =>
    solution(model, plan, inputs, loopWhile as Repeat);
  if (!formulas.isFixed || !rows.every(Array.isArray)) return solve(rows.map((row) => vector(row)));

  // A solution takes only microseconds, so its call must be lean: a short key, and one row back.
  let key = `ik ${plan.restarts}`;
  for (const { link, weights } of plan.goals)
    key += ` ${weights.every((weight) => weight === 1) ? "" : weights} ${link.length} ${link}`;
  const row = formulas.call<number[]>(key, rows, (...inputs) => {
    const { q, error, steps } = solve(inputs);
    return q.concat(error, steps.toFloat());
  });
  const [steps, error] = [row.pop()!, row.pop()!];
  return { q: row, converged: error <= rows[0][0], error, steps };
}

/** Runs the solver's loops here in JavaScript, one compiled step at a time, and notes each new posture. */
export function iteratesOf(
  model: Model,
  formulas: Formulas,
  goals: Goals,
  options: IkOptions,
): number[][] {
  const { plan, rows } = requestOf(model, goals, options);
  if (!formulas.isFixed || !rows.every(Array.isArray)) {
    throw new TypeError(
      "ikIterates() takes plain numbers only, since their count is not known ahead.",
    );
  }
  const iterates: number[][] = [];
  const note = (q: number[]): void => {
    if (!iterates.at(-1)?.every((value, i) => value === q[i])) iterates.push(q);
  };
  const numbersIn = <T>(tree: T): Plain<T> =>
    toPlain(
      tree,
      nodesOf(tree).map((node) => node.constant!),
    );
  const watched: Repeat = (initial, isRunning, step, { maxSteps }) => {
    type State = { here: { q: number[] } };
    const goesOn = jit(isRunning) as unknown as (state: State) => boolean;
    const next = jit(step) as unknown as (state: State) => State;
    let state = numbersIn(initial) as State;
    let steps = 0;
    for (; steps < maxSteps && goesOn(state); steps++) note((state = next(state)).here.q);
    const value = withNodes(initial, nodesOf(state)) as typeof initial;
    return { value, steps: vector([steps])[0].toInt() };
  };
  note(
    numbersIn(
      solution(
        model,
        plan,
        rows.map((row) => vector(row)),
        watched,
      ).q,
    ),
  );
  return iterates;
}
