/* Tries op_NAME on every f32 against the C library's double function, and prints the largest error
 * in ulp and its operand. ulp-table.ts builds and runs it. */
#include <math.h>
#include <stdio.h>

#include "math/functions.h"

#define PREFIXED(name) op_##name
#define OURS(name) PREFIXED(name)

INLINE double sigmoid(double x) { return 1 / (1 + exp(-x)); }

/* As in mpmath_oracle.py: infinity counts as 2^128, and a wrong sign or NaN is a huge error. */
static double ulp_error(double result, double exact) {
  if (isnan(result) || isnan(exact)) return isnan(result) && isnan(exact) ? 0 : 1e99;
  if (!signbit(result) != !signbit(exact)) return 1e99;
  double size = fmin(fabs(exact), 0x1p128);
  double normal = fmin(fmax(size, 0x1p-126), 0x1p127);
  double binade = __builtin_bit_cast(double, __builtin_bit_cast(uint64_t, normal) >> 52 << 52);
  return fabs(fmin(fabs(result), 0x1p128) - size) / binade * 0x1p23;
}

int main(void) {
  double worst = 0, worst_operand = 0;
  for (uint64_t first = 0; first >> 32 == 0; first += LANES) {
    bits patterns;
    for (int lane = 0; lane < LANES; lane++) patterns[lane] = (uint32_t)first + lane;
    real operands = from_bits(patterns), results = OURS(NAME)(operands);
    for (int lane = 0; lane < LANES; lane++) {
      double operand = (double)operands[lane];
      double error = ulp_error((double)results[lane], NAME(operand));
      if (error > worst) worst = error, worst_operand = operand;
    }
  }
  printf("%.4f %.9g\n", worst, worst_operand);
}
