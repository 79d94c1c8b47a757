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

/* The sine of an angle and some quarter turns. With one more, it is the cosine. */
INLINE real sine_after(angle a, uint32_t quarter_turns) {
  return turn(a.quadrant + quarter_turns, narrow(sine_of_rest(a)), narrow(cosine_of_rest(a)));
}

/* It returns a finished value. One that came back through memory would give the fast path a frame.
 */
OUT_OF_LINE real large_sine_after(real x, uint32_t quarter_turns) {
  return sine_after(reduce_any_angle(x), quarter_turns);
}

INLINE real op_sin(real x) {
  return RARELY(IS_LARGE_ANGLE(x)) ? large_sine_after(x, 0) : sine_after(reduce_small_angle(x), 0);
}

INLINE real op_cos(real x) {
  return RARELY(IS_LARGE_ANGLE(x)) ? large_sine_after(x, 1) : sine_after(reduce_small_angle(x), 1);
}

/* The C compiler merges all but the last step of the two. */
INLINE void op_sincos(real x, real *sine, real *cosine) {
  if (RARELY(IS_LARGE_ANGLE(x))) {
    *sine = large_sine_after(x, 0);
    *cosine = large_sine_after(x, 1);
  } else {
    *sine = sine_after(reduce_small_angle(x), 0);
    *cosine = sine_after(reduce_small_angle(x), 1);
  }
}

INLINE real tangent_of(real x, angle a) {
  wide s = normalize(sine_of_rest(a)), c = normalize(cosine_of_rest(a));
  wide above = {turn(a.quadrant, s.high, c.high), turn(a.quadrant, s.low, c.low)};
  wide below = {turn(a.quadrant + 1, s.high, c.high), turn(a.quadrant + 1, s.low, c.low)};
  /* The sums would turn -0 into 0. */
  return x == 0 ? x : narrow(wide_divide(above, below));
}

OUT_OF_LINE real large_tangent(real x) { return tangent_of(x, reduce_any_angle(x)); }

INLINE real op_tan(real x) {
  return RARELY(IS_LARGE_ANGLE(x)) ? large_tangent(x) : tangent_of(x, reduce_small_angle(x));
}
