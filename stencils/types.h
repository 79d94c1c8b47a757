/* The types that every stencil computes with. The build sets PRECISION (32 or 64) and LANES, so one
 * source gives scalar and packed code in both precisions. */
#pragma once
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline, unused))

/* The value that some assembly leaves in %0, given its inputs. */
#define ASSEMBLY(type, constraint, text, ...)                                                      \
  ({                                                                                               \
    type result;                                                                                   \
    __asm__(text : constraint(result) : __VA_ARGS__);                                              \
    result;                                                                                        \
  })

#if PRECISION == 64
typedef double element;
typedef int64_t element_mask;
typedef uint64_t element_bits;
#else
typedef float element;
typedef int32_t element_mask;
typedef uint32_t element_bits;
#endif

/* Every value lives in a float register. An int is the low 32 bits of its lane, with the rest
 * unspecified. A bool is a lane of all ones or all zeros. */
#if LANES == 1
typedef element real;
typedef element_mask mask;
typedef element_bits bits;
typedef int32_t integer;
typedef uint32_t natural;
#define CONVERT(value, type) ((type)(value))
#define MASK(comparison) (-(mask)(comparison))
#else
typedef element real __attribute__((ext_vector_type(LANES)));
typedef element_mask mask __attribute__((ext_vector_type(LANES)));
typedef element_bits bits __attribute__((ext_vector_type(LANES)));
typedef int32_t integer __attribute__((ext_vector_type(LANES)));
typedef uint32_t natural __attribute__((ext_vector_type(LANES)));
#define CONVERT(value, type) __builtin_convertvector(value, type)
#define MASK(comparison) CONVERT(comparison, mask)
#endif

/* A constant in every lane. */
#define SPLAT(value) ((real)(element)(value))

INLINE mask to_mask(real x) { return __builtin_bit_cast(mask, x); }
INLINE real from_mask(mask x) { return __builtin_bit_cast(real, x); }
INLINE natural to_natural(real x) { return CONVERT(__builtin_bit_cast(bits, x), natural); }
INLINE integer to_integer(real x) { return __builtin_bit_cast(integer, to_natural(x)); }
INLINE real from_natural(natural x) { return __builtin_bit_cast(real, CONVERT(x, bits)); }
INLINE real from_integer(integer x) { return from_natural(__builtin_bit_cast(natural, x)); }
