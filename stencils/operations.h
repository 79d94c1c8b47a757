/* The short operations, which are copied in line. `op_NAME` implements the instruction NAME. */
#pragma once
#include "types.h"

INLINE real op_move(real a) { return a; }

INLINE real op_add(real a, real b) { return a + b; }
INLINE real op_sub(real a, real b) { return a - b; }
INLINE real op_mul(real a, real b) { return a * b; }
INLINE real op_div(real a, real b) { return a / b; }
INLINE real op_neg(real a) { return -a; }
INLINE real op_abs(real a) { return __builtin_elementwise_abs(a); }
INLINE real op_sqrt(real a) { return __builtin_elementwise_sqrt(a); }

INLINE real op_madd(real sum, real a, real b) { return __builtin_elementwise_fma(a, b, sum); }
INLINE real op_msub(real sum, real a, real b) { return __builtin_elementwise_fma(-a, b, sum); }

INLINE real op_and(real a, real b) { return from_mask(to_mask(a) & to_mask(b)); }
INLINE real op_or(real a, real b) { return from_mask(to_mask(a) | to_mask(b)); }
INLINE real op_xor(real a, real b) { return from_mask(to_mask(a) ^ to_mask(b)); }

#if defined(__x86_64__) && LANES == 1
/* Left to itself, clang builds a scalar mask in an integer register, in five instructions. */
typedef element xmm __attribute__((vector_size(16)));
INLINE xmm to_xmm(real a) {
  xmm wide = __builtin_nondeterministic_value(wide);
  wide[0] = a;
  return wide;
}
#if PRECISION == 64
#define COMPARE(a, operator, b, name) __builtin_ia32_cmp##name##sd(to_xmm(a), to_xmm(b))[0]
#else
#define COMPARE(a, operator, b, name) __builtin_ia32_cmp##name##ss(to_xmm(a), to_xmm(b))[0]
#endif
#else
#define COMPARE(a, operator, b, name) from_mask(MASK(a operator b))
#endif

INLINE real op_lt(real a, real b) { return COMPARE(a, <, b, lt); }
INLINE real op_le(real a, real b) { return COMPARE(a, <=, b, le); }
INLINE real op_eq(real a, real b) { return COMPARE(a, ==, b, eq); }
INLINE real op_ne(real a, real b) { return COMPARE(a, !=, b, neq); }

INLINE real op_select(real condition, real a, real b) {
  return from_mask((to_mask(condition) & to_mask(a)) | (~to_mask(condition) & to_mask(b)));
}

INLINE real op_gate(real a, real b) { return op_and(op_and(op_ne(a, 0), op_ne(b, 0)), a * b); }

/* Trying both orders and merging the bits gives JavaScript's answers for NaN and for -0. */
INLINE real op_min(real a, real b) { return op_or(a < b ? a : b, b < a ? b : a); }
INLINE real op_max(real a, real b) { return -op_min(-a, -b); }

INLINE real op_sign(real a) {
  return op_select(op_lt(0, op_abs(a)), op_or(op_and(a, SPLAT(-0.0)), 1), a);
}

/* Adding and subtracting 2^52 (or 2^23) rounds to a whole number with no conversion to an int. */
INLINE real op_floor(real a) {
  const real large = SPLAT(PRECISION == 64 ? 0x1p52 : 0x1p23);
  real sign = op_and(a, SPLAT(-0.0));
  real nearest = op_or((op_abs(a) + large) - large, sign);
  return op_select(op_lt(op_abs(a), large), nearest - op_and(op_lt(a, nearest), 1), a);
}
INLINE real op_ceil(real a) { return -op_floor(-a); }

INLINE real op_iadd(real a, real b) { return from_natural(to_natural(a) + to_natural(b)); }
INLINE real op_isub(real a, real b) { return from_natural(to_natural(a) - to_natural(b)); }
INLINE real op_imul(real a, real b) { return from_natural(to_natural(a) * to_natural(b)); }
INLINE real op_shl(real a, real b) { return from_natural(to_natural(a) << (to_natural(b) & 31)); }
INLINE real op_shr(real a, real b) { return from_integer(to_integer(a) >> (to_integer(b) & 31)); }
INLINE real op_ilt(real a, real b) { return from_mask(MASK(to_integer(a) < to_integer(b))); }
INLINE real op_ieq(real a, real b) { return from_mask(MASK(to_integer(a) == to_integer(b))); }

/* Dividing by 0 traps, and so does dividing the smallest int by -1. Divide by 1 there. */
INLINE integer safe_divisor(integer b) { return ((b == 0) | (b == -1)) ? (integer)1 : b; }

INLINE real op_idiv(real a, real b) {
  integer divisor = to_integer(b);
  real quotient = from_integer(to_integer(a) / safe_divisor(divisor));
  return op_select(from_mask(MASK(divisor == safe_divisor(divisor))), quotient, op_imul(a, b));
}
INLINE real op_irem(real a, real b) {
  return from_integer(to_integer(a) % safe_divisor(to_integer(b)));
}

INLINE real op_tofloat(real a) { return CONVERT(to_integer(a), real); }

INLINE real op_toint(real a) {
  const real limit = SPLAT(0x1p31);
  real inside = op_and(op_lt(op_abs(a), limit), a);
  real high = op_and(op_le(limit, a), from_integer(INT32_MAX));
  real low = op_and(op_le(a, -limit), from_integer(INT32_MIN));
  return op_or(from_integer(CONVERT(inside, integer)), op_or(high, low));
}
