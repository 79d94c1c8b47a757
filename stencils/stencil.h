/* The calling convention that lets stencils be glued end to end.
 *
 * Every stencil has the same parameters and ends in a tail call with the same arguments. So the
 * parameters stay in their registers, and the closing jump can be cut when the next stencil is
 * copied right behind. */
#pragma once
#include "port.h"

/* `data` is the program's data area; `cursor + index` addresses the current array element. */
#define PARAMETERS                                                                                 \
  char *data, uintptr_t index, char *cursor, real r0, real r1, real r2, real r3, real r4, real r5, \
      real r6, real r7
#define ARGUMENTS data, index, cursor, r0, r1, r2, r3, r4, r5, r6, r7

typedef void stencil(PARAMETERS);

/* Holes: symbols that nothing defines. Their relocations tell the compiler where to patch. */
extern stencil CONTINUE __attribute__((visibility("hidden")));
extern stencil TARGET __attribute__((visibility("hidden")));
/* The "addresses" of these are offsets below 2^31. They are weak because 0 is a valid offset. */
extern char A[] __attribute__((weak)), B[] __attribute__((weak)), C[] __attribute__((weak));

/* A stencil with holes is built once for each REACH, and SUFFIX keeps the names apart. */
#ifndef SUFFIX
#define SUFFIX
#endif
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#define STENCIL(name) void JOIN(name, SUFFIX)(PARAMETERS)

#define TAIL_CALL(target) __attribute__((musttail)) return (target)(ARGUMENTS)
#define NEXT TAIL_CALL(CONTINUE)
#ifdef FAR_JUMPS
#define JUMP(target) TAIL_CALL((stencil *)ADDRESS(target))
#else
#define JUMP(target) TAIL_CALL(target)
#endif

#define AT(type, hole) (*(type *)(data + OFFSET(hole)))
#define SLOT(hole) AT(real, hole)
#ifndef LOAD
#define LOAD(hole) SLOT(hole)
#define STORE(hole, value) (SLOT(hole) = (value))
#endif

/* A spare is a float register that is no argument. Clang does not know that it holds a value, so
 * the compiler keeps one there only across stencils that need no scratch register. */
#define SPARE(number)                                                                              \
  ({                                                                                               \
    register real spare __asm__(FLOAT_REGISTER #number);                                           \
    __asm__ volatile("" : "=" FLOAT_CONSTRAINT(spare));                                            \
    spare;                                                                                         \
  })
#define SET_SPARE(number, value)                                                                   \
  ({                                                                                               \
    register real spare __asm__(FLOAT_REGISTER #number) = (value);                                 \
    __asm__ volatile("" : : FLOAT_CONSTRAINT(spare));                                              \
  })

/* A long operation is shared, as a helper. An ordinary call would clobber all eight registers. A
 * helper has the stencils' signature and jumps back through `cursor`, so the C compiler keeps them.
 */
#define HELPER(name) __attribute__((noinline, visibility("hidden"))) void name(PARAMETERS)
#define CALL(helper)                                                                               \
  cursor = (char *)RETURN_ADDRESS;                                                                 \
  JUMP(helper)
#define RETURN TAIL_CALL((stencil *)cursor)

/* Where no float register is live across a call, saying so spares clang saving all eight. */
#define FORGET_REGISTERS                                                                           \
  r0 = r1 = r2 = r3 = r4 = r5 = r6 = r7 = __builtin_nondeterministic_value(r0);                    \
  index = 0

/* An element of an array, which is aligned only to its own size. */
typedef real unaligned_real __attribute__((aligned(sizeof(element))));

/* What a stencil needs in order to use fused multiply-add. */
#ifndef FUSED
#define FUSED
#endif
