/* The static Linux runner. It has no libc, so one small file runs on any distribution. */
#include "../processor.h"
#include "../server/divide.h"
#include "linux-calls.h"
#include "system.h"

enum { EINTR = 4, PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4, MAP_PRIVATE_ANONYMOUS = 0x22 };
enum { CLOCK_MONOTONIC = 1, TIMER_ABSTIME = 1, SCHED_FIFO = 1, MCL_CURRENT = 1 };
enum { FUTEX_WAIT = 0, FUTEX_LOCK_PI = 6, FUTEX_UNLOCK_PI = 7 };
enum { TCGETS = 0x5401, PR_SET_TIMERSLACK = 29, SECOND = 1000 * 1000 * 1000 };

typedef struct {
  long seconds, nanoseconds;
} timespec;

static long transfer(long call, long stream, const uint8_t *bytes, size_t size) {
  for (;;) {
    long result = CALL(call, stream, (long)bytes, (long)size);
    if (result != -EINTR) return result;
  }
}

long system_read(uint8_t *bytes, size_t size) { return transfer(READ, 0, bytes, size); }
long system_write(const uint8_t *bytes, size_t size) { return transfer(WRITE, 1, bytes, size); }

uint8_t *port_allocate(size_t size) {
  long address = CALL(MMAP, 0, (long)size, PROT_READ | PROT_WRITE, MAP_PRIVATE_ANONYMOUS, -1);
  return address < 0 && address > -4096 ? NULL : (uint8_t *)address;
}

void port_free(uint8_t *block, size_t size) { CALL(MUNMAP, (long)block, (long)size); }

static bool seal_code(uint8_t *code, size_t size) {
  if (CALL(MPROTECT, (long)code, (long)size, PROT_READ | PROT_EXEC) != 0) return false;
  flush_code(code, size);
  return true;
}

const patchlab_platform *const port_code =
    &(const patchlab_platform){port_allocate, seal_code, port_free};

uint64_t port_now(void) {
  timespec now;
  CALL(CLOCK_GETTIME, CLOCK_MONOTONIC, (long)&now);
  return (uint64_t)now.seconds * SECOND + (uint64_t)now.nanoseconds;
}

void system_sleep_until(uint64_t time) {
  long seconds = (long)divide(&time, SECOND);
  timespec until = {seconds, (long)time};
  CALL(CLOCK_NANOSLEEP, CLOCK_MONOTONIC, TIMER_ABSTIME, (long)&until);
}

/* The id of the thread that has the lock. A tick that waits for it lends the owner its priority. */
static int owner;

static bool swap_owner(int from, int to) {
  return __atomic_compare_exchange_n(&owner, &from, to, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

void port_lock(void) {
  /* A kernel without priority inheritance refuses the call, and then a short sleep must do. */
  while (!swap_owner(0, (int)CALL(GETTID, 0)) && CALL(FUTEX, (long)&owner, FUTEX_LOCK_PI) != 0)
    system_sleep_until(port_now() + 20 * 1000);
}

void port_unlock(void) {
  if (!swap_owner((int)CALL(GETTID, 0), 0)) CALL(FUTEX, (long)&owner, FUTEX_UNLOCK_PI);
}

static volatile int thread_id;

static void thread_body(void) {
  /* Without real-time priority, Linux would wake the thread up to 50 µs late on purpose. */
  CALL(PRCTL, PR_SET_TIMERSLACK, 1);
  streams_keep_ticking();
  CALL(EXIT, 0);
}

unsigned port_start_ticks(unsigned priority) {
  static _Alignas(16) uint8_t stack[64 * 1024];
  long id = clone_thread(thread_body, stack + sizeof stack, &thread_id);
  if (id < 0) return 0;
  unsigned granted = PORT_TICKING;
  if (priority == 0) return granted;
  if (CALL(SCHED_SETSCHEDULER, id, SCHED_FIFO, (long)&priority) == 0) granted |= PORT_REAL_TIME;
  if (CALL(MLOCKALL, MCL_CURRENT) == 0) granted |= PORT_MEMORY_LOCKED;
  return granted;
}

void port_stop_ticks(void) {
  for (int id; (id = thread_id) != 0;) CALL(FUTEX, (long)&thread_id, FUTEX_WAIT, id);
  CALL(MUNLOCKALL, 0);
}

__asm__(".text\n .globl _start\n _start: " START);

__attribute__((used)) void start(void) {
  uint8_t terminal_settings[64];
  bool is_terminal = CALL(IOCTL, 0, TCGETS, (long)terminal_settings) == 0;
  streams_serve("Linux", processor_instruction_set(), is_terminal);
  CALL(EXIT_GROUP, 0);
}
