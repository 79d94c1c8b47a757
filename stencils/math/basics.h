/* What the math functions share: the float format, tests across lanes, and polynomials.
 *
 * Every function does the same IEEE operations in the same order, whatever the lane count and the
 * architecture, so all of them give the same bits. Where a branch depends on a whole vector, it
 * leaves the result of an ordinary lane unchanged.
 *
 * `toC` copies the functions into C99, so what only clang knows stays in this file's definitions,
 * which ../portable.h replaces. */
#pragma once
#include "../types.h"

/* A Cortex-M4F has no double, so a stray one in f32 code would become a library call. */
#pragma clang diagnostic error "-Wdouble-promotion"

#if PRECISION == 64
#define BY_PRECISION(f64, f32) (f64)
#else
#define BY_PRECISION(f64, f32) (f32)
#endif

#define FRACTION_BITS BY_PRECISION(52, 23)
#define EXPONENT_BIAS BY_PRECISION(1023, 127)
#define FRACTION_MASK (((element_bits)1 << FRACTION_BITS) - 1)
#define SIGN_BIT ((element_bits)1 << (PRECISION - 1))
#define SMALLEST_NORMAL BY_PRECISION(0x1p-1022, 0x1p-126f)
/* Clang compares with this in one instruction, where it tests for infinity bit by bit. */
#define LARGEST BY_PRECISION(__DBL_MAX__, __FLT_MAX__)
#define INFINITE BY_PRECISION(__builtin_inf(), __builtin_inff())
#define NOT_A_NUMBER BY_PRECISION(__builtin_nan(""), __builtin_nanf(""))
#define HALF ((element)0.5)

/* From here on, every float is a whole number. */
#define WHOLE_FROM BY_PRECISION(0x1p52, 0x1p23f)
/* Adding this rounds a small number to a whole one, and leaves that in the sum's lowest bits. */
#define ROUNDER BY_PRECISION(0x1.8p52, 0x1.8p23f)

#if LANES == 1
#define ANY(condition) (condition)
#define LANE(value, lane) (value)
#else
#define ANY(condition) (__builtin_reduce_or(condition) < 0)
#define LANE(value, lane) (value)[lane]
#endif
#define RARELY(condition) __builtin_expect(ANY(condition), 0)
#define EACH_LANE(lane) _Pragma("nounroll") for (int lane = 0; lane < LANES; lane++)

/* A rare, long path. Only the branch that calls it saves registers and makes a stack frame. */
#define OUT_OF_LINE static __attribute__((noinline, cold, unused))

#define ABS(x) __builtin_elementwise_abs(x)
#define SQRT(x) __builtin_elementwise_sqrt(x)
#define ELEMENT_BITS(x) __builtin_bit_cast(element_bits, x)
#define WITH_SIGN(x, sign) __builtin_elementwise_copysign(x, sign)

INLINE bits to_bits(real x) { return __builtin_bit_cast(bits, x); }
INLINE real from_bits(bits x) { return __builtin_bit_cast(real, x); }

/* The nearest whole number, for |x| below half of WHOLE_FROM. */
INLINE real nearest_whole(real x) { return (x + ROUNDER) - ROUNDER; }

/* These keep a NaN. */
INLINE real at_most(real x, element limit) { return limit < x ? SPLAT(limit) : x; }
INLINE real at_least(real x, element limit) { return limit > x ? SPLAT(limit) : x; }
INLINE real within(real x, element limit) { return at_least(at_most(x, limit), -limit); }

/* Estrin's scheme: pairs of terms, then pairs of pairs, so the latency grows with the logarithm of
 * the degree. It all unrolls, and the coefficients become operands. */
INLINE real estrin(real x, const element *c, int count) {
#define PAIR(k) (k + 1 < count ? c[k] + c[k + 1] * x : SPLAT(c[k]))
#define FOUR(k) (k + 2 < count ? PAIR(k) + PAIR(k + 2) * x2 : PAIR(k))
  real x2 = x * x, x4 = x2 * x2;
  if (count <= 4) return FOUR(0);
  if (count <= 8) return FOUR(0) + FOUR(4) * x4;
  return FOUR(0) + (FOUR(4) + FOUR(8) * x4) * x4;
#undef PAIR
#undef FOUR
}

/* The polynomial with these coefficients, of which there are at most twelve, lowest first. */
#define POLYNOMIAL(x, coefficients)                                                                \
  ({                                                                                               \
    _Static_assert(sizeof(coefficients) <= 12 * sizeof(element), "too many terms");                \
    estrin(x, coefficients, sizeof(coefficients) / sizeof(element));                               \
  })
