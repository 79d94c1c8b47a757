/* The port to x86-64, where any instruction takes a 32-bit displacement. See ../port.h. */
#pragma once
#include "../types.h"

#define OFFSET(hole) ((uintptr_t)(hole))
#define ADDRESS(code) ASSEMBLY(void *, "=r", "lea " #code "(%%rip), %0")
#define RETURN_ADDRESS ADDRESS(CONTINUE)

#if LANES * PRECISION == 512
#define FLOAT_REGISTER "zmm"
#elif LANES * PRECISION == 256
#define FLOAT_REGISTER "ymm"
#else
#define FLOAT_REGISTER "xmm"
#endif
#define FLOAT_CONSTRAINT "v"

/* Early AVX processors lack fused multiply-add, so only the stencils that are it may use it. */
#define FUSED __attribute__((target("fma")))

#if LANES > 1
/* Each order gives its second operand for a NaN or for two zeros. Merging the bits settles both. */
#define MINIMUM(a, b) from_mask(to_mask(a < b ? a : b) | to_mask(b < a ? b : a))
#if LANES * PRECISION == 512
/* One instruction takes the sign that both orders have, and the other bits that either has. */
#define MAXIMUM(a, b) merged(a > b ? a : b, b > a ? b : a)
INLINE real merged(real x, real y) {
  real signs = SPLAT(-0.0);
  __asm__("vpternlogd $0xd4, %2, %1, %0" : "+v"(x) : "v"(y), "v"(signs));
  return x;
}
#else
#define MAXIMUM(a, b)                                                                              \
  from_mask((to_mask(a > b ? a : b) & to_mask(b > a ? b : a)) | MASK((a != a) | (b != b)))
#endif
#endif

#if LANES == 1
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

/* The same goes for ints and for masks: a trip through an integer register takes six cycles. */
#ifdef __AVX__
#define IN_XMM(name, a, b) ASSEMBLY(real, "=x", "v" name " %2, %1, %0", "x"(a), "x"(b))
#define WIDENED(a) ASSEMBLY(real, "=x", "vpshufd $0, %1, %0", "x"(a))
#else
#define IN_XMM(name, a, b) ASSEMBLY(real, "=x", name " %2, %0", "0"(a), "x"(b))
#define WIDENED(a) ASSEMBLY(real, "=x", "pshufd $0, %1, %0", "x"(a))
#endif
#define INT_SUM(a, b) IN_XMM("paddd", a, b)
#define INT_DIFFERENCE(a, b) IN_XMM("psubd", a, b)
#define INT_LESS(a, b) widened(IN_XMM("pcmpgtd", b, a))
#define INT_EQUAL(a, b) widened(IN_XMM("pcmpeqd", a, b))
INLINE real widened(real mask) { return WIDENED(mask); }
#define FLIPPED(a, b) IN_XMM("xorps", a, b)
INLINE real blended(real condition, real a, real b) {
  real kept = IN_XMM("andps", a, condition), others = IN_XMM("andnps", condition, b);
  return IN_XMM("orps", kept, others);
}
#define BLENDED(condition, a, b) blended(condition, a, b)
#endif
