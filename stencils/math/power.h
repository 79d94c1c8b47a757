/* Powers, with the special cases of JavaScript's `**`. */
#pragma once
#include "exponential.h"
#include "logarithm.h"

/* With this exponent, every base but 1 overflows or vanishes. */
#define HUGE_EXPONENT BY_PRECISION(0x1p64, 0x1p32f)

/* e^(y ln x), for a positive, finite x. */
INLINE real positive_power(real x, real y) {
  wide product = normalize(wide_multiply(long_log(x), widen(within(y, HUGE_EXPONENT))));
  real low = ABS(product.high) < EXP_LIMIT ? product.low : SPLAT(0);
  return wide_exp((wide){within(product.high, EXP_LIMIT), low});
}

/* What rounding to a whole number would remove from x, which is not negative. */
INLINE real fractional_part(real x) {
  return x >= WHOLE_FROM ? SPLAT(0) : x - ((x + WHOLE_FROM) - WHOLE_FROM);
}

/* Unlike in C, 1 to an infinite or NaN power is NaN. */
INLINE real with_special_powers(real x, real y, real ordinary) {
  real size = ABS(x);
  real limit = y > 0 ? size : y < 0 ? 1 / size : y;
  real result = size > 0 && size <= LARGEST ? ordinary : limit;
  result = ABS(fractional_part(HALF * ABS(y))) == HALF ? WITH_SIGN(result, x) : result;
  result = x < 0 && size <= LARGEST && fractional_part(ABS(y)) != 0 ? SPLAT(NOT_A_NUMBER) : result;
  result = size == 1 && ABS(y) == INFINITE ? SPLAT(NOT_A_NUMBER) : result;
  return y == 0 ? SPLAT(1) : result;
}

INLINE real op_pow(real x, real y) {
  real ordinary = positive_power(ABS(x), y);
  if (!RARELY(!(x > 0 && x <= LARGEST && ABS(y) <= LARGEST))) return ordinary;
  return with_special_powers(x, y, ordinary);
}
