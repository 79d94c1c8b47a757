/* The remainder of a truncating division, which is always exact. */
#pragma once
#include "../operations.h"

/* Long division in binary. Each subtraction is exact, as its operands are within a factor of 2. */
INLINE element element_remainder(element dividend, element divisor) {
  element rest = __builtin_elementwise_abs(dividend), unit = __builtin_elementwise_abs(divisor);
  if (!(rest < (element)__builtin_inf() && unit > 0)) return (element)__builtin_nan("");
  if (rest < unit) return dividend;
  element step = unit;
  while (step + step <= rest) step += step;
  for (; step > unit; step *= (element)0.5) rest = rest >= step ? rest - step : rest;
  return __builtin_elementwise_copysign(rest >= unit ? rest - unit : rest, dividend);
}

INLINE real op_rem(real a, real b) {
#if LANES == 1
  return element_remainder(a, b);
#else
  for (int lane = 0; lane < LANES; lane++) a[lane] = element_remainder(a[lane], b[lane]);
  return a;
#endif
}
