/** What is known inside a branch: there, `x > 0` narrows x and whatever is computed from it. */
import { Op } from "../graph/operations.js";
import {
  between,
  type Bounds,
  contains,
  exactly,
  hasNumbers,
  INT_MIN,
  intersection,
  isEmpty,
  isSingle,
  magnitudeOf,
  negated,
  NOTHING,
  union,
} from "./bounds.js";
import type { Claim, Step } from "./steps.js";

/** How many steps one question may look at. Giving up only widens the answer. */
const EFFORT = 200;
/** A program with very many branches gives each one less, but never less than the least. */
const [TOTAL_EFFORT, LEAST_EFFORT] = [100_000, 12];

/** Shared by the facts that grow out of one question. */
interface Fuel {
  left: number;
}

const nonzero = ({ format }: Step): Bounds => between(-Infinity, Infinity, true, format.tiny);

/** Whether one operand of a step decides if another matters to its value. */
export const isBranch = ({ node: { op } }: Step): boolean =>
  op === Op.select || op === Op.gate || op === Op.meet;

/** What a branch can be, in a region that has so many of them. */
export function branchBounds(step: Step, branches: number): Bounds {
  const left = Math.max(LEAST_EFFORT, Math.min(EFFORT, TOTAL_EFFORT / branches));
  return new Facts().choose(step, left);
}

export class Facts {
  /** Whether the assumptions contradict each other, so that the branch is never taken. */
  private isImpossible = false;
  private oldestId = Infinity;
  private readonly derived = new Map<Step, Bounds>();

  constructor(
    private readonly known = new Map<Step, Bounds>(),
    private readonly fuel: Fuel = { left: EFFORT },
  ) {}

  /** These facts, and a claim about a step; undefined if that cannot be. */
  given(step: Step, claim: Claim, fuel: Fuel = { left: EFFORT }): Facts | undefined {
    return this.extended((facts) => {
      if (claim === "present") facts.assumePresent(step);
      else facts.assumeTruth(step, claim === "nonzero");
    }, fuel);
  }

  boundsOf(step: Step): Bounds {
    const known = this.known.get(step) ?? step.bounds;
    if (step.id <= this.oldestId || !step.node.op.scalar) return known;
    let bounds = this.derived.get(step);
    if (bounds) return bounds;
    if (this.fuel.left-- <= 0) return known;
    if (isBranch(step)) {
      bounds = intersection(known, this.choose(step));
    } else {
      const operands = step.operands.map((operand) => this.boundsOf(operand));
      const isSame = operands.every((each, i) => each === step.operands[i].bounds);
      bounds = isSame ? known : intersection(known, step.apply(operands));
    }
    this.derived.set(step, bounds);
    return bounds;
  }

  /** What a branch can be: each side, under the condition on which it is taken. */
  choose(step: Step, effort?: number): Bounds {
    const [first, second, third] = step.operands;
    const fuel = (): Fuel => (effort ? { left: effort } : this.fuel);
    if (step.node.op === Op.select) {
      const [open, shut] = [
        this.given(first, "nonzero", fuel()),
        this.given(first, "zero", fuel()),
      ];
      return union(open?.boundsOf(second) ?? NOTHING, shut?.boundsOf(third) ?? NOTHING);
    }
    const open = this.extended((facts) => facts.assumePresent(step), fuel());
    const product = open && step.apply(step.operands.map((each) => open.boundsOf(each)));
    const marked = step.node.op === Op.meet ? [first, second] : [first];
    const canBeAbsent = marked.some((each) => contains(this.boundsOf(each), 0));
    return union(product ?? NOTHING, canBeAbsent ? exactly(0) : NOTHING);
  }

  private extended(assume: (facts: Facts) => void, fuel = this.fuel): Facts | undefined {
    const facts = new Facts(new Map(this.known), fuel);
    facts.oldestId = this.oldestId;
    assume(facts);
    return facts.isImpossible ? undefined : facts;
  }

  private assumeTruth(step: Step, isNonzero: boolean): void {
    this.assume(step, isNonzero ? nonzero(step) : exactly(0));
  }

  /** That a slope is not −0, which stands for a term that is absent. */
  private assumePresent(step: Step): void {
    const { node, operands } = step;
    const [a, b, c] = operands;
    this.isImpossible ||= Object.is(node.constant, -0);
    if (this.fuel.left-- <= 0) return;
    const present = (term: Step, isTrue?: boolean) => (facts: Facts) => {
      if (isTrue !== undefined) facts.assumeTruth(a, isTrue);
      facts.assumePresent(term);
    };
    if (node.op === Op.select) this.assumeEither(present(b, true), present(c, false));
    else if (node.op === Op.add) this.assumeEither(present(a), present(b));
    else if (node.op === Op.gate || (node.op === Op.mul && b.node.constant! >= 1))
      this.assumePresent(a);
    else if (node.op === Op.meet) operands.forEach((each) => this.assumePresent(each));
    // The opposite of what is never −0 is −0 whenever it is zero.
    else if (node.op === Op.neg && a.node.op === Op.unmark) this.assumeTruth(step, true);
  }

  private assume(step: Step, allowed: Bounds): void {
    const before = this.known.get(step) ?? step.bounds;
    const bounds = intersection(before, allowed);
    if (bounds === before) return;
    this.isImpossible ||= isEmpty(bounds);
    this.record(step, bounds);
    if (!this.isImpossible && this.fuel.left-- > 0) this.assumeOfOperands(step, bounds);
  }

  private record(step: Step, bounds: Bounds): void {
    this.known.set(step, bounds);
    this.oldestId = Math.min(this.oldestId, step.id);
    this.derived.clear();
  }

  /** Keeps what holds whichever of two assumptions is the true one. */
  private assumeEither(first: (facts: Facts) => void, second: (facts: Facts) => void): void {
    const cases = [this.extended(first), this.extended(second)].filter((facts) => !!facts);
    this.isImpossible ||= cases.length === 0;
    for (const [step, bounds] of cases[0]?.known ?? []) {
      const other = cases.at(-1)!.known.get(step);
      if (other) this.record(step, union(bounds, other));
    }
  }

  private assumeOfOperands(step: Step, bounds: Bounds): void {
    const [a, b, c] = step.operands;
    if (step.node.op === Op.select) {
      const branch = (isTrue: boolean, taken: Step) => (facts: Facts) => {
        facts.assumeTruth(a, isTrue);
        facts.assume(taken, bounds);
      };
      this.assumeEither(branch(true, b), branch(false, c));
    } else if (step.node.kind === "bool") {
      this.assumeOfCondition(step, bounds.low === 1);
    } else if (step.node.op === Op.neg) {
      this.assume(a, negated(bounds));
    } else if (step.node.op === Op.abs) {
      this.assume(a, between(-bounds.high, bounds.high, bounds.nan, bounds.gap));
    } else if (step.node.op === Op.tofloat && magnitudeOf(a.bounds) < 2 ** 24) {
      const gap = Math.ceil(bounds.gap);
      this.assume(a, between(Math.ceil(bounds.low), Math.floor(bounds.high), false, gap));
    } else if (bounds.gap > 0) {
      this.assumeOfNonzero(step);
    }
  }

  private assumeOfNonzero({ node: { op }, operands: [a, b] }: Step): void {
    const isFinite = ({ bounds }: Step): boolean => !bounds.nan && magnitudeOf(bounds) < Infinity;
    if (op === Op.sqrt || op === Op.tofloat || op === Op.unmark) this.assumeTruth(a, true);
    // Zero times infinity is NaN, which is not zero.
    const isProduct = op === Op.mul || op === Op.gate || op === Op.meet;
    if (isProduct && isFinite(b)) this.assumeTruth(a, true);
    if (isProduct && isFinite(a)) this.assumeTruth(b, true);
    if (op !== Op.add) return;
    this.assumeEither(
      (facts) => facts.assumeTruth(a, true),
      (facts) => facts.assumeTruth(b, true),
    );
  }

  private assumeOfCondition({ node: { op }, operands: [a, b] }: Step, isTrue: boolean): void {
    const both = (first?: boolean, second?: boolean) => (facts: Facts) => {
      if (first !== undefined) facts.assumeTruth(a, first);
      if (second !== undefined) facts.assumeTruth(b, second);
    };
    if (op === Op.xor) this.assumeEither(both(true, !isTrue), both(false, isTrue));
    else if (op === (isTrue ? Op.and : Op.or)) both(isTrue, isTrue)(this);
    else if (op === Op.and || op === Op.or) this.assumeEither(both(isTrue), both(!isTrue, isTrue));
    else if (op === Op.eq || op === Op.ieq) this.assumeEquality(a, b, isTrue);
    else if (op === Op.ne) this.assumeEquality(a, b, !isTrue);
    else if (op === Op.lt || op === Op.le || op === Op.ilt) {
      // A comparison is also false if either side is NaN.
      if (isTrue) this.assumeOrder(a, b, op !== Op.le, false);
      else this.assumeOrder(b, a, op === Op.le, true);
    }
  }

  /** That `small` < `large` (or ≤), unless `orNaN` and one of them is NaN. */
  private assumeOrder(small: Step, large: Step, strict: boolean, orNaN: boolean): void {
    const { format } = small;
    const after = (x: number): number => (strict && Number.isFinite(x) ? format.above(x) : x);
    const [low, high] = [this.boundsOf(small), this.boundsOf(large)];
    if (!(orNaN && high.nan)) this.assume(small, between(-Infinity, -after(-high.high), orNaN));
    if (!(orNaN && low.nan)) this.assume(large, between(after(low.low), Infinity, orNaN));

    const positive = between(after(0), Infinity, true);
    this.assumeOfDifference(large, small, positive);
    if (areOpposite(small, large)) {
      this.assume(large, positive);
      this.assume(small, negated(positive));
    }
  }

  private assumeEquality(a: Step, b: Step, areEqual: boolean): void {
    const [first, second] = [this.boundsOf(a), this.boundsOf(b)];
    const restrict = (step: Step, own: Bounds, other: Bounds): void => {
      if (areEqual) this.assume(step, { ...other, nan: false });
      else if (isSingle(other)) this.assume(step, without(own, other.low, step));
    };
    restrict(a, first, second);
    restrict(b, second, first);
    this.assumeOfDifference(a, b, areEqual ? between(0, 0, true) : nonzero(a));
  }

  /** With gradual underflow, a − b has the sign of the true difference. An int's may wrap. */
  private assumeOfDifference(a: Step, b: Step, allowed: Bounds): void {
    const op = a.node.kind === "float" ? Op.sub : Op.isub;
    const mayWrap = op === Op.isub && magnitudeOf(a.bounds) + magnitudeOf(b.bounds) >= -INT_MIN;
    if (mayWrap) return;
    const [forward, backward] = [a.region.find(op, a, b), a.region.find(op, b, a)];
    if (forward) this.assume(forward, allowed);
    if (backward) this.assume(backward, negated(allowed));
  }
}

/** Whether one is the other's negative, as in the `max(x, −x)` that an int's `abs` is. */
function areOpposite(a: Step, b: Step): boolean {
  const negates = ({ node, operands }: Step, other: Step): boolean =>
    node.op === Op.isub &&
    operands[0].node.constant === 0 &&
    operands[1] === other &&
    !contains(other.bounds, INT_MIN);
  return negates(a, b) || negates(b, a);
}

function without(bounds: Bounds, x: number, step: Step): Bounds {
  if (x === 0) return nonzero(step);
  if (!hasNumbers(bounds) || !Number.isFinite(x)) return bounds;
  const { above } = step.format;
  const { low, high, nan, gap } = bounds;
  return between(low === x ? above(x) : low, high === x ? -above(-x) : high, nan, gap);
}
