/* The short operations, which are copied in line. `op_NAME` implements the instruction NAME. */
#pragma once
#include "port.h"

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

#ifndef COMPARE
#define COMPARE(a, operator, b, name) from_mask(MASK(a operator b))
#endif

INLINE real op_lt(real a, real b) { return COMPARE(a, <, b, lt); }
INLINE real op_le(real a, real b) { return COMPARE(a, <=, b, le); }
INLINE real op_eq(real a, real b) { return COMPARE(a, ==, b, eq); }
INLINE real op_ne(real a, real b) { return COMPARE(a, !=, b, neq); }

/* The condition must be a bool: a port may look at only some of its bits. */
INLINE real op_select(real condition, real a, real b) {
#ifdef SELECT
  return SELECT(condition, a, b);
#else
  return from_mask((to_mask(condition) & to_mask(a)) | (~to_mask(condition) & to_mask(b)));
#endif
}

#ifndef FLIPPED
#define FLIPPED(a, b) op_xor(a, b)
#define BLENDED(condition, a, b) op_select(condition, a, b)
#endif

/* In a derivative, -0 stands for a term that is absent. Only its bits turn those of -1 into 1. */
INLINE real is_absent(real a) { return op_eq(FLIPPED(a, SPLAT(-1)), 1); }

INLINE real op_unmark(real a) { return a + 0; }
INLINE real op_gate(real a, real b) { return BLENDED(is_absent(a), a, op_unmark(a * b)); }
INLINE real op_meet(real a, real b) { return BLENDED(is_absent(b), b, op_gate(a, b)); }

#ifdef MINIMUM
INLINE real op_min(real a, real b) { return MINIMUM(a, b); }
INLINE real op_max(real a, real b) { return MAXIMUM(a, b); }
#else
/* Trying both orders and merging the bits gives JavaScript's answers for NaN and for -0. */
INLINE real op_min(real a, real b) { return op_or(a < b ? a : b, b < a ? b : a); }
INLINE real op_max(real a, real b) { return -op_min(-a, -b); }
#endif

INLINE real op_sign(real a) {
  return op_select(op_lt(0, op_abs(a)), op_or(op_and(a, SPLAT(-0.0)), 1), a);
}

#ifdef CAN_ROUND
INLINE real op_floor(real a) { return __builtin_elementwise_floor(a); }
INLINE real op_ceil(real a) { return __builtin_elementwise_ceil(a); }
#else
/* Adding and subtracting 2^52 (or 2^23) rounds to a whole number with no conversion to an int. */
INLINE real op_floor(real a) {
  const real large = SPLAT(PRECISION == 64 ? 0x1p52 : 0x1p23);
  real sign = op_and(a, SPLAT(-0.0));
  real nearest = op_or((op_abs(a) + large) - large, sign);
  return op_select(op_lt(op_abs(a), large), nearest - op_and(op_lt(a, nearest), 1), a);
}
INLINE real op_ceil(real a) { return -op_floor(-a); }
#endif

#ifndef INT_SUM
#define INT_SUM(a, b) from_natural(to_natural(a) + to_natural(b))
#define INT_DIFFERENCE(a, b) from_natural(to_natural(a) - to_natural(b))
#define INT_LESS(a, b) from_mask(MASK(to_integer(a) < to_integer(b)))
#define INT_EQUAL(a, b) from_mask(MASK(to_integer(a) == to_integer(b)))
#endif

INLINE real op_iadd(real a, real b) { return INT_SUM(a, b); }
INLINE real op_isub(real a, real b) { return INT_DIFFERENCE(a, b); }
INLINE real op_imul(real a, real b) { return from_natural(to_natural(a) * to_natural(b)); }
INLINE real op_shl(real a, real b) { return from_natural(to_natural(a) << (to_natural(b) & 31)); }
INLINE real op_shr(real a, real b) { return from_integer(to_integer(a) >> (to_integer(b) & 31)); }
INLINE real op_ilt(real a, real b) { return INT_LESS(a, b); }
INLINE real op_ieq(real a, real b) { return INT_EQUAL(a, b); }

#ifndef QUOTIENT
#define QUOTIENT(a, b) ((a) / (b))
#define REMAINDER(a, b) ((a) % (b))
#endif

/* Dividing by 0 traps, and so does dividing the smallest int by -1. Divide by 1 there. */
INLINE integer safe_divisor(integer b) { return ((b == 0) | (b == -1)) ? (integer)1 : b; }

INLINE real op_idiv(real a, real b) {
  integer divisor = to_integer(b);
  real quotient = from_integer(QUOTIENT(to_integer(a), safe_divisor(divisor)));
  return op_select(from_mask(MASK(divisor == safe_divisor(divisor))), quotient, op_imul(a, b));
}
INLINE real op_irem(real a, real b) {
#if LANES == 1
  /* An index that goes round a buffer is nearly always below its length already. */
  if (to_integer(a) >= 0 && to_integer(a) < to_integer(b)) return a;
#endif
  return from_integer(REMAINDER(to_integer(a), safe_divisor(to_integer(b))));
}

INLINE real op_tofloat(real a) { return CONVERT(to_integer(a), real); }

INLINE real op_toint(real a) {
#ifdef SATURATE
  return from_integer(SATURATE(a));
#else
  const real limit = SPLAT(0x1p31);
  real inside = op_and(op_lt(op_abs(a), limit), a);
  real high = op_and(op_le(limit, a), from_integer(INT32_MAX));
  real low = op_and(op_le(a, -limit), from_integer(INT32_MIN));
  return op_or(from_integer(CONVERT(inside, integer)), op_or(high, low));
#endif
}
