/* The stencils that start an array kernel, and the one kernel that is written by hand. They take
 * the addresses of code, so they are built with the helpers. */
#pragma once
#include "frame.h"
#include "matmul.h"
#include "stencil.h"

typedef void kernel_entry(char *frame);

/* `patchlab_data_header` in runner/core.h. */
typedef struct {
  _Alignas(8) const volatile int32_t *stop;
  _Alignas(8) void (*launch)(kernel_entry *entry, char *frame);
} data_header;

/* No float register is live across these stencils. Saying so spares clang saving all eight. */
#define FORGET_REGISTERS                                                                           \
  r0 = r1 = r2 = r3 = r4 = r5 = r6 = r7 = __builtin_nondeterministic_value(r0);                    \
  index = 0

/* Runs the kernel at TARGET on the frame at `cursor`. */
STENCIL(launch) {
  const data_header *header = (const data_header *)data;
  patchlab_frame *frame = (patchlab_frame *)cursor;
  stencil *target = TARGET;
  /* One relocation gives the address for both calls. */
  __asm__("" : "+r"(target));
  kernel_entry *entry = (kernel_entry *)(uintptr_t)target;
  frame->stop = header->stop;
  frame->parent = data;
  frame->first = 0;
  frame->last = frame->count;
  if (frame->size && header->launch)
    header->launch(entry, cursor);
  else
    entry(cursor);
  if (header->stop && *header->stop) return;
  FORGET_REGISTERS;
  NEXT;
}

HELPER(helper_matmul) {
  multiply((const matmul_frame *)data);
  FORGET_REGISTERS;
  RETURN;
}
STENCIL(matmul) { CALL(helper_matmul); }
