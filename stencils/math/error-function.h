/* The error function: an odd series up to 1, and from there its distance from 1. */
#pragma once
#include "exponential.h"

/* It rounds to 1 before x is 6. */
INLINE real op_erf(real x) {
  real size = at_most(ABS(x), 6), square = size * size;
  real result = size + size * POLYNOMIAL(square, ERF_SERIES);
  if (ANY(size >= 1)) {
    real tail = wide_exp(widen(-square)) * POLYNOMIAL((size - 1) / (size + 3), ERFC_SERIES);
    result = size >= 1 ? 1 - tail : result;
  }
  return WITH_SIGN(result, x);
}
