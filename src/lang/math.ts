/** The math functions: numbers give numbers, traced values give traced values, elementwise. */
import { Op, type ScalarOperation } from "../graph/operations.js";
import * as scalar from "./scalar.js";
import { elementwise } from "./traced.js";
import type { Arithmetic, Lifted, Mapped, Operand } from "./value.js";

function float<T>(op: ScalarOperation, x: T): Mapped<T> {
  return (
    typeof x === "number" ? op.evaluate(x, 0, 0) : elementwise(scalar.onFloats(op), x)
  ) as never;
}

/** The square root. */
export function sqrt<T extends Operand>(x: T): Mapped<T> {
  return float(Op.sqrt, x);
}

/** The sine of an angle in radians. */
export function sin<T extends Operand>(x: T): Mapped<T> {
  return float(Op.sin, x);
}

/** The cosine of an angle in radians. */
export function cos<T extends Operand>(x: T): Mapped<T> {
  return float(Op.cos, x);
}

/** The tangent of an angle in radians. */
export function tan<T extends Operand>(x: T): Mapped<T> {
  return float(Op.tan, x);
}

/** The inverse sine, in [−π/2, π/2]. */
export function asin<T extends Operand>(x: T): Mapped<T> {
  return float(Op.asin, x);
}

/** The inverse cosine, in [0, π]. */
export function acos<T extends Operand>(x: T): Mapped<T> {
  return float(Op.acos, x);
}

/** The inverse tangent, in [−π/2, π/2]. */
export function atan<T extends Operand>(x: T): Mapped<T> {
  return float(Op.atan, x);
}

/** The hyperbolic sine. */
export function sinh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.sinh, x);
}

/** The hyperbolic cosine. */
export function cosh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.cosh, x);
}

/** The hyperbolic tangent. */
export function tanh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.tanh, x);
}

/** The inverse hyperbolic sine. */
export function asinh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.asinh, x);
}

/** The inverse hyperbolic cosine, for `x` ≥ 1. */
export function acosh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.acosh, x);
}

/** The inverse hyperbolic tangent, for `x` in [−1, 1]. */
export function atanh<T extends Operand>(x: T): Mapped<T> {
  return float(Op.atanh, x);
}

/** e to the power `x`. */
export function exp<T extends Operand>(x: T): Mapped<T> {
  return float(Op.exp, x);
}

/** `exp(x) - 1`, accurate for a small `x` too. */
export function expm1<T extends Operand>(x: T): Mapped<T> {
  return float(Op.expm1, x);
}

/** The natural logarithm. */
export function log<T extends Operand>(x: T): Mapped<T> {
  return float(Op.log, x);
}

/** `log(1 + x)`, accurate for a small `x` too. */
export function log1p<T extends Operand>(x: T): Mapped<T> {
  return float(Op.log1p, x);
}

/** The logarithm to base 2. */
export function log2<T extends Operand>(x: T): Mapped<T> {
  return float(Op.log2, x);
}

/** The logarithm to base 10. */
export function log10<T extends Operand>(x: T): Mapped<T> {
  return float(Op.log10, x);
}

/** The logistic function, 1 / (1 + e^−x). */
export function sigmoid<T extends Operand>(x: T): Mapped<T> {
  return float(Op.sigmoid, x);
}

/** The error function: 2/√π times the integral of e^(−t²) from 0 to `x`. */
export function erf<T extends Operand>(x: T): Mapped<T> {
  return float(Op.erf, x);
}

/** √(a² + b²), with no overflow or underflow on the way. */
export function hypot<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return elementwise(scalar.onFloats(Op.hypot), a, b) as never;
}

/** The angle of the point (x, y), in [−π, π]. */
export function atan2<Y extends Operand, X extends Operand>(y: Y, x: X): Lifted<Y, X> {
  return elementwise(scalar.onFloats(Op.atan2), y, x) as never;
}

/** The absolute value. Its derivative at 0 is 0. */
export function abs<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.abs, x) as never;
}

/** −1, 0 or 1, by the sign of `x`. */
export function sign<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.sign, x) as never;
}

/** The largest whole number not above `x`. */
export function floor<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.floor, x) as never;
}

/** The smallest whole number not below `x`. */
export function ceil<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.ceil, x) as never;
}

/** The nearest whole number; halves round up, as in `Math.round`. */
export function round<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.round, x) as never;
}

/** `x` where it is positive, and otherwise 0. Its derivative at 0 is 0. */
export function relu<T extends Operand>(x: T): Arithmetic<T, 0> {
  return elementwise(scalar.relu, x) as never;
}

/** The smaller of two; NaN if either is. */
export function minimum<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.minimum, a, b) as never;
}

/** The larger of two; NaN if either is. */
export function maximum<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.maximum, a, b) as never;
}

/** `a / b`, rounded down. On ints, a zero divisor gives 0. */
export function floorDiv<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.floorDiv, a, b) as never;
}

/** The remainder of `floorDiv`, which has the sign of `b`. */
export function mod<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.mod, a, b) as never;
}

/** `x`, limited to the interval from `low` to `high`. */
export function clamp<T extends Operand, L extends Operand, H extends Operand>(
  x: T,
  low: L,
  high: H,
): Arithmetic<Arithmetic<T, L>, H> {
  return elementwise(scalar.clamp, x, low, high) as never;
}
