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

/* The runner for 32-bit Arm is ARMv6 code, so that it can say that it is on such a processor. It
 * gets no program there, so the lock can use ARMv7's barrier: ARMv8 may refuse the older one. */
#ifdef __arm__
__attribute__((target("db"), noinline))
#endif
static bool
swap_owner(int from, int to) {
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

#ifdef __x86_64__
/* Here alone, the kernel does not supply the call of rt_sigreturn that a handler returns to. */
enum { ACTION_FLAGS = 0x04000000 /* SA_RESTORER */ };
__attribute__((naked)) static void return_from_handler(void) { __asm__("mov $15, %eax\n syscall"); }
#else
enum { ACTION_FLAGS = 0 };
#define return_from_handler 0
#endif

enum { SIG_BLOCK = 0, SIGNAL_SET_BYTES = 8, ITIMER_REAL = 0 };

void system_on_signal(int number, void (*handler)(int)) {
  /* The rest is an empty mask. On RISC-V that starts a word earlier, where there is a 0 as well. */
  long action[5] = {(long)handler, ACTION_FLAGS, (long)return_from_handler};
  CALL(RT_SIGACTION, number, (long)action, 0, SIGNAL_SET_BYTES);
}

void system_block_signal(int number) {
  uint64_t signals = 1u << (number - 1);
  CALL(RT_SIGPROCMASK, SIG_BLOCK, (long)&signals, 0, SIGNAL_SET_BYTES);
}

void system_close_input(void) { CALL(CLOSE, 0); }
void system_exit(int code) { CALL(EXIT_GROUP, code); }

void system_set_alarm(long microseconds) {
  long interval_and_first[4] = {0, 0, 0, microseconds};
  CALL(SETITIMER, ITIMER_REAL, (long)interval_and_first);
}

#ifdef __arm__
static const unsigned long *auxiliary_vector;

/* On the first stack it lies behind a count, and two lists that end in 0: arguments and variables.
 */
static void note_auxiliary_vector(const unsigned long *stack) {
  for (stack += 1 + stack[0] + 1; *stack++ != 0;) continue;
  auxiliary_vector = stack;
}

unsigned long getauxval(unsigned long type) {
  for (const unsigned long *entry = auxiliary_vector; entry[0] != 0; entry += 2)
    if (entry[0] == type) return entry[1];
  return 0;
}
#else
static void note_auxiliary_vector(const unsigned long *stack) { (void)stack; }
#endif

__asm__(".text\n .globl _start\n _start: " START);

__attribute__((used)) void start(const unsigned long *stack) {
  note_auxiliary_vector(stack);
  uint8_t terminal_settings[64];
  bool is_terminal = CALL(IOCTL, 0, TCGETS, (long)terminal_settings) == 0;
  streams_serve("Linux", processor_instruction_set(), is_terminal);
  system_exit(0);
}
