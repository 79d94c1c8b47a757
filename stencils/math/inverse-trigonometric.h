/* Arcsine, arccosine and arctangent. Each is a multiple of pi/4 plus a short odd series. */
#pragma once
#include "constants.h"
#include "wide.h"

/* eighths * pi/4 + x, for 0 to 4 eighths of a turn. Unless there are none, they outweigh x. */
INLINE real add_eighths(real eighths, wide x) {
  return narrow(wide_add(eighths * QUARTER_PI[0], (wide){x.high, x.low + eighths * QUARTER_PI[1]}));
}

/* asin |x| up to 1/2. Beyond that, acos |x| = 2 asin sqrt((1 - |x|) / 2). */
INLINE wide short_arc(real x) {
  real size = ABS(x);
  real square = size > HALF ? HALF - HALF * size : size * size;
  real first = size > HALF ? 2 * SQRT(square) : size;
  return (wide){first, first * square * POLYNOMIAL(square, ASIN_SERIES)};
}

INLINE real op_asin(real x) {
  real eighths = ABS(x) > HALF ? SPLAT(2) : SPLAT(0);
  return WITH_SIGN(add_eighths(eighths, wide_scale(short_arc(x), 1 - eighths)), x);
}

INLINE real op_acos(real x) {
  real sign = WITH_SIGN(SPLAT(1), x);
  real eighths = ABS(x) > HALF ? 2 - 2 * sign : SPLAT(2);
  return add_eighths(eighths, wide_scale(short_arc(x), ABS(x) > HALF ? sign : -sign));
}

/* The angle of (side * across, up), where `across` and `up` are not negative and `side` is 1 or -1.
 * It is measured from the nearest axis or diagonal, so that the tangent is at most 1/2. */
INLINE real upper_angle(real up, real across, real side) {
  real large = up > across ? up : across, small = up > across ? across : up;
  /* Near a diagonal the difference is exact. Halving keeps the sum finite. */
  real scale = large > 1 ? SPLAT(0.5) : SPLAT(1);
  real above = small + small > large ? small * scale - large * scale : small;
  real below = small + small > large ? small * scale + large * scale : large;
  real eighths = small + small > large || small > LARGEST ? SPLAT(1) : SPLAT(0);
  /* Two zeros lie on an axis, and two infinities on a diagonal. */
  real tangent = small == large ? SPLAT(0) : above / below;

  eighths = up > across ? 2 - eighths : eighths;
  tangent *= up > across ? -side : side;
  real square = tangent * tangent;
  wide arc = {tangent, tangent * square * POLYNOMIAL(square, ATAN_SERIES)};
  return add_eighths(side < 0 ? 4 - eighths : eighths, arc);
}

INLINE real op_atan(real x) { return WITH_SIGN(upper_angle(ABS(x), SPLAT(1), SPLAT(1)), x); }

INLINE real op_atan2(real y, real x) {
  return WITH_SIGN(upper_angle(ABS(y), ABS(x), WITH_SIGN(SPLAT(1), x)), y);
}
