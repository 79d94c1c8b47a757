/* The port to 32-bit ARM, in both the ARM and the Thumb-2 encoding. See ../port.h. */
#pragma once
#include "../types.h"

/* Reading `pc` gives an address this far beyond the instruction's own. */
#ifdef __thumb__
#define AHEAD "4"
#define WIDE ".w"
#else
#define AHEAD "8"
#define WIDE ""
#endif

#define RETURN_ADDRESS ASSEMBLY(void *, "=r", "adr" WIDE " %0, CONTINUE")
#define ADDRESS(code)                                                                              \
  ASSEMBLY(void *, "=r",                                                                           \
           "movw %0, #:lower16:(" #code " - (1f + " AHEAD "))\n"                                   \
           "movt %0, #:upper16:(" #code " - (1f + " AHEAD "))\n"                                   \
           "1: add %0, pc")

#if REACH > 0 && REACH <= 0x10000
#define OFFSET(hole) ASSEMBLY(uintptr_t, "=r", "movw %0, #:lower16:" #hole)
#else
#define OFFSET(hole)                                                                               \
  ASSEMBLY(uintptr_t, "=r", "movw %0, #:lower16:" #hole "\nmovt %0, #:upper16:" #hole)
#endif

/* The constraint for a float register, and how assembly names operand `n` if it is one. */
#if PRECISION == 64
#define FLOAT "w"
#define OPERAND(n) "%P" #n
#define TYPE ".f64"
#else
#define FLOAT "t"
#define OPERAND(n) "%" #n
#define TYPE ".f32"
#endif

#if REACH > 0
/* The assembler has no syntax for the relocations that are relative to a base register. */
#define RELOCATED(type, hole, instruction) ".reloc ., R_ARM_" #type ", " hole "\n" instruction "\n"

/* `vldr` and `vstr` reach 1 KiB. With an `add` of eight more bits before them, they reach 256. */
#if REACH <= 0x400
#define BASE(hole) data
#define TRANSFER(name, hole) RELOCATED(LDC_SB_G0, hole, name " " OPERAND(0) ", [%1]")
#else
#define BASE(hole)                                                                                 \
  ASSEMBLY(char *, "=r", RELOCATED(ALU_SB_G0_NC, hole, "add" WIDE " %0, %1, #0"), "r"(data))
#define TRANSFER(name, hole) RELOCATED(LDC_SB_G1, hole, name " " OPERAND(0) ", [%1]")
#endif

#define LOAD(hole) ASSEMBLY(real, "=" FLOAT, TRANSFER("vldr", #hole), "r"(BASE(#hole)))
#define STORE(hole, value)                                                                         \
  __asm__ volatile(TRANSFER("vstr", #hole) : : FLOAT(value), "r"(BASE(#hole)) : "memory")
#endif

#include "branches.h"

#define SATURATE(a)                                                                                \
  __builtin_bit_cast(integer, ASSEMBLY(float, "=t", "vcvt.s32" TYPE " %0, " OPERAND(1), FLOAT(a)))

#ifdef __ARM_FEATURE_DIRECTED_ROUNDING
#define CAN_ROUND
#endif

#ifndef __ARM_FEATURE_IDIV
/* A double's 53 bits keep the quotient of two ints from rounding up to the next whole number. */
#define QUOTIENT(a, b) ((integer)((double)(a) / (double)(b)))
#define REMAINDER(a, b) ((a) - (b) * QUOTIENT(a, b))
#endif
