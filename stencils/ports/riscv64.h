/* The port to 64-bit RISC-V. See ../port.h. */
#pragma once
#include "../types.h"

#define ADDRESS(code) ASSEMBLY(void *, "=r", "lla %0, " #code)
#define RETURN_ADDRESS ADDRESS(CONTINUE)

/* Loads and stores hold the low 12 bits of an offset, and `lui` gives the rest. */
#if REACH == 0
#define HIGH(hole) ASSEMBLY(uintptr_t, "=r", "lui %0, %%hi(" hole ")")
#else
#define HIGH(hole) (uintptr_t)0
#endif

#if PRECISION == 64
#define WIDTH "d"
#else
#define WIDTH "w"
#endif

#define OFFSET(hole) ASSEMBLY(uintptr_t, "=r", "addi %0, %z1, %%lo(" #hole ")", "rJ"(HIGH(#hole)))
#define LOAD(hole)                                                                                 \
  ASSEMBLY(real, "=f", "fl" WIDTH " %0, %%lo(" #hole ")(%1)", "r"(data + HIGH(#hole)))
#define STORE(hole, value)                                                                         \
  __asm__ volatile("fs" WIDTH " %0, %%lo(" #hole ")(%1)"                                           \
                   :                                                                               \
                   : "f"(value), "r"(data + HIGH(#hole))                                           \
                   : "memory")

#include "branches.h"

/* The instruction turns NaN into the largest int. */
#if PRECISION == 64
#define SATURATE(a) (a == a ? ASSEMBLY(integer, "=r", "fcvt.w.d %0, %1, rtz", "f"(a)) : 0)
#else
#define SATURATE(a) (a == a ? ASSEMBLY(integer, "=r", "fcvt.w.s %0, %1, rtz", "f"(a)) : 0)
#endif
