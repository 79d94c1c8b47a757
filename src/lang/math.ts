/** The math functions: numbers give numbers, traced values give traced values, elementwise. */
import { Op, type ScalarOperation } from "../graph/operations.js";
import { applied } from "./arguments.js";
import * as scalar from "./scalar.js";
import type { Arithmetic, Lifted, Mapped, Operand } from "./value.js";

function float<R>(signature: string, given: IArguments, op: ScalarOperation, x: unknown): R {
  if (typeof x === "number" && given.length === 1) return op.evaluate(x, 0, 0) as R;
  return applied(signature, given, scalar.onFloats(op), x);
}

/** The square root. */
export function sqrt<T extends Operand>(x: T): Mapped<T> {
  return float("sqrt(x)", arguments, Op.sqrt, x);
}

/** The sine of an angle in radians. */
export function sin<T extends Operand>(x: T): Mapped<T> {
  return float("sin(x)", arguments, Op.sin, x);
}

/** The cosine of an angle in radians. */
export function cos<T extends Operand>(x: T): Mapped<T> {
  return float("cos(x)", arguments, Op.cos, x);
}

/** The tangent of an angle in radians. */
export function tan<T extends Operand>(x: T): Mapped<T> {
  return float("tan(x)", arguments, Op.tan, x);
}

/** The inverse sine, in [−π/2, π/2]. */
export function asin<T extends Operand>(x: T): Mapped<T> {
  return float("asin(x)", arguments, Op.asin, x);
}

/** The inverse cosine, in [0, π]. */
export function acos<T extends Operand>(x: T): Mapped<T> {
  return float("acos(x)", arguments, Op.acos, x);
}

/** The inverse tangent, in [−π/2, π/2]. */
export function atan<T extends Operand>(x: T): Mapped<T> {
  return float("atan(x)", arguments, Op.atan, x);
}

/** The hyperbolic sine. */
export function sinh<T extends Operand>(x: T): Mapped<T> {
  return float("sinh(x)", arguments, Op.sinh, x);
}

/** The hyperbolic cosine. */
export function cosh<T extends Operand>(x: T): Mapped<T> {
  return float("cosh(x)", arguments, Op.cosh, x);
}

/** The hyperbolic tangent. */
export function tanh<T extends Operand>(x: T): Mapped<T> {
  return float("tanh(x)", arguments, Op.tanh, x);
}

/** The inverse hyperbolic sine. */
export function asinh<T extends Operand>(x: T): Mapped<T> {
  return float("asinh(x)", arguments, Op.asinh, x);
}

/** The inverse hyperbolic cosine, for `x` ≥ 1. */
export function acosh<T extends Operand>(x: T): Mapped<T> {
  return float("acosh(x)", arguments, Op.acosh, x);
}

/** The inverse hyperbolic tangent, for `x` in [−1, 1]. */
export function atanh<T extends Operand>(x: T): Mapped<T> {
  return float("atanh(x)", arguments, Op.atanh, x);
}

/** e to the power `x`. */
export function exp<T extends Operand>(x: T): Mapped<T> {
  return float("exp(x)", arguments, Op.exp, x);
}

/** `exp(x) - 1`, accurate for a small `x` too. */
export function expm1<T extends Operand>(x: T): Mapped<T> {
  return float("expm1(x)", arguments, Op.expm1, x);
}

/** The natural logarithm. */
export function log<T extends Operand>(x: T): Mapped<T> {
  return float("log(x)", arguments, Op.log, x);
}

/** `log(1 + x)`, accurate for a small `x` too. */
export function log1p<T extends Operand>(x: T): Mapped<T> {
  return float("log1p(x)", arguments, Op.log1p, x);
}

/** The logarithm to base 2. */
export function log2<T extends Operand>(x: T): Mapped<T> {
  return float("log2(x)", arguments, Op.log2, x);
}

/** The logarithm to base 10. */
export function log10<T extends Operand>(x: T): Mapped<T> {
  return float("log10(x)", arguments, Op.log10, x);
}

/** The logistic function, 1 / (1 + e^−x). */
export function sigmoid<T extends Operand>(x: T): Mapped<T> {
  return float("sigmoid(x)", arguments, Op.sigmoid, x);
}

/** The error function: 2/√π times the integral of e^(−t²) from 0 to `x`. */
export function erf<T extends Operand>(x: T): Mapped<T> {
  return float("erf(x)", arguments, Op.erf, x);
}

/** √(a² + b²), with no overflow or underflow on the way. */
export function hypot<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return applied("hypot(a, b)", arguments, scalar.onFloats(Op.hypot), a, b);
}

/** The angle of the point (x, y), in [−π, π]. */
export function atan2<Y extends Operand, X extends Operand>(y: Y, x: X): Lifted<Y, X> {
  return applied("atan2(y, x)", arguments, scalar.onFloats(Op.atan2), y, x);
}

/** The absolute value. Its derivative at 0 is 0. */
export function abs<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("abs(x)", arguments, scalar.abs, x);
}

/** −1, 0 or 1, by the sign of `x`. */
export function sign<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("sign(x)", arguments, scalar.sign, x);
}

/** The largest whole number not above `x`. */
export function floor<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("floor(x)", arguments, scalar.floor, x);
}

/** The smallest whole number not below `x`. */
export function ceil<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("ceil(x)", arguments, scalar.ceil, x);
}

/** The nearest whole number; halves round up, as in `Math.round`. */
export function round<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("round(x)", arguments, scalar.round, x);
}

/** `x` where it is positive, and otherwise 0. Its derivative at 0 is 0. */
export function relu<T extends Operand>(x: T): Arithmetic<T, 0> {
  return applied("relu(x)", arguments, scalar.relu, x);
}

/** The smaller of two; NaN if either is. */
export function minimum<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("minimum(a, b)", arguments, scalar.minimum, a, b);
}

/** The larger of two; NaN if either is. */
export function maximum<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("maximum(a, b)", arguments, scalar.maximum, a, b);
}

/** `a / b`, rounded down. On ints, a zero divisor gives 0. */
export function floorDiv<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("floorDiv(a, b)", arguments, scalar.floorDiv, a, b);
}

/** The remainder of `floorDiv`, which has the sign of `b`. */
export function mod<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("mod(a, b)", arguments, scalar.mod, a, b);
}

/** `x`, limited to the interval from `low` to `high`. */
export function clamp<T extends Operand, L extends Operand, H extends Operand>(
  x: T,
  low: L,
  high: H,
): Arithmetic<Arithmetic<T, L>, H> {
  return applied("clamp(x, low, high)", arguments, scalar.clamp, x, low, high);
}
