/* The stencils that start an array kernel, and the one kernel that is written by hand. */
#pragma once
#include "frame.h"
#include "stencil.h"

typedef void kernel_entry(char *frame);

/* `patchlab_data_header` in runner/core.h. */
typedef struct {
  _Alignas(8) const volatile int32_t *stop;
  _Alignas(8) void (*launch)(kernel_entry *entry, char *frame);
} data_header;

/* Runs the kernel at TARGET on the frame at `cursor`. */
STENCIL(launch) {
  const data_header *header = (const data_header *)data;
  patchlab_frame *frame = (patchlab_frame *)cursor;
  kernel_entry *entry = (kernel_entry *)ADDRESS(TARGET);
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

HELPER(helper_matmul);
STENCIL(matmul) { CALL(helper_matmul); }
HELPER(helper_marked_matmul);
STENCIL(marked_matmul) { CALL(helper_marked_matmul); }
