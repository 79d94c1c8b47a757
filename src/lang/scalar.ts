/** The language's scalar operations on nodes: type checks, promotion, and what is built from others. */
import { constant, type Node } from "../graph/node.js";
import { Op, type ScalarOperation } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";

/** A node, or a plain value that takes its type from the other operand. */
export type Scalar = Node | number | boolean;
export type ScalarFunction = (...operands: Scalar[]) => Node;

const kindOf = (x: Scalar): string =>
  typeof x === "object" ? x.kind : typeof x === "boolean" ? "bool" : "float";
const isInt = (x: Scalar): boolean => kindOf(x) === "int";
const fitsInt = (x: Scalar): boolean => (typeof x === "number" ? (x | 0) === x : isInt(x));
/** An int stays an int beside another int or a whole number. */
const areInts = (a: Scalar, b: Scalar): boolean =>
  (isInt(a) || isInt(b)) && fitsInt(a) && fitsInt(b);
const areBools = (a: Scalar, b: Scalar): boolean => kindOf(a) === "bool" && kindOf(b) === "bool";

/** The node of a scalar, with a plain number as a float. */
export function toNode(x: Scalar): Node {
  return typeof x === "object" ? x : constant(Number(x), typeof x === "boolean" ? "bool" : "float");
}

export function asFloat(x: Scalar): Node {
  const node = toNode(x);
  if (node.kind === "float") return node;
  if (node.kind === "int") return apply(Op.tofloat, node);
  throw new TypeError("A bool is not a number. Turn it into one with iif(condition, 1, 0).");
}

export function asInt(x: Scalar): Node {
  if (fitsInt(x)) return typeof x === "object" ? x : constant(Number(x) | 0, "int");
  const given = typeof x === "number" ? String(x) : `a ${kindOf(x)}`;
  throw new TypeError(
    `Expected a 32-bit int, but got ${given}. Convert it with toInt(), or give jit the option ints.`,
  );
}

export function asBool(x: Scalar): Node {
  if (kindOf(x) === "bool") return toNode(x);
  throw new TypeError(`Expected a bool, but got a traced or plain ${kindOf(x)}. Compare it first.`);
}

/** An operation that takes and gives floats, promoting ints. */
export function onFloats(op: ScalarOperation): ScalarFunction {
  if (op.arity === 1) return (a) => apply(op, asFloat(a));
  return (a, b) => apply(op, asFloat(a), asFloat(b));
}

function onNumbers(float: ScalarOperation, int: (a: Node, b: Node) => Node): ScalarFunction {
  return (a, b) => (areInts(a, b) ? int(asInt(a), asInt(b)) : apply(float, asFloat(a), asFloat(b)));
}

const by =
  (op: ScalarOperation) =>
  (a: Node, b: Node): Node =>
    apply(op, a, b);

function onBits(op: ScalarOperation): ScalarFunction {
  return (a, b) =>
    areBools(a, b) ? apply(op, toNode(a), toNode(b)) : apply(op, asInt(a), asInt(b));
}

export const add = onNumbers(Op.add, by(Op.iadd));
export const sub = onNumbers(Op.sub, by(Op.isub));
export const rem = onNumbers(Op.rem, by(Op.irem));
export const div = onFloats(Op.div);

const times = onNumbers(Op.mul, by(Op.imul));
const power = onFloats(Op.pow);
const isCone = (x: Scalar): x is Node => typeof x === "object" && x.op === Op.cone;

export const mul: ScalarFunction = (a, b) => {
  // The square of a length is smooth at 0, where the length is not.
  if (a === b && isCone(a)) return select(eq(a, 0), a.b!, times(a, a));
  if ((kindOf(a) === "bool") === (kindOf(b) === "bool")) return times(a, b);
  const convert = isInt(a) || isInt(b) ? toInt : toFloat;
  return kindOf(a) === "bool" ? times(convert(a), b) : times(a, convert(b));
};

export const pow: ScalarFunction = (a, b) => {
  const exponent = typeof b === "object" ? b.constant : b;
  const isEven = typeof exponent === "number" && exponent > 0 && exponent % 2 === 0;
  return isCone(a) && isEven
    ? select(eq(a, 0), power(a.b!, exponent / 2), power(a, b))
    : power(a, b);
};

/** The root of a sum of squares. Its slope at 0 is 0, and its square's derivatives are right there too. */
export const length: ScalarFunction = (square) =>
  apply(Op.cone, apply(Op.sqrt, asFloat(square)), asFloat(square));

export const neg: ScalarFunction = (a) => (isInt(a) ? sub(0, a) : apply(Op.neg, asFloat(a)));

export const and = onBits(Op.and);
export const or = onBits(Op.or);
export const xor = onBits(Op.xor);
export const not: ScalarFunction = (a) => xor(a, kindOf(a) === "bool" ? true : -1);
export const shl: ScalarFunction = (a, b) => apply(Op.shl, asInt(a), asInt(b));
export const shr: ScalarFunction = (a, b) => apply(Op.shr, asInt(a), asInt(b));

export const lt = onNumbers(Op.lt, by(Op.ilt));
export const le = onNumbers(Op.le, (a, b) => not(apply(Op.ilt, b, a)));
export const gt: ScalarFunction = (a, b) => lt(b, a);
export const ge: ScalarFunction = (a, b) => le(b, a);
const equalNumbers = onNumbers(Op.eq, by(Op.ieq));
const unequalNumbers = onNumbers(Op.ne, (a, b) => not(apply(Op.ieq, a, b)));
export const eq: ScalarFunction = (a, b) => (areBools(a, b) ? not(xor(a, b)) : equalNumbers(a, b));
export const ne: ScalarFunction = (a, b) => (areBools(a, b) ? xor(a, b) : unequalNumbers(a, b));

export const select: ScalarFunction = (condition, a, b) => {
  const convert = areBools(a, b) ? asBool : areInts(a, b) ? asInt : asFloat;
  return apply(Op.select, asBool(condition), convert(a), convert(b));
};

export const minimum = onNumbers(Op.min, (a, b) => select(lt(b, a), b, a));
export const maximum = onNumbers(Op.max, (a, b) => select(lt(a, b), b, a));
export const clamp: ScalarFunction = (x, low, high) => minimum(maximum(x, low), high);
/** Zero comes first, so that the tie at 0 gives derivative 0. */
export const relu: ScalarFunction = (x) => maximum(0, x);
export const abs: ScalarFunction = (x) =>
  isInt(x) ? maximum(x, neg(x)) : apply(Op.abs, asFloat(x));
export const sign: ScalarFunction = (x) =>
  isInt(x) ? clamp(x, -1, 1) : apply(Op.sign, asFloat(x));
export const floor: ScalarFunction = (x) => (isInt(x) ? toNode(x) : apply(Op.floor, asFloat(x)));
export const ceil: ScalarFunction = (x) => (isInt(x) ? toNode(x) : apply(Op.ceil, asFloat(x)));

/** Halves round up, as in `Math.round`. `floor(x + 0.5)` would be wrong just below one half. */
export const round: ScalarFunction = (x) => {
  if (isInt(x)) return toNode(x);
  const above = ceil(x);
  return select(lt(x, sub(above, 0.5)), sub(above, 1), above);
};

/** Whether the truncating remainder has the wrong sign for a flooring division. */
function roundedUp(remainder: Node, divisor: Scalar): Node {
  return and(ne(remainder, 0), xor(lt(remainder, 0), lt(divisor, 0)));
}

export const mod: ScalarFunction = (a, b) => {
  const remainder = rem(a, b);
  return select(roundedUp(remainder, b), add(remainder, b), remainder);
};

/** Taken from the remainder, so that `floorDiv(a, b) * b + mod(a, b)` is `a` up to rounding. */
export const floorDiv: ScalarFunction = (a, b) => {
  const remainder = rem(a, b);
  if (areInts(a, b)) {
    const truncated = apply(Op.idiv, asInt(a), asInt(b));
    return select(roundedUp(remainder, b), sub(truncated, 1), truncated);
  }
  const truncated = round(div(sub(a, remainder), b));
  const floored = select(roundedUp(remainder, b), sub(truncated, 1), truncated);
  // A zero divisor or an infinite dividend has no remainder.
  return select(eq(remainder, remainder), floored, floor(div(a, b)));
};

export const toFloat: ScalarFunction = (x) => (kindOf(x) === "bool" ? select(x, 1, 0) : asFloat(x));
export const toInt: ScalarFunction = (x) => {
  if (kindOf(x) === "bool") return select(x, asInt(1), 0);
  return isInt(x) ? toNode(x) : apply(Op.toint, toNode(x));
};
