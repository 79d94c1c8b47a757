/** The Taylor recurrence of every scalar operation. */
import { constant, type Node } from "../graph/node.js";
import { Op, type ScalarName, type ScalarOperation } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { absorbingProduct } from "./slope.js";
import {
  fixed,
  minus,
  negated,
  over,
  plus,
  rate,
  root,
  Series,
  solution,
  startingAt,
  termwise,
  times,
} from "./taylor-series.js";

/** The series of `op(a, b, c)`, given its value `head`; null where that value is locally constant. */
type TaylorRule = ((head: Node, a: Series, b: Series, c: Series) => Series) | null;

const one = (): Series => fixed(1);
const square = (a: Series): Series => times(a, a);
const gated = (a: Series, b: Series): Series => times(a, b, absorbingProduct);
const choice = (condition: Node, a: Series, b: Series): Series =>
  termwise((x, y) => apply(Op.select, condition, x, y), a, b);
const sigmoidOf = (factor: number, a: Series): Node =>
  apply(Op.sigmoid, apply(Op.mul, constant(factor), a.at(0)));

/** √(1 − a²), factored so that it stays accurate near ±1. */
const arcCosine = (a: Series): Series => root(times(minus(one(), a), plus(one(), a)));

const logarithm = (head: Node, a: Series): Series => solution(head, () => over(rate(a), a));

/** The series of e^a, given its value. */
function exponential(a: Series, head = apply(Op.exp, a.at(0))): Series {
  return solution(head, (y) => times(y, rate(a)));
}

/** √(a² + b²), whose value does not overflow where the squares do. */
function hypotenuse(a: Series, b: Series, head = apply(Op.hypot, a.at(0), b.at(0))): Series {
  return solution(head, (y) => plus(times(over(a, y), rate(a)), times(over(b, y), rate(b))));
}

/** Sines and cosines come in pairs: y′ = ±z·a′ and z′ = ±y·a′. */
function paired(partner: ScalarOperation, ownSign: number, partnerSign: number): TaylorRule {
  return (head, a) =>
    solution(head, (y) => {
      const speed = rate(a);
      const slope = (sign: number, other: Series): Series =>
        times(fixed(sign), times(other, speed));
      const z = solution(apply(partner, a.at(0)), () => slope(partnerSign, y));
      return slope(ownSign, z);
    });
}

/** By repeated squaring, which unlike the general rule costs no more than a few products. */
function wholePower(a: Series, exponent: number): Series {
  if (exponent === 1) return a;
  const even = square(wholePower(a, Math.floor(exponent / 2)));
  return exponent % 2 ? times(even, a) : even;
}

/**
 * y′ = b·a^(b−1)·a′ + y·ln a·b′. The textbook recurrence divides by a₀, and so fails at a base of 0,
 * where x^2.5 still has two derivatives. This one needs a series for one more power at each order.
 */
function power(head: Node, a: Series, b: Series): Series {
  const exponent = b.isConstant ? b.at(0).constant : undefined;
  if (exponent !== undefined && Number.isSafeInteger(exponent) && exponent !== 0) {
    const base = exponent > 0 ? a : over(one(), a);
    return startingAt(head, () => wholePower(base, Math.abs(exponent)));
  }
  return solution(head, (y) => {
    const lower = minus(b, one());
    const byBase = a.isConstant
      ? fixed(0)
      : gated(rate(a), gated(b, power(apply(Op.pow, a.at(0), lower.at(0)), a, lower)));
    if (b.isConstant) return byBase;
    const logHead = apply(Op.log, a.at(0));
    const log = a.isConstant ? fixed(logHead) : logarithm(logHead, a);
    return plus(byBase, gated(rate(b), gated(y, log)));
  });
}

/** a % b is a − q·b for a whole number q. */
function remainder(head: Node, a: Series, b: Series): Series {
  const ratio = apply(Op.div, apply(Op.sub, a.at(0), head), b.at(0));
  const quotient = apply(Op.floor, apply(Op.add, ratio, constant(0.5)));
  return startingAt(head, () => minus(a, times(fixed(quotient), b)));
}

/** At 0 a length has the slope 0, as in `grad`, and no higher coefficient. */
function length(head: Node, _: Series, square: Series): Series {
  const smooth = root(square, head);
  const isZero = apply(Op.eq, head, constant(0));
  return new Series((k) =>
    k === 1 ? apply(Op.select, isZero, constant(0), smooth.at(1)) : smooth.at(k),
  );
}

export const TAYLOR_RULES: Record<ScalarName, TaylorRule> = {
  add: (_, a, b) => plus(a, b),
  sub: (_, a, b) => minus(a, b),
  neg: (_, a) => negated(a),
  mul: (head, a, b) => startingAt(head, () => times(a, b)),
  gate: (head, a, b) => startingAt(head, () => gated(a, b)),
  meet: (head, a, b) => startingAt(head, () => gated(a, b)),
  unmark: (head, a) => startingAt(head, () => a),
  copy: (head, a) => startingAt(head, () => a),
  hold: null,
  cone: length,
  div: (_, a, b) => over(a, b),
  rem: remainder,
  sqrt: (head, a) => root(a, head),
  pow: power,

  // A kink takes the same side as it does in `grad`.
  abs: (head, a) => startingAt(head, () => times(fixed(apply(Op.sign, a.at(0))), a)),
  min: (head, a, b) => startingAt(head, () => choice(apply(Op.le, a.at(0), b.at(0)), a, b)),
  max: (head, a, b) => startingAt(head, () => choice(apply(Op.lt, a.at(0), b.at(0)), b, a)),
  select: (_, condition, a, b) => choice(condition.at(0), a, b),

  exp: (head, a) => exponential(a, head),
  log: logarithm,
  log10: (head, a) => solution(head, () => times(fixed(Math.LOG10E), over(rate(a), a))),
  sin: paired(Op.cos, 1, -1),
  cos: paired(Op.sin, -1, 1),
  sinh: paired(Op.cosh, 1, 1),
  cosh: paired(Op.sinh, 1, 1),
  tan: (head, a) => solution(head, (y) => times(plus(one(), square(y)), rate(a))),
  asin: (head, a) => solution(head, () => over(rate(a), arcCosine(a))),
  acos: (head, a) => solution(head, () => negated(over(rate(a), arcCosine(a)))),
  atan: (head, a) => solution(head, () => over(rate(a), plus(one(), square(a)))),
  atan2: (head, a, b) =>
    solution(head, () =>
      over(minus(times(b, rate(a)), times(a, rate(b))), plus(square(a), square(b))),
    ),
  // 1 − y² and 1 − y cancel as y nears 1, so their first coefficients come from a instead.
  tanh: (head, a) =>
    solution(head, (y) => {
      const start = apply(Op.mul, constant(4), apply(Op.mul, sigmoidOf(2, a), sigmoidOf(-2, a)));
      const steepness = startingAt(start, () => negated(square(y)));
      return times(steepness, rate(a));
    }),
  sigmoid: (head, a) =>
    solution(head, (y) => {
      const complement = startingAt(sigmoidOf(-1, a), () => negated(y));
      return times(times(y, complement), rate(a));
    }),
  asinh: (head, a) => solution(head, () => over(rate(a), hypotenuse(a, one()))),
  acosh: (head, a) =>
    solution(head, () => over(rate(a), times(root(minus(a, one())), root(plus(a, one()))))),
  atanh: (head, a) => solution(head, () => over(rate(a), times(minus(one(), a), plus(one(), a)))),
  expm1: (head, a) => startingAt(head, () => exponential(a)),
  log1p: (head, a) => logarithm(head, plus(one(), a)),
  log2: (head, a) => solution(head, () => times(fixed(Math.LOG2E), over(rate(a), a))),
  hypot: (head, a, b) => hypotenuse(a, b, head),
  erf: (head, a) =>
    solution(head, () =>
      times(fixed(2 / Math.sqrt(Math.PI)), times(exponential(negated(square(a))), rate(a))),
    ),

  random: null,
  sign: null,
  floor: null,
  ceil: null,
  lt: null,
  le: null,
  eq: null,
  ne: null,
  iadd: null,
  isub: null,
  imul: null,
  idiv: null,
  irem: null,
  shl: null,
  shr: null,
  ilt: null,
  ieq: null,
  and: null,
  or: null,
  xor: null,
  tofloat: null,
  toint: null,
};
