/* The periodic loop: runs the program on absolute deadlines, and keeps count of how well it did. */
#pragma once
#include "memory.h"

enum { HISTOGRAM_BINS = 48 };

/* Times in nanoseconds. Bins are half an octave wide: they end at 96, 128, 192, 256 and so on. */
typedef struct {
  uint64_t total, worst, bins[HISTOGRAM_BINS];
} histogram;

/* TIMING sends this as it is. */
typedef struct {
  uint64_t ticks;
  /* The ticks that ended after the next deadline, and the deadlines that were dropped for it. */
  uint64_t overruns, skipped;
  /* From the deadline to the start of a tick, and from its start to its end. */
  histogram latency, duration;
} loop_timing;

typedef struct {
  uint64_t period;
  /* The loop ends after this many ticks; 0 means never. */
  uint64_t tick_limit;
  unsigned priority;
  /* Each tick copies these ranges to the next of `rows` rows, round and round. */
  range_list record;
  uint32_t row_size, rows;
} loop_settings;

/* Ticks change these, so take the port's lock to read them. */
extern loop_timing loop_so_far;
extern bool loop_running;

/* `granted` gets what `port_start_ticks` gave. */
status loop_start(const loop_settings *settings, unsigned *granted);
/* Lets the present tick finish. Does nothing if no loop was started. */
void loop_stop(void);
/* From `loop_start` until `loop_stop`, even if the last tick has passed. */
bool loop_started(void);
/* Ends the loop without waiting for anything. Only a fault handler may call it without the lock. */
void loop_end(void);
