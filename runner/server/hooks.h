/* A board's inputs and outputs. Define `patchlab_hooks` in a file of your own, and build the runner
 * with it: `make HOOKS=board.c`. See docs/boards.md. */
#pragma once
#include <stdbool.h>

/* The widest float that the processor computes with. */
#if defined(__ARM_FP) && !(__ARM_FP & 8)
typedef float patchlab_real;
#else
typedef double patchlab_real;
#endif

/* A board has at most this many inputs, and as many outputs. */
#define PATCHLAB_CHANNELS 32

/* Any member may be left out. No two of the functions run at once, except after a fault. */
typedef struct {
  /* Names with spaces between them, in the order of the arrays below. */
  const char *inputs, *outputs;
  /* Before a loop's first tick. Returning false refuses the loop. */
  bool (*start)(void);
  /* On every tick, before the program runs. */
  void (*sense)(patchlab_real inputs[]);
  /* On every tick, after it has run. An output that the notebook did not connect is 0. */
  void (*actuate)(const patchlab_real outputs[]);
  /* Makes the outputs safe when the loop ends for any reason. It may be called from a fault or
   * signal handler. */
  void (*stop)(void);
} patchlab_board;

extern const patchlab_board patchlab_hooks;
