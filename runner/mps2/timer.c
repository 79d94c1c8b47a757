/* Time: one of the board's timers runs freely as the clock, and the other wakes the loop. */
#include "board.h"

/* Each counts down at 25 MHz, and starts again from `reload`. */
typedef volatile struct {
  uint32_t control, value, reload, clear_interrupt;
} timer;

#define CLOCK ((timer *)0x40000000)
#define ALARM ((timer *)0x40001000)

enum { COUNTING = 1, INTERRUPTING = 8, NANOSECONDS_PER_COUNT = 40 };
/* The clock wraps after 171 seconds, so a running loop looks at it at least once a second. */
enum { LONGEST_WAIT = 1000 * 1000 * 1000 };

void timer_start(void) {
  CLOCK->reload = ALARM->reload = UINT32_MAX;
  CLOCK->control = COUNTING;
  /* Below the UART, which would lose bytes during a tick. */
  set_interrupt_priority(ALARM_INTERRUPT, 0x80);
}

uint64_t port_now(void) {
  static uint64_t counts;
  uint32_t mask = mask_interrupts();
  counts += (uint32_t)(~CLOCK->value - (uint32_t)counts);
  uint64_t now = counts * NANOSECONDS_PER_COUNT;
  restore_interrupts(mask);
  return now;
}

void on_alarm(void) {
  ALARM->control = 0;
  ALARM->clear_interrupt = 1;
  uint64_t deadline = patchlab_tick(), now = port_now();
  if (deadline == 0) return;
  uint64_t wait = deadline > now ? deadline - now : 0;
  ALARM->value = (wait < LONGEST_WAIT ? (uint32_t)wait : LONGEST_WAIT) / NANOSECONDS_PER_COUNT + 1;
  ALARM->control = COUNTING | INTERRUPTING;
}

/* An interrupt comes before everything else, and there is no paging. */
unsigned port_start_ticks(unsigned priority) {
  (void)priority;
  set_interrupt(SET_PENDING, ALARM_INTERRUPT);
  return PORT_TICKING | PORT_REAL_TIME | PORT_MEMORY_LOCKED;
}

void port_stop_ticks(void) {
  ALARM->control = 0;
  synchronize();
}

/* An alarm that rings meanwhile stays pending. */
void port_lock(void) { set_interrupt(DISABLE, ALARM_INTERRUPT); }
void port_unlock(void) { set_interrupt(ENABLE, ALARM_INTERRUPT); }
