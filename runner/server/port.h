/* What the stand-alone runner asks of a machine. A port defines all of this, and calls
 * `patchlab_serve`. There are three: stdio/linux.c, stdio/hosted.c and mps2/. */
#pragma once
#include "../core.h"

/* ---- The line to the notebook ---- */

/* Waits for a byte. Gives -1 once the line has closed. */
int port_receive(void);
/* A port may hold bytes back until it is given a newline. */
void port_send(char byte);

/* ---- Memory ---- */

/* There is one piece of code at a time, and it starts at a multiple of 4096. */
extern const patchlab_platform *const port_code;
/* Zeroed bytes, aligned to PATCHLAB_DATA_ALIGNMENT, or null. The block that was allocated last is
 * always freed first, so a port needs no heap. */
uint8_t *port_allocate(size_t size);
void port_free(uint8_t *block, size_t size);

/* ---- Time ---- */

/* Nanoseconds on a clock that never goes back. */
uint64_t port_now(void);

/* What `port_start_ticks` was granted. */
enum { PORT_TICKING = 1, PORT_REAL_TIME = 2, PORT_MEMORY_LOCKED = 4 };

/* Starts calling `patchlab_tick` from a thread or an interrupt: at once, and then no later than the
 * time that it returns, until that is 0. Priority 0 asks for no privileges. Gives 0 on failure. */
unsigned port_start_ticks(unsigned priority);
/* Called once `patchlab_tick` has nothing left to do. No call of it may follow this one. */
void port_stop_ticks(void);
/* Between these two, no tick runs anywhere else. */
void port_lock(void);
void port_unlock(void);

/* ---- What a port calls ---- */

typedef struct {
  /* The kind of machine, for people to read. */
  const char *system;
  /* The best instruction set that the processor runs. */
  const char *instruction_set;
  /* Two buffers of `capacity` bytes each, 512 at least. */
  uint8_t *request, *reply;
  uint32_t capacity;
  /* In nanoseconds. Anything shorter would leave no time to answer commands. */
  uint32_t shortest_period;
} patchlab_machine;

/* Answers commands until the line closes or the notebook quits, and then frees everything. */
void patchlab_serve(const patchlab_machine *machine);
/* Runs the program if its deadline has come, and gives the next deadline. */
uint64_t patchlab_tick(void);
/* For a fault handler: makes the board's outputs safe, and tells the notebook what happened. */
void patchlab_report_fault(const char *cause, uintptr_t address);
