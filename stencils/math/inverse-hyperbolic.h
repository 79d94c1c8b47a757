/* The inverse hyperbolic functions. Each is ln(1 + t), for a t that is found with no cancellation.
 */
#pragma once
#include "logarithm.h"

/* Beyond this, x^2 + 1 and x^2 - 1 round to x^2, and asinh x and acosh x to ln 2x. */
#define IS_FAR_OUT(x) ((x) > BY_PRECISION(0x1p28, 0x1p13f))

/* ln(1 + t), or far out ln(1 + (x - 1)) + ln 2, where t may have overflowed. */
INLINE real area(real x, wide t) {
  wide operand = {IS_FAR_OUT(x) ? x : t.high, IS_FAR_OUT(x) ? SPLAT(-1) : t.low};
  return log_of_one_plus(operand, IS_FAR_OUT(x) ? SPLAT(1) : SPLAT(0));
}

/* t = x + x^2 / (1 + sqrt(1 + x^2)). */
INLINE real op_asinh(real x) {
  real size = ABS(x), square = x * x;
  wide t = exact_sum(size, square / (1 + SQRT(1 + square)));
  return WITH_SIGN(with_special_logs(1 + size, area(size, t)), x);
}

/* t = d + sqrt(2d + d^2), with d = x - 1. At 1, below it and at infinity, sqrt d is the answer. */
INLINE real op_acosh(real x) {
  real d = x - 1;
  wide root = wide_sqrt(unordered_sum(d + d, d * d));
  real ordinary = area(x, normalize(wide_add(root.high, (wide){d, root.low})));
  return d > 0 && d <= LARGEST ? ordinary : SQRT(d);
}

/* Half of it, with t = 2x / (1 - x). Its special cases are those of -ln(1 - x). */
INLINE real op_atanh(real x) {
  real size = ABS(x);
  wide t = normalize(wide_divide(widen(size + size), exact_sum(SPLAT(1), -size)));
  return WITH_SIGN(HALF * with_special_logs(1 - size, log_of_one_plus(t, SPLAT(0))), x);
}
