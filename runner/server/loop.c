/* The periodic loop. See loop.h. */
#include "loop.h"
#include "divide.h"
#include "hooks.h"
#include "wires.h"

/* In nanoseconds. The first tick comes soon, but is woken like the others, so its latency counts.
 */
enum { FIRST_WAIT = 200 * 1000 };

loop_timing loop_so_far;
bool loop_running;
static bool started;
static loop_settings settings;
/* 0 until the port first calls. */
static uint64_t deadline;
static uint32_t next_row;

static void count(histogram *times, uint64_t time) {
  int bin = 0;
  while (bin < HISTOGRAM_BINS - 1 && time >= (3u + (bin & 1)) << (bin / 2 + 5)) bin++;
  times->bins[bin]++;
  times->total += time;
  if (time > times->worst) times->worst = time;
}

static void record(void) {
  if (settings.rows == 0) return;
  range_list row = settings.record;
  row.bytes += next_row * settings.row_size;
  memory_move(row, TO_STAGE);
  if (++next_row == settings.rows) next_row = 0;
}

/* Deadlines that have passed are dropped: a burst of late ticks would act on stale inputs. */
static void advance_deadline(uint64_t now) {
  deadline += settings.period;
  if (now <= deadline) return;
  uint64_t excess = now - deadline;
  uint64_t missed = divide(&excess, settings.period) + 1;
  deadline = now - excess + settings.period;
  loop_so_far.overruns++;
  loop_so_far.skipped += missed;
}

static void run_tick(uint64_t start) {
  wires_sense();
  patchlab_run(&memory_program, 1);
  wires_actuate();
  record();
  uint64_t end = port_now();
  count(&loop_so_far.latency, start - deadline);
  count(&loop_so_far.duration, end - start);
  advance_deadline(end);
  if (++loop_so_far.ticks == settings.tick_limit) loop_end();
}

uint64_t patchlab_tick(void) {
  port_lock();
  uint64_t now = port_now();
  if (deadline == 0) deadline = now + FIRST_WAIT;
  if (loop_running && now >= deadline) run_tick(now);
  uint64_t next = loop_running ? deadline : 0;
  port_unlock();
  return next;
}

status loop_start(const loop_settings *wanted, unsigned *granted) {
  if (started || !memory_program.entry) return STATUS_WRONG_STATE;
  uint64_t ring_size = (uint64_t)wanted->rows * wanted->row_size;
  if (wanted->rows > 0 && !(memory_at(REGION_STAGE, wanted->record.bytes, ring_size) &&
                            memory_move(wanted->record, CHECK_ONLY)))
    return STATUS_OUT_OF_BOUNDS;
  if (patchlab_hooks.start && !patchlab_hooks.start()) return STATUS_BOARD_REFUSED;
  settings = *wanted;
  loop_so_far = (loop_timing){0};
  deadline = next_row = 0;
  loop_running = true;
  /* The lock holds the first tick back while the port is still locking memory. */
  port_lock();
  *granted = port_start_ticks(settings.priority);
  started = *granted != 0;
  if (!started) loop_end();
  port_unlock();
  return started ? STATUS_OK : STATUS_OUT_OF_MEMORY;
}

void loop_end(void) {
  if (!loop_running) return;
  loop_running = false;
  if (patchlab_hooks.stop) patchlab_hooks.stop();
}

void loop_stop(void) {
  if (!started) return;
  port_lock();
  loop_end();
  port_unlock();
  port_stop_ticks();
  started = false;
}

bool loop_started(void) { return started; }
