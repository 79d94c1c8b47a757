/* What the functions of the WebAssembly library are made of. `wasm.ts` writes one an instruction.
 *
 * Scalar code has ints and bools in integer variables, a bool as 0 or 1. Each function passes them
 * to the operation in the form that other processors keep, and clang removes the detour. */
#pragma once
#include "math/functions.h"
#include "stencil.h"

/* A helper is a plain function here, since not every engine has tail calls. */
#undef HELPER
#undef FORGET_REGISTERS
#undef RETURN
#define HELPER(name) INLINE void name(PARAMETERS)
#define FORGET_REGISTERS
#define RETURN return
#include "matmul.h"

#if LANES == 1
typedef int32_t int_value;
typedef _Bool bool_value;
/* An int may be the mask of a bool, so its sign fills the rest of the lane. */
INLINE real int_to_lane(int_value x) { return from_mask(x); }
INLINE real bool_to_lane(bool_value x) { return from_mask(MASK(x)); }
INLINE int_value lane_to_int(real x) { return to_integer(x); }
INLINE bool_value lane_to_bool(real x) { return to_natural(x) & 1; }
#else
typedef real int_value, bool_value;
#define int_to_lane(x) (x)
#define bool_to_lane(x) (x)
#define lane_to_int(x) (x)
#define lane_to_bool(x) (x)
#endif

typedef real float_value;
#define float_to_lane(x) (x)
#define lane_to_float(x) (x)

/* PREFIX keeps apart the builds for each precision and number of lanes. */
#define EXPORTED(type, name) __attribute__((visibility("default"))) type JOIN(PREFIX, name)

EXPORTED(real, sincos)(real x, real *cosine) {
  real sine;
  op_sincos(x, &sine, cosine);
  return sine;
}

#if LANES > 1
EXPORTED(void, matmul)(char *frame) { helper_matmul(frame, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0); }
EXPORTED(void, marked_matmul)(char *frame) {
  helper_marked_matmul(frame, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
}
#endif
