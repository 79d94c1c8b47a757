/* Stencils for control flow and for the pointers that walk through arrays. Each hole is the offset
 * of a slot in the data area. No float register is live across a jump. */
#include "frame.h"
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

/* Closes a counted loop. A stop request ends the run here, before it has stored any result.
 * Stencils leave nothing on the stack, so any of them can return. */
STENCIL(repeat) {
  if (STOP_REQUESTED) return;
  if (++INT(A) < INT(B)) JUMP(TARGET);
  NEXT;
}

/* Jumps unless the bool in A holds in some lane. */
STENCIL(skip) {
#if LANES > 1
  if (!__builtin_reduce_or(to_mask(SLOT(A)) < 0)) JUMP(TARGET);
#else
  if (!INT(A)) JUMP(TARGET);
#endif
  NEXT;
}

STENCIL(jump) { JUMP(TARGET); }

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

/* Gives each lane of A the element, from pointer B on, that the int in its lane of C counts to. */
STENCIL(gather) {
#if LANES > 1
  /* Volatile loads stay single. Clang would use gather instructions, which take twice as long. */
  const volatile element *table = (const element *)POINTER(B);
  const volatile int32_t *positions = &INT(C);
  real elements;
#pragma clang loop unroll(full)
  for (int lane = 0; lane < LANES; lane++)
    elements[lane] = table[positions[lane * (PRECISION / 32)]];
  SLOT(A) = elements;
#else
  SLOT(A) = ((const element *)POINTER(B))[INT(C)];
#endif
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

/* With `cursor` at the program's data area, gives a kernel its own pointer into an array. */
STENCIL(inherit) {
  POINTER(A) = *(char **)(cursor + OFFSET(B)) + WORD(C);
  NEXT;
}

/* Closes the loop along a row. B is the length of a step, and A holds the last index. */
STENCIL(step) {
  index += OFFSET(B);
  if ((intptr_t)index <= WORD(A)) JUMP(TARGET);
  NEXT;
}

/* Steps on to where the element at pointer A, plus B, is aligned, but not past the last index in C.
 */
STENCIL(align) {
  index += sizeof(real) - ((uintptr_t)POINTER(A) + OFFSET(B) + index) % sizeof(real);
  if ((intptr_t)index > WORD(C)) index = (uintptr_t)WORD(C);
  NEXT;
}

/* After `step`, does what is left of the row with one more step that ends where the row does. */
STENCIL(overlap) {
  uintptr_t last = (uintptr_t)WORD(A), done = index - OFFSET(B);
  index = last;
  if (done != last) JUMP(TARGET);
  NEXT;
}

/* Limits a lone row to this call's units, and leaves its last index in A. B holds the last index of
 * the whole row, and C the length of a step, which is a unit. */
STENCIL(span) {
  const patchlab_frame *frame = (const patchlab_frame *)data;
  intptr_t first = frame->first * WORD(C);
  intptr_t last = frame->last == frame->count ? WORD(B) : (frame->last - 1) * WORD(C);
  index = (uintptr_t)(first < last ? first : last);
  WORD(A) = last;
  NEXT;
}
