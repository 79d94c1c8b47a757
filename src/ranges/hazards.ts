/** What can go wrong in one operation, and whether a condition around it rules that out. */
import { Op, type ScalarName } from "../graph/operations.js";
import { ANY_INT, type Bounds, contains, covers, magnitudeOf } from "./bounds.js";
import { Facts } from "./facts.js";
import type { Step } from "./steps.js";

export type ProblemKind = "division by zero" | "domain error" | "integer overflow";

export interface Hazard {
  readonly kind: ProblemKind;
  readonly reason: string;
  readonly step: Step;
  /** The operands that are to blame, and what the first of them (or an int result) can be. */
  readonly culprits: readonly Step[];
  readonly bounds: Bounds;
  /** Whether it can happen only if an operand is already infinite. */
  readonly needsInfinity: boolean;
}

/** The functions that are undefined at some finite arguments. */
const BAD_DOMAINS = [
  Op.sqrt,
  Op.log,
  Op.log10,
  Op.log2,
  Op.log1p,
  Op.asin,
  Op.acos,
  Op.acosh,
  Op.atanh,
  Op.pow,
];
const DIVISIONS = [Op.div, Op.rem, Op.idiv, Op.irem];

/** Why an operation gives NaN for operands that are not NaN. */
const NAN_REASONS: Partial<Record<ScalarName, string>> = {
  add: "infinities can cancel",
  sub: "infinities can cancel",
  mul: "zero can meet infinity",
  gate: "zero can meet infinity",
  meet: "zero can meet infinity",
  div: "both sides can be infinite",
  rem: "the dividend can be infinite",
  sqrt: "the argument can be negative",
  log: "the argument can be negative",
  log10: "the argument can be negative",
  log2: "the argument can be negative",
  log1p: "the argument can be below -1",
  acosh: "the argument can be below 1",
  atanh: "the argument can be outside [-1, 1]",
  asin: "the argument can be outside [-1, 1]",
  acos: "the argument can be outside [-1, 1]",
  sin: "the argument can be infinite",
  cos: "the argument can be infinite",
  tan: "the argument can be infinite",
  pow: "the base can be negative with a fractional exponent, or ±1 with an infinite one",
};

/** The finite arguments at which a function is infinite. */
const POLES: Partial<Record<ScalarName, readonly number[]>> = {
  log: [0],
  log10: [0],
  log2: [0],
  log1p: [-1],
  atanh: [-1, 1],
};

/** The hazards of a scalar operation, for such operands. */
export function hazardsOf(step: Step, operands: readonly Bounds[]): Hazard[] {
  const { op, kind } = step.node;
  const [a, b] = operands;
  const hazards: Hazard[] = [];
  const report = (kind: ProblemKind, reason: string, bounds: Bounds, position?: number): void => {
    const culprits = position === undefined ? step.operands : [step.operands[position]];
    const needsInfinity = kind === "domain error" && !BAD_DOMAINS.some((each) => each === op);
    hazards.push({ kind, reason, step, culprits, bounds, needsInfinity });
  };

  const isDivision = DIVISIONS.some((division) => division === op);
  if (isDivision && contains(b, 0)) report("division by zero", "the divisor can be 0", b, 1);
  if (op === Op.pow && contains(a, 0) && b.low < 0) {
    report("division by zero", "the base can be 0 with a negative exponent", a);
  }

  const reason = NAN_REASONS[op.name as ScalarName];
  const pole = POLES[op.name as ScalarName]?.find((x) => contains(a, x));
  if (reason && step.bounds.nan && makesNaN(step, operands, isDivision)) {
    report("domain error", reason, a);
  } else if (pole !== undefined) {
    report("domain error", `the argument can be ${pole}`, a);
  }

  if (op === Op.toint) {
    if (a.nan) report("integer overflow", "the argument can be NaN", a);
    else if (Math.trunc(a.low) < ANY_INT.low || Math.trunc(a.high) > ANY_INT.high) {
      report("integer overflow", "the argument may not fit 32 bits", a);
    }
  } else if (kind === "int" && magnitudeOf(step.bounds) > ANY_INT.high) {
    const exact = step.unwrapped(operands);
    if (!covers(ANY_INT, exact))
      report("integer overflow", "the result may not fit 32 bits", exact);
  }
  return hazards;
}

/** A NaN that comes in was reported where it was made, and 0 / 0 is a division by zero. */
function makesNaN(step: Step, operands: readonly Bounds[], isDivision: boolean): boolean {
  const numbers = operands.map((bounds, i) => ({
    ...bounds,
    nan: false,
    gap: isDivision && i === 1 ? Math.max(bounds.gap, step.format.tiny) : bounds.gap,
  }));
  if (step.operands[0] === step.operands[1]) numbers[0] = numbers[1];
  return step.apply(numbers).nan;
}

/**
 * One division by zero makes an infinity that dozens of later operations can turn into NaN. Those
 * are left out: they come back if they are still there once the cause has been mended.
 */
export function withoutConsequences(hazards: readonly Hazard[]): Hazard[] {
  const downstream = new Set<Step>();
  return hazards.filter((hazard) => {
    if (hazard.needsInfinity && downstream.has(hazard.step)) return false;
    const pending = magnitudeOf(hazard.step.bounds) === Infinity ? [hazard.step] : [];
    for (const step of pending) {
      for (const user of step.users) {
        if (!downstream.has(user)) pending.push(user);
        downstream.add(user);
      }
    }
    return true;
  });
}

/** How many uses of a value are followed before its hazard is taken to be real. */
const LONGEST_SEARCH = 20_000;

interface Path {
  readonly step: Step;
  readonly facts: Facts;
  /** Past a view or a sum, a condition on an array's elements speaks of other positions. */
  readonly hasMoved: boolean;
}

/**
 * Whether every way from a step to an output passes a condition under which it is safe, as in
 * `iif(x > 0, sqrt(x), 0)`. What it computes otherwise is thrown away.
 */
export function isGuarded(suspect: Step, isSafe: (operands: Bounds[]) => boolean): boolean {
  const pending: Path[] = [{ step: suspect, facts: new Facts(), hasMoved: moves(suspect) }];
  const seen = new Map<Facts, Set<number>>();
  for (let visits = 0; pending.length > 0; visits++) {
    const { step, facts, hasMoved } = pending.pop()!;
    if (step.isNeeded || visits > LONGEST_SEARCH) return false;
    const visited = seen.get(facts) ?? seen.set(facts, new Set()).get(facts)!;
    const key = 2 * step.id + Number(hasMoved);
    if (visited.has(key)) continue;
    visited.add(key);
    for (const user of step.users) {
      user.operands.forEach((operand, position) => {
        if (operand !== step) return;
        const guard = user.guardOf(position);
        const applies = guard && !(hasMoved && guard.step.isElement);
        const inner = applies ? facts.given(guard.step, guard.claim) : facts;
        if (!inner) return;
        if (applies && isSafe(suspect.operands.map((each) => inner.boundsOf(each)))) return;
        pending.push({ step: user, facts: inner, hasMoved: hasMoved || moves(user) });
      });
    }
  }
  return true;
}

function moves({ node, operands }: Step): boolean {
  return !node.op.scalar && (!!node.shape || operands.some((operand) => operand.isElement));
}
