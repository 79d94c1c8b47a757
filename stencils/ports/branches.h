/* Choices for processors whose float registers have no bitwise instructions. Masks would take the
 * operands to integer registers and back. */
#pragma once
#include "../types.h"

#define SELECT(condition, a, b) (to_natural(condition) ? (a) : (b))

/* Operands that are in no order are equal, perhaps as zeros of either sign, or one is NaN. */
#define MINIMUM(a, b) (a < b ? a : b < a ? b : a == 0 && b == 0 ? -(-a - b) : a == b ? a : a + b)
#define MAXIMUM(a, b) (a > b ? a : b > a ? b : a == b && a != 0 ? a : a + b)
