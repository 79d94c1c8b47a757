/* Picks the header that adapts the stencils to one architecture.
 *
 * A port says how holes get into instructions:
 *
 *   OFFSET(hole)       A, B or C as a number
 *   ADDRESS(code)      where TARGET or a helper is, at any distance and wherever the code is loaded
 *   RETURN_ADDRESS     the same for CONTINUE, which is always close
 *
 * If its families have spare registers, FLOAT_REGISTER is how their names start in assembly, and
 * FLOAT_CONSTRAINT is their class there.
 *
 * It may also offer shorter code for what has a portable form, with the same results:
 *
 *   LOAD, STORE        a slot, without first adding OFFSET to `data`
 *   COMPARE, SELECT    making a bool, and choosing by one
 *   MINIMUM, MAXIMUM   as in JavaScript: NaN wins, and -0 is less than 0
 *   CAN_ROUND          floor and ceil are instructions
 *   SATURATE           float to int: truncates, saturates, and gives 0 for NaN
 *   INT_SUM, INT_DIFFERENCE, INT_LESS, INT_EQUAL  on ints, where they are in the float registers
 *   FLIPPED, BLENDED   an exclusive or and a choice, there too
 *   QUOTIENT, REMAINDER  for ints, where `/` and `%` would call a library */
#pragma once

/* Every offset in this build is below REACH. With 0, there is no such bound. */
#ifndef REACH
#define REACH 0
#endif

#if defined(__x86_64__)
#include "ports/x86_64.h"
#elif defined(__aarch64__)
#include "ports/aarch64.h"
#elif defined(__arm__)
#include "ports/arm.h"
#elif defined(__riscv)
#include "ports/riscv64.h"
#elif defined(__wasm__)
#include "ports/wasm32.h"
#else
#error "stencils/ports has no header for this architecture."
#endif
