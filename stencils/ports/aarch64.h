/* The port to AArch64. See ../port.h. */
#pragma once
#include "../types.h"

/* How assembly names operand `n` in arithmetic, and the register of a load or a store. */
#if LANES > 1 && PRECISION == 64
#define OPERAND(n) "%" #n ".2d"
#elif LANES > 1
#define OPERAND(n) "%" #n ".4s"
#elif PRECISION == 64
#define OPERAND(n) "%d" #n
#else
#define OPERAND(n) "%s" #n
#endif
#if LANES > 1
#define REGISTER "%q0"
#else
#define REGISTER OPERAND(0)
#endif

#if LANES > 1
#define FLOAT_REGISTER "v"
#elif PRECISION == 64
#define FLOAT_REGISTER "d"
#else
#define FLOAT_REGISTER "s"
#endif
#define FLOAT_CONSTRAINT "w"

#define RETURN_ADDRESS ASSEMBLY(void *, "=r", "adr %0, CONTINUE")

/* `adrp` would be shorter, but would tie the program to the start of a page. */
#define ADDRESS(code)                                                                              \
  ({                                                                                               \
    void *address;                                                                                 \
    __asm__("adr %0, .\n"                                                                          \
            "movz w16, #:prel_g1:" #code "+4\n"                                                    \
            "movk w16, #:prel_g0_nc:" #code "+8\n"                                                 \
            "add %0, %0, w16, sxtw"                                                                \
            : "=r"(address)                                                                        \
            :                                                                                      \
            : "x16");                                                                              \
    address;                                                                                       \
  })

#if REACH == 0
#define OFFSET(hole)                                                                               \
  ASSEMBLY(uintptr_t, "=r", "movz %0, #:abs_g1:" #hole "\nmovk %0, #:abs_g0_nc:" #hole)
#else
#define OFFSET(hole) ASSEMBLY(uintptr_t, "=r", "movz %0, #:abs_g0:" #hole)
#define LOAD(hole) ASSEMBLY(real, "=w", "ldr " REGISTER ", [%1, #:lo12:" #hole "]", "r"(data))
#define STORE(hole, value)                                                                         \
  __asm__ volatile("str " REGISTER ", [%1, #:lo12:" #hole "]" : : "w"(value), "r"(data) : "memory")
#endif

#define BINARY(name, a, b)                                                                         \
  ASSEMBLY(real, "=w", name " " OPERAND(0) ", " OPERAND(1) ", " OPERAND(2), "w"(a), "w"(b))
#define MINIMUM(a, b) BINARY("fmin", a, b)
#define MAXIMUM(a, b) BINARY("fmax", a, b)
#define CAN_ROUND

#if LANES == 1
#define SELECT(condition, a, b) (to_natural(condition) ? (a) : (b))
#define SATURATE(a) ASSEMBLY(integer, "=r", "fcvtzs %w0, " OPERAND(1), "w"(a))
#endif
