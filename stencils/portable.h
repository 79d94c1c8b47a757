/* The port to C99, for `toC`. Nothing includes this file: `src/export/c/library.ts` copies what a
 * program needs from it, and then from types.h, operations.h and math/. A name's first definition
 * counts, so these replace the ones that only clang understands. */

typedef element real;

#define INLINE static inline
#define OUT_OF_LINE static
#define RARELY(condition) (condition)
#define EACH_LANE(lane) for (int lane = 0; lane < 1; lane++)

#define ABS(x) op_abs(x)
#define SQRT(x) op_sqrt(x)
#define WITH_SIGN(x, sign) with_sign(x, sign)
#define ELEMENT_BITS(x) to_bits(x)
#define POLYNOMIAL(x, terms) estrin(x, terms, sizeof(terms) / sizeof(element))

#if PRECISION == 64
#define LARGEST 0x1.fffffffffffffp1023
#define INFINITE from_bits(0x7ff0000000000000)
#define NOT_A_NUMBER from_bits(0x7ff8000000000000)
#else
#define LARGEST 0x1.fffffep127f
#define INFINITE from_bits(0x7f800000)
#define NOT_A_NUMBER from_bits(0x7fc00000)
#endif

typedef union {
  real number;
  bits pattern;
} real_or_bits;

INLINE bits to_bits(real x) { return (real_or_bits){.number = x}.pattern; }
INLINE real from_bits(bits x) { return (real_or_bits){.pattern = x}.number; }
INLINE mask to_mask(real x) { return (mask)to_bits(x); }
INLINE real from_mask(mask x) { return from_bits((bits)x); }
INLINE natural to_natural(real x) { return (natural)to_bits(x); }
INLINE real from_natural(natural x) { return from_bits(x); }

/* In an array, an int is kept in the bits of a float, and a bool as all ones or all zeros. */
INLINE integer to_integer(real x) { return (integer)to_natural(x); }
INLINE real from_integer(integer x) { return from_mask(x); }
INLINE real from_bool(bool x) { return from_mask(-(mask)x); }

INLINE real op_abs(real x) { return from_bits(to_bits(x) & ~SIGN_BIT); }

INLINE real with_sign(real x, real sign) {
  return from_bits((to_bits(x) & ~SIGN_BIT) | (to_bits(sign) & SIGN_BIT));
}

/* The processor's instruction if it is known, or else the same result, a bit at a time. */
INLINE real op_sqrt(real x) {
#if PRECISION == 64
#if defined(__GNUC__) && defined(__SSE2__)
  __asm__("sqrtsd %0, %0" : "+x"(x));
#elif defined(__GNUC__) && defined(__aarch64__) && defined(__ARM_FP)
  __asm__("fsqrt %d0, %d0" : "+w"(x));
#elif defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP) && (__ARM_FP & 8)
  __asm__("vsqrt.f64 %P0, %P0" : "+w"(x));
#elif defined(__GNUC__) && defined(__riscv_fsqrt) && defined(__riscv_d)
  __asm__("fsqrt.d %0, %0" : "+f"(x));
#else
#define SQRT_BY_BITS
#endif
#else
#if defined(__GNUC__) && defined(__SSE2__)
  __asm__("sqrtss %0, %0" : "+x"(x));
#elif defined(__GNUC__) && defined(__aarch64__) && defined(__ARM_FP)
  __asm__("fsqrt %s0, %s0" : "+w"(x));
#elif defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP) && (__ARM_FP & 4)
  __asm__("vsqrt.f32 %0, %0" : "+t"(x));
#elif defined(__GNUC__) && defined(__riscv_fsqrt) && defined(__riscv_f)
  __asm__("fsqrt.s %0, %0" : "+f"(x));
#else
#define SQRT_BY_BITS
#endif
#endif
#if defined(SQRT_BY_BITS)
  if (!(x > 0 && x <= LARGEST)) return x < 0 ? NOT_A_NUMBER : x;
  const bits one = FRACTION_MASK + 1;
  bits rest = to_bits(x) & FRACTION_MASK, root = 0;
  int32_t exponent = (int32_t)(to_bits(x) >> FRACTION_BITS) + EXPONENT_BIAS;
  if (x >= SMALLEST_NORMAL)
    rest |= one;
  else
    exponent++;
  for (; rest < one; exponent--) rest <<= 1;
  /* One bit more than fits decides the rounding, since a root never lies halfway. */
  rest <<= 1 + exponent % 2;
  for (bits bit = 2 * one; bit != 0; bit >>= 1, rest <<= 1) {
    if (2 * root + bit > rest) continue;
    rest -= 2 * root + bit;
    root += bit;
  }
  x = from_bits(((bits)(exponent / 2 - 1) << FRACTION_BITS) + (root + 1) / 2);
#endif
  return x;
}

/* Ints wrap around, shift by the count modulo 32, and give 0 when divided by 0. */
INLINE int32_t int_add(int32_t a, int32_t b) { return (int32_t)((uint32_t)a + (uint32_t)b); }
INLINE int32_t int_sub(int32_t a, int32_t b) { return (int32_t)((uint32_t)a - (uint32_t)b); }
INLINE int32_t int_mul(int32_t a, int32_t b) { return (int32_t)((uint32_t)a * (uint32_t)b); }
INLINE int32_t int_div(int32_t a, int32_t b) { return b == 0 || b == -1 ? int_mul(a, b) : a / b; }
INLINE int32_t int_rem(int32_t a, int32_t b) { return b == 0 || b == -1 ? 0 : a % b; }
INLINE int32_t int_shl(int32_t a, int32_t b) { return (int32_t)((uint32_t)a << (b & 31)); }
INLINE int32_t int_shr(int32_t a, int32_t b) { return a < 0 ? ~(~a >> (b & 31)) : a >> (b & 31); }

/* Truncates, saturates, and gives 0 for NaN. */
INLINE int32_t truncated(real x) {
  const real limit = SPLAT(0x1p31);
  return x >= limit ? INT32_MAX : x > -limit ? (int32_t)x : x < 0 ? INT32_MIN : 0;
}

/* Element (i, j) is at start[i * down + j * across]. */
typedef struct {
  const real *start;
  int32_t down, across;
} strided;

/* c = a b, where c is dense. Each element adds its terms from first to last. */
static void multiply_matrices(real *c, strided a, strided b, int32_t rows, int32_t depth,
                              int32_t columns) {
  for (int32_t i = 0; i < rows; i++) {
    for (int32_t j = 0; j < columns; j++) {
      real sum = 0;
      for (int32_t k = 0; k < depth; k++)
        sum += a.start[i * a.down + k * a.across] * b.start[k * b.down + j * b.across];
      c[i * columns + j] = sum;
    }
  }
}

/* The same in a derivative. Adding 0 to a factor takes a mark of absence off, and -0 leaves it. */
static void multiply_marked(real *c, strided a, strided b, int32_t rows, int32_t depth,
                            int32_t columns, real a_zero, real b_zero) {
  for (int32_t i = 0; i < rows; i++) {
    for (int32_t j = 0; j < columns; j++) {
      real sum = SPLAT(-0.0);
      for (int32_t k = 0; k < depth; k++)
        sum += op_meet(a.start[i * a.down + k * a.across] + a_zero,
                       b.start[k * b.down + j * b.across] + b_zero);
      c[i * columns + j] = sum;
    }
  }
}

#include "ports/branches.h"
