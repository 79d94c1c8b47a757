/* Sine, cosine and tangent. */
#pragma once
#include "angle.h"

/* The low part is negated so that the sine of -0 is -0 - 0, which keeps the sign. */
INLINE wide sine_of_rest(angle a) {
  real square = a.rest * a.rest;
  return (wide){a.rest, -(a.rest * square * POLYNOMIAL(square, SIN_SERIES) + a.excess)};
}

INLINE wide cosine_of_rest(angle a) {
  real square = a.rest * a.rest;
  wide head = exact_sum(SPLAT(1), square * -HALF);
  real tail = square * square * POLYNOMIAL(square, COS_SERIES);
  return (wide){head.high, (head.low + a.rest * a.excess) + tail};
}

/* sin(quadrant * pi/2 + r), from the sine and cosine of r. Both forms are exact. */
INLINE real turn(bits quadrant, real sine, real cosine) {
#if LANES == 1
  /* Scalar masks would travel through integer registers, which takes longer than a product. */
  static const element COSINES[] = {1, -(element)0, -1, -(element)0};
  return sine * COSINES[quadrant & 3] + cosine * COSINES[(quadrant - 1) & 3];
#else
  real chosen = (quadrant & 1) == 0 ? sine : cosine;
  return from_bits(to_bits(chosen) ^ (quadrant << (PRECISION - 2) & SIGN_BIT));
#endif
}

INLINE void op_sincos(real x, real *sine, real *cosine) {
  angle a = reduce_angle(x);
  real s = narrow(sine_of_rest(a)), c = narrow(cosine_of_rest(a));
  *sine = turn(a.quadrant, s, c);
  *cosine = turn(a.quadrant + 1, s, c);
}

INLINE real op_sin(real x) {
  real sine, cosine;
  op_sincos(x, &sine, &cosine);
  return sine;
}

INLINE real op_cos(real x) {
  real sine, cosine;
  op_sincos(x, &sine, &cosine);
  return cosine;
}

INLINE real op_tan(real x) {
  angle a = reduce_angle(x);
  wide s = normalize(sine_of_rest(a)), c = normalize(cosine_of_rest(a));
  wide above = {turn(a.quadrant, s.high, c.high), turn(a.quadrant, s.low, c.low)};
  wide below = {turn(a.quadrant + 1, s.high, c.high), turn(a.quadrant + 1, s.low, c.low)};
  return x == 0 ? x : narrow(wide_divide(above, below));
}
