/* Numbers held as the sum of two floats, for the steps where one rounding would be too many.
 *
 * With no fused multiply-add, a product is exact only if its factors are short. So products and
 * quotients cut their operands in half, and are good to about one and a half times the precision.
 */
#pragma once
#include "basics.h"

typedef struct {
  real high, low;
} wide;

#define HALF_BITS BY_PRECISION(26, 12)

/* Adding -0 changes nothing, not even a zero, so the C compiler drops it. */
INLINE wide widen(real x) { return (wide){x, SPLAT(-0.0)}; }
INLINE wide wide_constant(const element *parts) { return (wide){SPLAT(parts[0]), SPLAT(parts[1])}; }
INLINE real narrow(wide x) { return x.high + x.low; }
INLINE wide wide_scale(wide x, real power) { return (wide){x.high * power, x.low * power}; }

/* The first HALF_BITS significant bits. The product of two such numbers is exact. */
INLINE real upper_half(real x) {
  return from_bits(to_bits(x) & ~(FRACTION_MASK >> (HALF_BITS - 1)));
}

/* A sum and its rounding error. `large` must be zero or no smaller in magnitude than `small`. */
INLINE wide exact_sum(real large, real small) {
  real sum = large + small;
  return (wide){sum, (large - sum) + small};
}

/* Moves all that fits into the high part. */
INLINE wide normalize(wide x) { return exact_sum(x.high, x.low); }

/* As `exact_sum`, for operands in either order. */
INLINE wide unordered_sum(real a, real b) {
  return exact_sum(ABS(a) < ABS(b) ? b : a, ABS(a) < ABS(b) ? a : b);
}

/* With the same condition as `exact_sum`. */
INLINE wide wide_add(real large, wide small) {
  wide sum = exact_sum(large, small.high);
  return (wide){sum.high, sum.low + small.low};
}

/* The same number, with a high part of HALF_BITS bits. */
INLINE wide shorten(wide x) {
  real upper = upper_half(x.high);
  return (wide){upper, (x.high - upper) + x.low};
}

INLINE wide wide_multiply(wide a, wide b) {
  wide x = shorten(a), y = shorten(b);
  return (wide){x.high * y.high, x.high * y.low + x.low * narrow(b)};
}

/* Long division: half of the quotient's bits, and then the quotient of what remains. */
INLINE wide wide_divide(wide a, wide b) {
  real reciprocal = 1 / narrow(b);
  real upper = upper_half(narrow(a) * reciprocal);
  wide divisor = shorten(b);
  real rest = ((a.high - upper * divisor.high) + a.low) - upper * divisor.low;
  return (wide){upper, rest * reciprocal};
}

/* For a positive x. What the upper half u of the root lacks is (x - u^2) / (sqrt x + u). */
INLINE wide wide_sqrt(wide x) {
  real root = SQRT(x.high), upper = upper_half(root);
  return (wide){upper, ((x.high - upper * upper) + x.low) / (root + upper)};
}
