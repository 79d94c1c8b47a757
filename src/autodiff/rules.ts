/** The derivative of every scalar operation. Forward and reverse sweeps share this one table. */
import { constant, type Node } from "../graph/node.js";
import { Op, type ScalarName, type ScalarOperation } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";

/** Multiplies a tangent or an adjoint by a partial derivative. */
export interface Chain {
  readonly seed: Node;
  times(factor: Node): Node;
  over(divisor: Node): Node;
}

/**
 * Carries a seed across one operand of `y = op(a, b, c)`. A product with a scalar is its own
 * transpose, so the same function takes a tangent forward and an adjoint backward.
 */
type Partial = (chain: Chain, y: Node, a: Node, b: Node) => Node;

/** One entry an operand; null where the derivative is zero or the operand is not a float. */
type Rule = readonly (Partial | null)[];

const lift = (x: Node | number): Node => (typeof x === "number" ? constant(x) : x);
const binary =
  (op: ScalarOperation) =>
  (a: Node | number, b: Node | number): Node =>
    apply(op, lift(a), lift(b));
const [add, sub, mul, div] = [Op.add, Op.sub, Op.mul, Op.div].map(binary);
const [gate, pow, lt, le, eq] = [Op.gate, Op.pow, Op.lt, Op.le, Op.eq].map(binary);
const neg = (a: Node): Node => apply(Op.neg, a);
const when = (condition: Node, a: Node): Node => apply(Op.select, condition, a, constant(0));
const unless = (condition: Node, a: Node): Node => apply(Op.select, condition, constant(0), a);
const square = (a: Node): Node => mul(a, a);
/** √(1 − a²), factored so that it stays accurate near ±1. */
const arcCosine = (a: Node): Node => apply(Op.sqrt, mul(sub(1, a), add(1, a)));
const sigmoid = (a: Node): Node => apply(Op.sigmoid, a);
/**
 * 1 − y² for y = tanh a, which would cancel in the tails. It equals (1 + s·y) · 2·sigmoid(−2·s·a) for
 * s = 1 and for s = −1, so taking the sign of `a` for s puts no kink in higher derivatives.
 */
function tanhSlope(y: Node, a: Node): Node {
  const twiceSign = apply(Op.select, lt(a, 0), constant(-2), constant(2));
  return mul(add(2, mul(twiceSign, y)), sigmoid(neg(mul(twiceSign, a))));
}
/** The whole number q with a = q·b + a % b. */
const quotient = (y: Node, a: Node, b: Node): Node => apply(Op.floor, add(div(sub(a, y), b), 0.5));

const FLAT: Rule = [];

export const RULES: Record<ScalarName, Rule> = {
  add: [(d) => d.seed, (d) => d.seed],
  sub: [(d) => d.seed, (d) => neg(d.seed)],
  neg: [(d) => neg(d.seed)],
  mul: [(d, _y, _a, b) => d.times(b), (d, _y, a) => d.times(a)],
  gate: [(d, _y, _a, b) => gate(d.seed, b), (d, _y, a) => gate(d.seed, a)],
  // d(a/b) = da/b − (da/b)·y, with the division shared between the two operands.
  div: [(d, _y, _a, b) => d.over(b), (d, y, _a, b) => neg(chainOn(d, d.over(b)).times(y))],
  rem: [(d) => d.seed, (d, y, a, b) => neg(d.times(quotient(y, a, b)))],
  // A tie goes to the first operand.
  min: [(d, _y, a, b) => when(le(a, b), d.seed), (d, _y, a, b) => unless(le(a, b), d.seed)],
  max: [(d, _y, a, b) => unless(lt(a, b), d.seed), (d, _y, a, b) => when(lt(a, b), d.seed)],
  select: [null, (d, _y, a) => when(a, d.seed), (d, _y, a) => unless(a, d.seed)],
  abs: [(d, _y, a) => d.times(apply(Op.sign, a))],
  sqrt: [(d, y) => d.over(add(y, y))],

  sin: [(d, _y, a) => d.times(apply(Op.cos, a))],
  cos: [(d, _y, a) => neg(d.times(apply(Op.sin, a)))],
  tan: [(d, y) => d.times(add(1, square(y)))],
  asin: [(d, _y, a) => d.over(arcCosine(a))],
  acos: [(d, _y, a) => neg(d.over(arcCosine(a)))],
  atan: [(d, _y, a) => d.over(add(1, square(a)))],
  atan2: [
    (d, _y, a, b) => d.times(div(b, add(square(a), square(b)))),
    (d, _y, a, b) => neg(d.times(div(a, add(square(a), square(b))))),
  ],
  sinh: [(d, _y, a) => d.times(apply(Op.cosh, a))],
  cosh: [(d, _y, a) => d.times(apply(Op.sinh, a))],
  tanh: [(d, y, a) => d.times(tanhSlope(y, a))],
  exp: [(d, y) => d.times(y)],
  log: [(d, _y, a) => d.over(a)],
  log10: [(d, _y, a) => d.over(mul(a, Math.LN10))],
  // b·a^(b−1) and a^b·ln a. The gates give the limit 0 at b = 0 and at a = 0.
  pow: [
    (d, _y, a, b) => d.times(gate(b, pow(a, sub(b, 1)))),
    (d, y, a) => d.times(gate(y, unless(eq(a, 0), apply(Op.log, a)))),
  ],
  // y·(1 − y), without the cancellation.
  sigmoid: [(d, y, a) => d.times(mul(y, sigmoid(neg(a))))],
  asinh: [(d, _y, a) => d.over(apply(Op.hypot, a, constant(1)))],
  acosh: [(d, _y, a) => d.over(mul(apply(Op.sqrt, sub(a, 1)), apply(Op.sqrt, add(a, 1))))],
  atanh: [(d, _y, a) => d.over(mul(sub(1, a), add(1, a)))],
  // y + 1, without the cancellation.
  expm1: [(d, _y, a) => d.times(apply(Op.exp, a))],
  log1p: [(d, _y, a) => d.over(add(1, a))],
  log2: [(d, _y, a) => d.over(mul(a, Math.LN2))],
  hypot: [(d, y, a) => d.times(div(a, y)), (d, y, _a, b) => d.times(div(b, y))],
  erf: [(d, _y, a) => d.times(mul(2 / Math.sqrt(Math.PI), apply(Op.exp, neg(square(a)))))],

  random: FLAT,
  sign: FLAT,
  floor: FLAT,
  ceil: FLAT,
  lt: FLAT,
  le: FLAT,
  eq: FLAT,
  ne: FLAT,
  iadd: FLAT,
  isub: FLAT,
  imul: FLAT,
  idiv: FLAT,
  irem: FLAT,
  shl: FLAT,
  shr: FLAT,
  ilt: FLAT,
  ieq: FLAT,
  and: FLAT,
  or: FLAT,
  xor: FLAT,
  tofloat: FLAT,
  toint: FLAT,
};

/** Whether a seed that crosses this operation can become zero because a branch was not taken. */
export function masks(op: ScalarOperation): boolean {
  return op === Op.select || op === Op.min || op === Op.max || op === Op.gate;
}

/** The ordinary chain rule. */
export class PlainChain implements Chain {
  constructor(readonly seed: Node) {}
  times(factor: Node): Node {
    return mul(this.seed, factor);
  }
  over(divisor: Node): Node {
    return div(this.seed, divisor);
  }
}

/** The chain rule inside a branch: a zero seed stays zero, even where the branch holds NaN. */
export class GatedChain implements Chain {
  constructor(readonly seed: Node) {}
  times(factor: Node): Node {
    return gate(this.seed, factor);
  }
  over(divisor: Node): Node {
    return gate(this.seed, div(1, divisor));
  }
}

function chainOn(like: Chain, seed: Node): Chain {
  return like instanceof GatedChain ? new GatedChain(seed) : new PlainChain(seed);
}
