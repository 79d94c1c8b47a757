/* The port to WebAssembly. Its stencils are plain functions, whose holes are their local variables,
 * so it needs none of the macros for holes. See ../port.h and ../wasm.h. */
#pragma once
#include "../types.h"

#define CAN_ROUND

#if LANES == 1
#define SELECT(condition, a, b) (to_natural(condition) ? (a) : (b))
#if PRECISION == 64
#define MINIMUM __builtin_wasm_min_f64
#define MAXIMUM __builtin_wasm_max_f64
#define SATURATE __builtin_wasm_trunc_saturate_s_i32_f64
#else
#define MINIMUM __builtin_wasm_min_f32
#define MAXIMUM __builtin_wasm_max_f32
#define SATURATE __builtin_wasm_trunc_saturate_s_i32_f32
#endif
#elif PRECISION == 64
#define MINIMUM __builtin_wasm_min_f64x2
#define MAXIMUM __builtin_wasm_max_f64x2
#else
#define MINIMUM __builtin_wasm_min_f32x4
#define MAXIMUM __builtin_wasm_max_f32x4
#endif
