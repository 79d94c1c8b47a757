/* The remainder of a truncating division, which is always exact. */
#pragma once
#include "wide.h"

#define SHORT_QUOTIENT ((element)(1 << (HALF_BITS - 2)))
#define TOP_BINADE BY_PRECISION(0x1p1023, 0x1p127f)

/* For positive, finite operands, a quotient of at most SHORT_QUOTIENT and a dividend below
 * TOP_BINADE. Then both products and both differences are exact. */
INLINE real short_remainder(real dividend, real divisor) {
  real quotient = nearest_whole(dividend / divisor), upper = upper_half(divisor);
  real rest = (dividend - quotient * upper) - quotient * (divisor - upper);
  return rest + (rest < 0 ? divisor : SPLAT(0));
}

/* The largest unit * 2^k that is at most `limit`, or else `unit`. */
INLINE real largest_multiple(real unit, real limit) {
  while (ANY(unit * SHORT_QUOTIENT <= limit))
    unit = unit * SHORT_QUOTIENT <= limit ? unit * SHORT_QUOTIENT : unit;
  while (ANY(unit + unit <= limit)) unit = unit + unit <= limit ? unit + unit : unit;
  return unit;
}

/* Long division in base SHORT_QUOTIENT, for a divisor that is not negative. */
OUT_OF_LINE real long_remainder(real a, real divisor) {
  real dividend = ABS(a);
  real trivial = dividend < divisor ? dividend : SPLAT(NOT_A_NUMBER);
  mask divides = MASK(dividend >= divisor && dividend <= LARGEST && divisor > 0);
  real rest = divides ? dividend : SPLAT(1), unit = divides ? divisor : SPLAT(1);
  real step = largest_multiple(unit, rest);
  /* Exact, as they are within a factor of 2, and it takes the rest out of the top binade. */
  rest -= step;
  while (ANY(step > unit)) {
    step *= 1 / SHORT_QUOTIENT;
    step = step > unit ? step : unit;
    rest = short_remainder(rest, step);
  }
  return WITH_SIGN(divides ? rest : trivial, a);
}

INLINE real op_rem(real a, real b) {
  real dividend = ABS(a), divisor = ABS(b);
  real reach = at_most(divisor * SHORT_QUOTIENT, TOP_BINADE);
  if (RARELY(!(dividend < reach && divisor <= LARGEST))) return long_remainder(a, divisor);
  return WITH_SIGN(short_remainder(dividend, divisor), a);
}
