/* The hypotenuse, with the sides scaled by a power of two so that their squares stay in range. */
#pragma once
#include "basics.h"

#define LONG_SIDES BY_PRECISION(0x1p450, 0x1p40f)
#define SIDE_SCALE BY_PRECISION(0x1p600, 0x1p90f)

/* An infinite side beats a NaN. */
INLINE real op_hypot(real a, real b) {
  real size = ABS(a) + ABS(b), up = SPLAT(SIDE_SCALE), down = SPLAT(1 / SIDE_SCALE);
  real scale = size > LONG_SIDES ? down : size < 1 / LONG_SIDES ? up : SPLAT(1);
  real undo = size > LONG_SIDES ? up : size < 1 / LONG_SIDES ? down : SPLAT(1);
  real x = a * scale, y = b * scale;
  real length = SQRT(x * x + y * y) * undo;
  return ABS(a) > LARGEST || ABS(b) > LARGEST ? SPLAT(INFINITE) : length;
}
