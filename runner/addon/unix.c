/* The addon on Linux and macOS. See system.h. */
#include "../posix.h"
#include "libc.h"
#include "system.h"

const patchlab_platform *const system_code = &patchlab_posix;

void *system_allocate(size_t size) {
  void *block;
  return posix_memalign(&block, PATCHLAB_DATA_ALIGNMENT, size) == 0 ? block : NULL;
}

void system_free(void *block) { free(block); }

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t events[EVENT_COUNT] = {PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};

void system_lock(void) { pthread_mutex_lock(&lock); }
void system_unlock(void) { pthread_mutex_unlock(&lock); }
void system_wait(system_event event) { pthread_cond_wait(&events[event], &lock); }
void system_wake_all(system_event event) { pthread_cond_broadcast(&events[event]); }
void system_yield(void) { sched_yield(); }

static void *run_body(void *body) {
  ((void (*)(void))body)();
  return NULL;
}

bool system_start_thread(void (*body)(void)) {
  /* A reference to this library that is never given back. */
  Dl_info library;
  if (!dladdr((void *)run_body, &library) || !dlopen(library.dli_fname, RTLD_LAZY)) return false;
  /* Signals belong to Node's threads, and a new thread inherits this mask. */
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread;
  bool started = pthread_create(&thread, NULL, run_body, (void *)body) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}
