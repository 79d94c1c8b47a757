/* The start of an array kernel's frame: the data area of one loop over whole arrays. Each thread
 * runs the kernel on its own copy. `src/compiler/arrays/frame.ts` has the same offsets. */
#pragma once
#include <stdint.h>

typedef struct {
  /* As in a program's data area, so that loops poll it in the same way. */
  _Alignas(8) const volatile int32_t *stop;
  /* The data area of the program, from which the kernel takes its arguments. */
  _Alignas(8) char *parent;
  /* The work is `count` independent units. One call does those from `first` up to `last`. */
  _Alignas(8) int32_t first;
  int32_t last, count;
  /* The size of the frame, or 0 if there is too little work to share among threads. */
  int32_t size;
} patchlab_frame;
