/* The exponential, and the functions that are made of it. */
#pragma once
#include "constants.h"
#include "wide.h"

/* Beyond this, e^x and e^-x / 2 are 0 or infinite. */
#define EXP_LIMIT BY_PRECISION(750.0, 105.0f)

/* e^x = 2^exponent * (1 + rest + even + odd), where |rest| is at most about ln 2 / 2. */
typedef struct {
  real exponent;
  wide rest;
  real even; /* cosh rest - 1 */
  real odd;  /* sinh rest - rest */
} exponential;

/* For x within EXP_LIMIT. */
INLINE exponential split_exponential(wide x) {
  real exponent = nearest_whole(x.high * LOG2_E);
  wide rest = {x.high - exponent * LN2[0], x.low - exponent * LN2[1]};
  real r = narrow(rest), square = r * r;
  real even = square * POLYNOMIAL(square, COSH_SERIES);
  return (exponential){exponent, rest, even, r * square * POLYNOMIAL(square, SINH_SERIES)};
}

/* e^x without its power of two. */
INLINE wide significand_of(exponential e) {
  wide head = wide_add(SPLAT(1), e.rest);
  return (wide){head.high, (head.low + e.odd) + e.even};
}

/* For a whole exponent in the normal range. */
INLINE real power_of_two(real exponent) {
  return from_bits(to_bits(exponent + (ROUNDER + EXPONENT_BIAS)) << FRACTION_BITS);
}

/* x * 2^exponent, in two halves so that the result can overflow or be subnormal. */
INLINE real times_power_of_two(real x, real exponent) {
  bits both = to_bits(exponent + (ROUNDER + 2 * EXPONENT_BIAS)), half = both >> 1;
  return x * from_bits(half << FRACTION_BITS) * from_bits((both - half) << FRACTION_BITS);
}

INLINE real wide_exp(wide x) {
  exponential e = split_exponential(x);
  return times_power_of_two(narrow(significand_of(e)), e.exponent);
}

INLINE real op_exp(real x) { return wide_exp(widen(within(x, EXP_LIMIT))); }

/* 2^k * ((1 - 2^-k) + (e^rest - 1)), which rounds to -1 well before x is -40. */
INLINE real op_expm1(real x) {
  exponential e = split_exponential(widen(at_least(at_most(x, EXP_LIMIT), -40)));
  wide weight = unordered_sum(SPLAT(1), -power_of_two(-at_most(e.exponent, PRECISION)));
  wide head = wide_add(weight.high, e.rest);
  real sum = head.high + (((head.low + weight.low) + e.odd) + e.even);
  return WITH_SIGN(times_power_of_two(sum, e.exponent), x);
}

/* (e^x + sign * e^-x) / 2 for x >= 0. The two share their even and odd parts, so nothing is
 * divided.
 */
INLINE real hyperbolic(real x, element sign) {
  exponential e = split_exponential(widen(at_most(x, EXP_LIMIT)));
  real mirror = sign * power_of_two(-2 * at_most(e.exponent, PRECISION / 2));
  wide weight = exact_sum(SPLAT(1), mirror);
  wide head = wide_add(weight.high, e.rest);
  real tail = (e.even * weight.high + e.odd * (1 - mirror)) + (head.low + weight.low);
  wide sum = wide_add(head.high, (wide){-mirror * narrow(e.rest), tail});
  return times_power_of_two(narrow(sum), e.exponent - 1);
}

INLINE real op_sinh(real x) { return WITH_SIGN(hyperbolic(ABS(x), -1), x); }
INLINE real op_cosh(real x) { return hyperbolic(ABS(x), 1); }

/* (1 - e^-2x) / (1 + e^-2x), which rounds to 1 well before x is 20. */
INLINE real op_tanh(real x) {
  exponential e = split_exponential(widen(-2 * at_most(ABS(x), 20)));
  wide decay = wide_scale(normalize(significand_of(e)), power_of_two(e.exponent));
  wide above = wide_add(SPLAT(1), (wide){-decay.high, -decay.low});
  return WITH_SIGN(narrow(wide_divide(above, wide_add(SPLAT(1), decay))), x);
}

/* 1 / (1 + e^-x), or e^x / (1 + e^x) for a negative x, so that nothing overflows. */
INLINE real op_sigmoid(real x) {
  exponential e = split_exponential(widen(-at_most(ABS(x), EXP_LIMIT)));
  wide significand = normalize(significand_of(e));
  wide decay = wide_scale(significand, power_of_two(at_least(e.exponent, -PRECISION)));
  wide above = {x < 0 ? significand.high : SPLAT(1), x < 0 ? significand.low : SPLAT(0)};
  real quotient = narrow(wide_divide(above, wide_add(SPLAT(1), decay)));
  return times_power_of_two(quotient, x < 0 ? e.exponent : SPLAT(0));
}
