/* A pool of threads that share the units of an array kernel. See `stencils/frame.h`. */
#pragma once
#include "../core.h"

#define PATCHLAB_MAX_THREADS 256

/* Units never write to the same element with different values, so results do not depend on how
 * they are shared. Threads start at the first call that needs them. */
patchlab_launcher patchlab_launch;

/* How many threads work on a kernel, the caller's included. 0, until it is set, counts as 1. */
int patchlab_threads(void);
void patchlab_set_threads(int count);
