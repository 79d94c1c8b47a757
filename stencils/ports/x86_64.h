/* The port to x86-64, where any instruction takes a 32-bit displacement. See ../port.h. */
#pragma once
#include "../types.h"

#define OFFSET(hole) ((uintptr_t)(hole))
#define ADDRESS(code) ASSEMBLY(void *, "=r", "lea " #code "(%%rip), %0")
#define RETURN_ADDRESS ADDRESS(CONTINUE)

/* Early AVX processors lack fused multiply-add, so only the stencils that are it may use it. */
#define FUSED __attribute__((target("fma")))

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
#endif
