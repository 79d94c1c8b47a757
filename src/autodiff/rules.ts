/** The derivative of every scalar operation. Forward and reverse sweeps share this one table. */
import { constant, type Node } from "../graph/node.js";
import {
  Op,
  type ScalarName,
  type ScalarOperation,
  type UserOperation,
} from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { absorbingProduct, Slope } from "./slope.js";

/**
 * Carries a seed across one operand of `y = op(a, b, c)`. A product with a scalar is its own
 * transpose, so the same function takes a tangent forward and an adjoint backward.
 */
type Link = (seed: Slope, y: Node, a: Node, b: Node) => Slope;

/** One entry an operand; null where the derivative is zero or the operand is not a float. */
type Rule = readonly (Link | null)[];

const lift = (x: Node | number): Node => (typeof x === "number" ? constant(x) : x);
const binary =
  (op: ScalarOperation) =>
  (a: Node | number, b: Node | number): Node =>
    apply(op, lift(a), lift(b));
const [add, sub, mul, div] = [Op.add, Op.sub, Op.mul, Op.div].map(binary);
const [pow, lt, le, eq] = [Op.pow, Op.lt, Op.le, Op.eq].map(binary);
const neg = (a: Node): Node => apply(Op.neg, a);
const select = (condition: Node, a: Node, b: Node): Node => apply(Op.select, condition, a, b);
const square = (a: Node): Node => mul(a, a);
/** √(1 − a²), factored so that it stays accurate near ±1. */
const arcCosine = (a: Node): Node => apply(Op.sqrt, mul(sub(1, a), add(1, a)));
const sigmoid = (a: Node): Node => apply(Op.sigmoid, a);
/**
 * 1 − y² for y = tanh a, which would cancel in the tails. It equals (1 + s·y) · 2·sigmoid(−2·s·a) for
 * s = 1 and for s = −1, so taking the sign of `a` for s puts no kink in higher derivatives.
 */
function tanhSlope(y: Node, a: Node): Node {
  const twiceSign = select(lt(a, 0), constant(-2), constant(2));
  return mul(add(2, mul(twiceSign, y)), sigmoid(neg(mul(twiceSign, a))));
}
/** The whole number q with a = q·b + a % b. */
const quotient = (y: Node, a: Node, b: Node): Node => apply(Op.floor, add(div(sub(a, y), b), 0.5));

/**
 * The slope of a length in its square. Where both are 0, the square has no slope, so any finite
 * number gives the length the slope 0. The root's is taken, since its own infinite slope then makes
 * a second derivative NaN, where a constant would make it finite and wrong.
 */
function coneSlope(y: Node, square: Node): Node {
  return select(eq(y, 0), apply(Op.sqrt, square), div(0.5, y));
}

/** An operation that gives one of two operands: the first of those if the condition holds. */
interface Choice {
  condition(a: Node, b: Node): Node;
  readonly operands: readonly [whenTrue: number, whenFalse: number];
}

/** A tie goes to the first operand. */
export const CHOICES: Partial<Record<ScalarOperation["name"], Choice>> = {
  min: { condition: le, operands: [0, 1] },
  max: { condition: lt, operands: [1, 0] },
  select: { condition: (a) => a, operands: [1, 2] },
};

function choosing({ condition, operands: [whenTrue, whenFalse] }: Choice): Rule {
  const rule: (Link | null)[] = [null];
  rule[whenTrue] = (d, _y, a, b) => Slope.choice(condition(a, b), d, undefined);
  rule[whenFalse] = (d, _y, a, b) => Slope.choice(condition(a, b), undefined, d);
  return rule;
}

const FLAT: Rule = [];
const same: Link = (d) => d;
const marked = (value: Node): Slope => new Slope(value, true);

const RULES: Record<ScalarName, Rule> = {
  add: [same, same],
  sub: [same, (d) => d.negated()],
  neg: [(d) => d.negated()],
  mul: [(d, _y, _a, b) => d.times(b), (d, _y, a) => d.times(a)],
  gate: [(d, _y, _a, b) => d.times(b), (d, _y, a) => d.meeting(marked(a))],
  meet: [(d, _y, _a, b) => d.meeting(marked(b)), (d, _y, a) => d.meeting(marked(a))],
  unmark: [same],
  copy: [same],
  hold: FLAT,
  cone: [null, (d, y, _a, square) => d.times(coneSlope(y, square))],
  // d(a/b) = da/b − (da/b)·y, with the division shared between the two operands.
  div: [(d, _y, _a, b) => d.over(b), (d, y, _a, b) => d.over(b).timesMinus(y)],
  rem: [same, (d, y, a, b) => d.timesMinus(quotient(y, a, b))],
  min: choosing(CHOICES.min!),
  max: choosing(CHOICES.max!),
  select: choosing(CHOICES.select!),
  abs: [(d, _y, a) => d.times(apply(Op.sign, a))],
  sqrt: [(d, y) => d.over(add(y, y))],

  sin: [(d, _y, a) => d.times(apply(Op.cos, a))],
  cos: [(d, _y, a) => d.timesMinus(apply(Op.sin, a))],
  tan: [(d, y) => d.times(add(1, square(y)))],
  asin: [(d, _y, a) => d.over(arcCosine(a))],
  acos: [(d, _y, a) => d.over(arcCosine(a)).negated()],
  atan: [(d, _y, a) => d.over(add(1, square(a)))],
  atan2: [
    (d, _y, a, b) => d.times(div(b, add(square(a), square(b)))),
    (d, _y, a, b) => d.timesMinus(div(a, add(square(a), square(b)))),
  ],
  sinh: [(d, _y, a) => d.times(apply(Op.cosh, a))],
  cosh: [(d, _y, a) => d.times(apply(Op.sinh, a))],
  tanh: [(d, y, a) => d.times(tanhSlope(y, a))],
  exp: [(d, y) => d.times(y)],
  log: [(d, _y, a) => d.over(a)],
  log10: [(d, _y, a) => d.over(mul(a, Math.LN10))],
  // b·a^(b−1) and a^b·ln a. The products give the limit 0 at b = 0 and at a = 0.
  pow: [
    (d, _y, a, b) => d.times(absorbingProduct(b, pow(a, sub(b, 1)))),
    (d, y, a) => d.times(absorbingProduct(y, select(eq(a, 0), constant(0), apply(Op.log, a)))),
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

export interface DifferentiableOperation extends UserOperation {
  /** Traces its partial derivative in one of the operands. Throws if the user gave none. */
  partial(position: number, operands: readonly Node[]): Node;
}

export function ruleOf(op: ScalarOperation): Rule {
  if (op.name !== "user") return RULES[op.name];
  const { partial } = op as DifferentiableOperation;
  return Array.from({ length: op.arity }, (_, k) => (d, y) => d.times(partial(k, y.operands)));
}

/** These can have an infinite slope at a finite value, or pass on a term that is absent. */
const STEEP: ReadonlySet<string> = new Set([
  ...["sqrt", "pow", "asin", "acos", "atan2", "acosh", "hypot"],
  ...["gate", "meet", "custom", "user"],
]);

/** Whether a plain zero may not stand in for a slope that is absent, on its way through a node. */
export function isSteep({ op }: Node): boolean {
  return STEEP.has(op.name);
}
