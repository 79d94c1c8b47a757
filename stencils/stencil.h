/* The calling convention that lets stencils be glued end to end.
 *
 * Every stencil has the same parameters and ends in a tail call with the same arguments. So the
 * parameters stay in their registers, and the closing jump can be cut when the next stencil is
 * copied right behind. */
#pragma once
#include "types.h"

/* `data` is the program's data area; `cursor + index` addresses the current array element. */
#define PARAMETERS                                                                                 \
  char *data, uintptr_t index, char *cursor, real r0, real r1, real r2, real r3, real r4, real r5, \
      real r6, real r7
#define ARGUMENTS data, index, cursor, r0, r1, r2, r3, r4, r5, r6, r7

typedef void stencil(PARAMETERS);

#define STENCIL(name) void name(PARAMETERS)
#define JUMP(target) __attribute__((musttail)) return (target)(ARGUMENTS)

/* Holes: symbols that nothing defines. Their relocations tell the compiler where to patch. */
extern stencil CONTINUE __attribute__((visibility("hidden")));
extern stencil TARGET __attribute__((visibility("hidden")));
/* The "addresses" of these are offsets below 2^31. They are weak because 0 is a valid offset. */
extern char A[] __attribute__((weak)), B[] __attribute__((weak)), C[] __attribute__((weak));

#define NEXT JUMP(CONTINUE)
#define OFFSET(hole) ((uintptr_t)(hole))

#define AT(type, hole) (*(type *)(data + OFFSET(hole)))
#define SLOT(hole) AT(real, hole)

/* A long operation is shared, as a helper. An ordinary call would clobber all eight registers. A
 * helper has the stencils' signature and jumps back through `cursor`, so the C compiler keeps them.
 */
#define HELPER(name) __attribute__((noinline, visibility("hidden"))) void name(PARAMETERS)
#define CALL(helper)                                                                               \
  cursor = (char *)CONTINUE;                                                                       \
  /* Hides the address, or clang would clone the helper with CONTINUE built in. */                 \
  __asm__("" : "+r"(cursor));                                                                      \
  JUMP(helper)
#define RETURN JUMP((stencil *)cursor)

/* An element of an array, which is aligned only to its own size. */
typedef real unaligned_real __attribute__((aligned(sizeof(element))));

/* Early AVX processors lack fused multiply-add, so only the stencils that are it may use it. */
#ifdef __x86_64__
#define FUSED __attribute__((target("fma")))
#else
#define FUSED
#endif
