/* The runner on a POSIX C library: for hooks that need one, and for systems other than Linux. */
#define _DEFAULT_SOURCE
#include "../posix.h"
#include "../processor.h"
#include "system.h"
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

enum { SECOND = 1000 * 1000 * 1000 };
/* The default of 8 MB would use up all the memory that an ordinary user may lock. */
enum { THREAD_STACK_BYTES = 512 * 1024 };

/* Standard output as it was at the start. What hooks print goes to standard error instead. */
static int line_out;
static pthread_mutex_t lock;
static pthread_t thread;

long system_read(uint8_t *bytes, size_t size) {
  for (;;) {
    long result = read(STDIN_FILENO, bytes, size);
    if (result >= 0 || errno != EINTR) return result;
  }
}

long system_write(const uint8_t *bytes, size_t size) {
  for (;;) {
    long result = write(line_out, bytes, size);
    if (result >= 0 || errno != EINTR) return result;
  }
}

const patchlab_platform *const port_code = &patchlab_posix;

uint8_t *port_allocate(size_t size) {
  uint8_t *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return block == MAP_FAILED ? NULL : block;
}

void port_free(uint8_t *block, size_t size) { munmap(block, size); }

uint64_t port_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

static struct timespec timespec_of(uint64_t time) {
  return (struct timespec){.tv_sec = (time_t)(time / SECOND), .tv_nsec = (long)(time % SECOND)};
}

void system_sleep_until(uint64_t time) {
#ifdef __APPLE__
  /* macOS has no clock_nanosleep. The deadlines are still absolute, so errors do not add up. */
  uint64_t now = port_now();
  struct timespec wait = timespec_of(time > now ? time - now : 0);
  nanosleep(&wait, NULL);
#else
  struct timespec until = timespec_of(time);
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
#endif
}

void port_lock(void) { pthread_mutex_lock(&lock); }
void port_unlock(void) { pthread_mutex_unlock(&lock); }

static void *thread_body(void *unused) {
#ifdef __linux__
  prctl(PR_SET_TIMERSLACK, 1);
#endif
  streams_keep_ticking();
  return unused;
}

unsigned port_start_ticks(unsigned priority) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
  int failure = pthread_create(&thread, &attributes, thread_body, NULL);
  pthread_attr_destroy(&attributes);
  if (failure) return 0;
  unsigned granted = PORT_TICKING;
  if (priority == 0) return granted;
  struct sched_param scheduling = {.sched_priority = (int)priority};
  if (pthread_setschedparam(thread, SCHED_FIFO, &scheduling) == 0) granted |= PORT_REAL_TIME;
  if (mlockall(MCL_CURRENT) == 0) granted |= PORT_MEMORY_LOCKED;
  return granted;
}

void port_stop_ticks(void) {
  pthread_join(thread, NULL);
  munlockall();
}

void system_on_signal(int number, void (*handler)(int)) { signal(number, handler); }

void system_block_signal(int number) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, NULL);
}

void system_close_input(void) { close(STDIN_FILENO); }
void system_exit(int code) { _exit(code); }

void system_set_alarm(long microseconds) {
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = (suseconds_t)microseconds}, NULL);
}

int main(void) {
  line_out = dup(STDOUT_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  setvbuf(stdout, NULL, _IOLBF, 0);

  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  if (pthread_mutex_init(&lock, &attributes) != 0) pthread_mutex_init(&lock, NULL);

  struct utsname names;
  const char *system = uname(&names) == 0 ? names.sysname : "POSIX";
  streams_serve(system, processor_instruction_set(), isatty(STDIN_FILENO));
  return 0;
}
