/** Under `fastMath`: builds a sum of terms so that little waits, with fused multiply-add. */
import type { DataLayout } from "../data-layout.js";
import { Code, INSTRUCTIONS } from "../instructions.js";
import { ARITY, NONE } from "../tape.js";
import { TapeBuilder } from "../tape-builder.js";

const { add: ADD, sub: SUB, mul: MUL, neg: NEG, madd: MADD, msub: MSUB } = Code;

/** `coefficient · left · right`, where `right` may be NONE. */
export interface Term {
  coefficient: number;
  left: number;
  right: number;
}

/** Typical latencies in cycles. Only their order matters much. */
const CYCLES: Partial<Record<string, number>> = {
  load: 0,
  neg: 1,
  abs: 1,
  mul: 3,
  madd: 4,
  msub: 4,
  div: 13,
  sqrt: 18,
};
const LATENCY = Uint8Array.from(
  INSTRUCTIONS,
  ({ name, form }) => CYCLES[name] ?? (form === "helper" ? 40 : 2),
);

/** A long sum has a running sum for this many terms, up to as many as the registers allow. */
const TERMS_PER_RUNNING_SUM = 4;
const MAX_RUNNING_SUMS = 6;

export class SumBuilder {
  readonly builder: TapeBuilder;
  /** When each value would be ready on a processor with any number of units. */
  private readonly ready: number[] = [];
  private readonly largest: number;

  constructor(
    layout: DataLayout,
    capacity: number,
    private readonly fused: boolean,
  ) {
    this.builder = new TapeBuilder(layout, capacity);
    this.largest = layout.precision === "f64" ? 1e100 : 1e15;
  }

  /** Whether a coefficient is far from overflow and underflow. */
  isModerate(coefficient: number): boolean {
    return Math.abs(coefficient) < this.largest && Math.abs(coefficient) > 1 / this.largest;
  }

  push(code: number, a: number, b = NONE, c = NONE): number {
    return this.builder.operation(code, a, b, c);
  }

  sum(terms: Term[], constant: number): number {
    const units = this.withUnitCoefficients(this.merged(terms));
    if (constant !== 0 || units.length === 0)
      units.unshift({ coefficient: 1, left: this.builder.constant(constant), right: NONE });
    const { coefficient, left } = this.add(units);
    return coefficient < 0 ? this.push(NEG, left) : left;
  }

  private readyAt(value: number): number {
    const {
      ready,
      builder: { tape },
    } = this;
    for (let next = ready.length; next <= value; next++) {
      let start = 0;
      for (let k = ARITY[tape.code[next]] - 1; k >= 0; k--)
        start = Math.max(start, ready[tape.operand(next, k)]);
      ready.push(start + LATENCY[tape.code[next]]);
    }
    return value === NONE ? 0 : ready[value];
  }

  private startOf({ left, right }: Term): number {
    return Math.max(this.readyAt(left), this.readyAt(right));
  }

  /** Moves negations into the coefficients, and adds up the coefficients of like terms. */
  private merged(terms: Term[]): Term[] {
    const { tape } = this.builder;
    const like = new Map<number, Term>();
    for (const term of terms) {
      for (const side of ["left", "right"] as const) {
        if (term[side] === NONE || tape.code[term[side]] !== NEG) continue;
        term[side] = tape.a[term[side]];
        term.coefficient = -term.coefficient;
      }
      const key =
        Math.max(term.left, term.right) + (Math.min(term.left, term.right) + 1) * tape.length;
      if (like.has(key)) like.get(key)!.coefficient += term.coefficient;
      else like.set(key, term);
    }
    return [...like.values()].filter(({ coefficient }) => coefficient !== 0);
  }

  /** Terms that share a coefficient, up to its sign, are added first and then scaled once. */
  private withUnitCoefficients(terms: Term[]): Term[] {
    const groups = new Map<number, Term[]>();
    for (const { coefficient, left, right } of terms) {
      const size = Math.abs(coefficient);
      if (!groups.has(size)) groups.set(size, []);
      groups.get(size)!.push({ coefficient: Math.sign(coefficient), left, right });
    }
    return [...groups].flatMap(([size, group]) => {
      if (size === 1) return group;
      const { coefficient, left, right } = group.length > 1 ? this.add(group) : group[0];
      const scale = this.builder.constant(size);
      if (right === NONE) return { coefficient, left, right: scale };
      const [early, late] =
        this.readyAt(left) <= this.readyAt(right) ? [left, right] : [right, left];
      return { coefficient, left: this.push(MUL, early, scale), right: late };
    });
  }

  /** Adds terms whose coefficients are ±1, the earliest first. The result has no `right`. */
  private add(terms: Term[]): Term {
    const width = Math.min(
      MAX_RUNNING_SUMS,
      Math.max(1, Math.floor(terms.length / TERMS_PER_RUNNING_SUM)),
    );
    const sums: Term[] = [];
    const byReadiness = (x: Term, y: Term): number => this.startOf(x) - this.startOf(y);
    const joinEarliest = (): void => {
      sums.push(this.join(sums.shift()!, sums.shift()!));
      sums.sort(byReadiness);
    };
    for (const term of terms.sort(byReadiness)) {
      const start = this.startOf(term);
      while (sums.length > 1 && this.startOf(sums[1]) + LATENCY[ADD] <= start) joinEarliest();
      const wouldWait = sums.length < width && (sums.length === 0 || this.startOf(sums[0]) > start);
      sums.push(wouldWait || sums.length === 0 ? term : this.join(sums.shift()!, term));
      if (width > 1) sums[sums.length - 1] = this.multiplied(sums.at(-1)!);
      sums.sort(byReadiness);
    }
    while (sums.length > 1) joinEarliest();
    return this.multiplied(sums[0]);
  }

  private multiplied(term: Term): Term {
    const { coefficient, left, right } = term;
    return right === NONE ? term : { coefficient, left: this.push(MUL, left, right), right: NONE };
  }

  private join(first: Term, second: Term): Term {
    const [plain, other] =
      second.right === NONE && first.right !== NONE
        ? [second, first]
        : [this.multiplied(first), second];
    const { coefficient, left: sum } = plain;
    const isSameSign = coefficient === other.coefficient;
    if (this.fused && other.right !== NONE) {
      return {
        coefficient,
        left: this.push(isSameSign ? MADD : MSUB, sum, other.left, other.right),
        right: NONE,
      };
    }
    const { left: addend } = this.multiplied(other);
    if (isSameSign) return { coefficient, left: this.push(ADD, sum, addend), right: NONE };
    return {
      coefficient: 1,
      left: coefficient > 0 ? this.push(SUB, sum, addend) : this.push(SUB, addend, sum),
      right: NONE,
    };
  }
}
