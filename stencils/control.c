/* Stencils for control flow and for the pointers that walk through arrays. Each hole is the offset
 * of a slot in the data area. No float register is live across a jump. */
#include "stencil.h"

#define POINTER(hole) AT(char *, hole)
#define WORD(hole) AT(intptr_t, hole)
#define INT(hole) AT(int32_t, hole)

/* The first slot of a data area points at a flag that asks loops to stop, or is null. */
#define STOP_FLAG (*(const volatile int32_t **)data)
#define STOP_REQUESTED (STOP_FLAG && __builtin_expect(*STOP_FLAG, 0))

STENCIL(finish) {
#if defined(__AVX__) && LANES > 1
  /* Dirty upper halves would slow down the caller's SSE code. */
  __builtin_ia32_vzeroupper();
#endif
}

/* Closes a counted loop. After a stop request, every loop falls through. */
STENCIL(repeat) {
  if (++INT(A) < INT(B) && !STOP_REQUESTED) JUMP(TARGET);
  NEXT;
}

/* Ends a stopped run before it stores anything that outlives it. Nothing is on the stack. */
STENCIL(poll) {
  if (STOP_REQUESTED) return;
  NEXT;
}

STENCIL(clear) {
  INT(A) = 0;
  NEXT;
}

STENCIL(point) {
  POINTER(A) = data + WORD(B);
  NEXT;
}

STENCIL(shift) {
  POINTER(A) = POINTER(B) + WORD(C);
  NEXT;
}

STENCIL(seek) {
  POINTER(A) += INT(B) * WORD(C);
  NEXT;
}

STENCIL(aim) {
  cursor = POINTER(A);
  NEXT;
}

STENCIL(rewind) {
  index = 0;
  NEXT;
}
