/* The thread pool. See pool.h. */
#define _GNU_SOURCE
#include "pool.h"
#include "../stencils/frame.h"
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Many chunks even out the threads' speeds, and let a stop request take effect soon. */
enum { CHUNKS_PER_THREAD = 32 };
/* Kernels come in quick succession, so a thread looks this often for the next before it sleeps. */
enum { SPINS = 200 };

typedef struct {
  patchlab_entry *entry;
  const patchlab_frame *frame;
  int32_t chunk;
  _Atomic int64_t next;
} job;

static struct {
  pthread_mutex_t lock;
  pthread_cond_t posted, finished;
  /* The job that workers may still join, and how many more of them it wants. */
  job *open;
  int vacancies, started;
  bool in_use;
  atomic_int working, wanted;
  atomic_uint generation;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
          .posted = PTHREAD_COND_INITIALIZER,
          .finished = PTHREAD_COND_INITIALIZER};

static long processor_count(void) {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return sysconf(_SC_NPROCESSORS_ONLN);
}

void patchlab_set_threads(int count) {
  pool.wanted = count < 1 ? 1 : count > PATCHLAB_MAX_THREADS ? PATCHLAB_MAX_THREADS : count;
}

int patchlab_threads(void) {
  if (pool.wanted == 0) {
    const char *setting = getenv("PATCHLAB_THREADS");
    int count = setting ? atoi(setting) : 0;
    patchlab_set_threads(count > 0 ? count : (int)processor_count());
  }
  return pool.wanted;
}

static void run_chunks(job *work, patchlab_frame *frame) {
  for (int64_t first; (first = atomic_fetch_add(&work->next, work->chunk)) < frame->count;) {
    if (frame->stop && *frame->stop) return;
    frame->first = (int32_t)first;
    frame->last =
        (int32_t)(first + work->chunk < frame->count ? first + work->chunk : frame->count);
    work->entry((uint8_t *)frame);
  }
}

/* A frame is also a kernel's scratch space, so each thread needs its own. */
static void run_on_copy(job *work) {
  void *copy;
  if (posix_memalign(&copy, PATCHLAB_DATA_ALIGNMENT, (size_t)work->frame->size) != 0) return;
  run_chunks(work, memcpy(copy, work->frame, (size_t)work->frame->size));
  free(copy);
}

static void *serve(void *unused) {
  for (unsigned seen = 0;;) {
    for (int spin = 0; spin < SPINS && pool.generation == seen; spin++) sched_yield();
    pthread_mutex_lock(&pool.lock);
    while (pool.generation == seen) pthread_cond_wait(&pool.posted, &pool.lock);
    seen = pool.generation;
    job *work = pool.vacancies > 0 ? pool.open : NULL;
    if (work) pool.vacancies--, pool.working++;
    pthread_mutex_unlock(&pool.lock);
    if (!work) continue;
    run_on_copy(work);
    pthread_mutex_lock(&pool.lock);
    if (--pool.working == 0) pthread_cond_signal(&pool.finished);
    pthread_mutex_unlock(&pool.lock);
  }
  return unused;
}

static void start_workers(int count) {
  if (pool.started >= count) return;
  /* Node unloads an addon when the last JavaScript thread that uses it ends, but workers stay. */
  Dl_info library;
  if (dladdr(&pool, &library)) dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  /* Signals belong to Node's threads. */
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  for (pthread_t thread; pool.started < count; pool.started++) {
    if (pthread_create(&thread, NULL, serve, NULL) != 0) break;
    pthread_detach(thread);
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Fails if another JavaScript thread has the pool. */
static bool post(job *work, int workers) {
  pthread_mutex_lock(&pool.lock);
  bool available = !pool.in_use;
  if (available) {
    start_workers(workers);
    pool.in_use = true;
    pool.open = work;
    pool.vacancies = workers;
    pool.generation++;
    pthread_cond_broadcast(&pool.posted);
  }
  pthread_mutex_unlock(&pool.lock);
  return available;
}

static void wait_for_workers(void) {
  for (int spin = 0; spin < SPINS && pool.working > 0; spin++) sched_yield();
  pthread_mutex_lock(&pool.lock);
  pool.open = NULL;
  while (pool.working > 0) pthread_cond_wait(&pool.finished, &pool.lock);
  pool.in_use = false;
  pthread_mutex_unlock(&pool.lock);
}

void patchlab_launch(patchlab_entry *entry, uint8_t *bytes) {
  patchlab_frame *frame = (patchlab_frame *)bytes;
  int threads = patchlab_threads();
  job work = {entry, frame, frame->count / (CHUNKS_PER_THREAD * threads) + 1, 0};
  if (threads > 1 && post(&work, threads - 1)) {
    run_on_copy(&work);
    wait_for_workers();
  }
  /* All of the work if this thread is alone, and otherwise what a lack of memory left undone. */
  run_chunks(&work, frame);
}
