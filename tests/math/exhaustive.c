/* Tries op_NAME on every f32 against the C library's double function, and prints the largest error
 * in ulp and its operand. ulp-table.ts builds and runs it. */
#include <math.h>
#include <stdio.h>

#include "math/functions.h"

#define PREFIXED(prefix, name) prefix##name
#define NAMED(prefix, name) PREFIXED(prefix, name)

typedef double doubles __attribute__((ext_vector_type(LANES)));
typedef uint64_t double_bits __attribute__((ext_vector_type(LANES)));

INLINE double sigmoid(double x) { return 1 / (1 + exp(x < -200 ? 200 : x > 200 ? -200 : -x)); }

/* The exact value at -x, given the value y at x. It saves half of the library's slow calls. */
#define mirrored_sin(x, y) -y
#define mirrored_cos(x, y) y
#define mirrored_tan(x, y) -y
#define mirrored_asin(x, y) -y
#define mirrored_acos(x, y) (x > 1 ? y : acos(-x))
#define mirrored_atan(x, y) -y
#define mirrored_sinh(x, y) -y
#define mirrored_cosh(x, y) y
#define mirrored_tanh(x, y) -y
#define mirrored_exp(x, y) 1 / y
#define mirrored_log(x, y) (x == 0 ? y : __builtin_nan(""))
#define mirrored_log10(x, y) mirrored_log(x, y)
#define mirrored_log2(x, y) mirrored_log(x, y)
#define mirrored_log1p(x, y) (x > 1 ? __builtin_nan("") : log1p(-x))
#define mirrored_expm1(x, y) expm1(-x)
#define mirrored_asinh(x, y) -y
#define mirrored_acosh(x, y) __builtin_nan("")
#define mirrored_atanh(x, y) -y
#define mirrored_erf(x, y) -y
#define mirrored_sigmoid(x, y) sigmoid(-x)

#define MIRRORED NAMED(mirrored_, NAME)

/* As in mpmath_oracle.py: infinity counts as 2^128, and a wrong sign or NaN is a huge error. */
INLINE doubles ulp_errors(doubles result, doubles exact) {
  doubles size = __builtin_elementwise_min(ABS(exact), (doubles)0x1p128);
  doubles normal = size < 0x1p-126 ? (doubles)0x1p-126 : size > 0x1p127 ? (doubles)0x1p127 : size;
  doubles binade = (doubles)((double_bits)normal >> 52 << 52);
  doubles error =
      ABS(__builtin_elementwise_min(ABS(result), (doubles)0x1p128) - size) / binade * 0x1p23;
  error = ((double_bits)result ^ (double_bits)exact) >> 63 != 0 ? (doubles)1e99 : error;
  error = result != result || exact != exact ? (doubles)1e99 : error;
  return result != result && exact != exact ? (doubles)0 : error;
}

static double worst, worst_operand;

INLINE void try_operands(real operands, doubles exact) {
  doubles errors = ulp_errors(CONVERT(NAMED(op_, NAME)(operands), doubles), exact);
  if (!RARELY(errors > worst)) return;
  EACH_LANE(lane) {
    if (errors[lane] > worst) worst = errors[lane], worst_operand = (double)operands[lane];
  }
}

int main(void) {
  for (uint32_t first = 0; first < SIGN_BIT; first += LANES) {
    bits patterns;
    double exact[LANES], mirrored[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      patterns[lane] = first + lane;
      double x = (double)__builtin_bit_cast(float, first + lane);
      exact[lane] = NAME(x);
      mirrored[lane] = MIRRORED(x, exact[lane]);
    }
    try_operands(from_bits(patterns), __builtin_bit_cast(doubles, exact));
    try_operands(-from_bits(patterns), __builtin_bit_cast(doubles, mirrored));
  }
  printf("%.4f %.9g\n", worst, worst_operand);
}
