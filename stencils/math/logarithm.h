/* Logarithms. With s = f / (2 + f), ln(1 + f) is 2 atanh s, whose series is short. */
#pragma once
#include "constants.h"
#include "wide.h"

/* The number 2^exponent * (1 + fraction), where 1 + fraction is within a factor sqrt 2 of 1. */
typedef struct {
  real exponent, fraction;
} factored;

/* For a positive, finite x. */
INLINE factored factor(real x) {
  real offset = SPLAT(WHOLE_FROM + EXPONENT_BIAS);
  if (RARELY(x < SMALLEST_NORMAL)) {
    offset = x < SMALLEST_NORMAL ? offset + FRACTION_BITS : offset;
    x = x < SMALLEST_NORMAL ? x * WHOLE_FROM : x;
  }
  /* The addition carries into the exponent when the significand reaches sqrt 2. */
  bits lowest = to_bits(SPLAT(SQRT_HALF));
  bits moved = to_bits(x) + (to_bits(SPLAT(1)) - lowest);
  real exponent = from_bits(moved >> FRACTION_BITS | to_bits(SPLAT(WHOLE_FROM))) - offset;
  return (factored){exponent, from_bits((moved & FRACTION_MASK) + lowest) - 1};
}

INLINE wide add_octaves(real exponent, wide x) {
  return wide_add(exponent * LN2[0], (wide){x.high, x.low + exponent * LN2[1]});
}

/* As 2s = f - f^2/2 + s f^2/2, the rounding error of s reaches only a small term. */
INLINE wide factored_log(factored parts) {
  real f = parts.fraction, s = f / (2 + f), square = s * s, second = HALF * f * f;
  wide head = add_octaves(parts.exponent, exact_sum(f, -second));
  return (wide){head.high, head.low + s * (second + square * POLYNOMIAL(square, LOG_SERIES))};
}

INLINE wide short_log(real x) { return factored_log(factor(x)); }

/* ln(1 + x) + octaves * ln 2. What rounding takes from 1 + x comes back as a first-order term. */
INLINE real log_of_one_plus(wide x, real octaves) {
  wide sum = unordered_sum(SPLAT(1), x.high);
  factored parts = factor(sum.high);
  real lost = parts.exponent == 0 ? x.low : sum.low + x.low;
  real fraction = parts.exponent == 0 ? x.high : parts.fraction;
  wide head = factored_log((factored){parts.exponent + octaves, fraction});
  return head.high + (head.low + lost / sum.high);
}

/* Good to about 11 (or 8) more bits than a float has, which a large power needs. */
INLINE wide long_log(real x) {
  factored parts = factor(x);
  wide s = normalize(wide_divide(widen(parts.fraction), exact_sum(SPLAT(2), parts.fraction)));
  wide square = wide_multiply(s, s);
  real z = narrow(square);
  wide series =
      wide_add(SPLAT(TWO_THIRDS[0]), (wide){z * POLYNOMIAL(z, POW_SERIES), TWO_THIRDS[1]});
  wide tail = wide_multiply(wide_multiply(s, square), series);
  wide sum = wide_add(2 * s.high, (wide){tail.high, tail.low + 2 * s.low});
  return normalize(add_octaves(parts.exponent, sum));
}

/* The square root happens to be right for the other special cases: negatives, infinity and NaN. */
INLINE real with_special_logs(real x, real ordinary) {
  if (!RARELY(!(x > 0 && x <= LARGEST))) return ordinary;
  real special = x == 0 ? SPLAT(-INFINITE) : SQRT(x);
  return x > 0 && x <= LARGEST ? ordinary : special;
}

INLINE real op_log(real x) { return with_special_logs(x, narrow(short_log(x))); }

INLINE real scaled_log(real x, const element *scale) {
  return with_special_logs(x, narrow(wide_multiply(normalize(short_log(x)), wide_constant(scale))));
}

INLINE real op_log10(real x) { return scaled_log(x, LOG10_E); }
INLINE real op_log2(real x) { return scaled_log(x, INVERSE_LN2); }

INLINE real op_log1p(real x) {
  return WITH_SIGN(with_special_logs(1 + x, log_of_one_plus(widen(x), SPLAT(0))), x);
}
