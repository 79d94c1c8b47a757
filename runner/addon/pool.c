/* The thread pool. See pool.h. */
#include "pool.h"
#include "../../stencils/frame.h"
#include "system.h"
#include <stdatomic.h>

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
  /* The job that workers may still join, and how many more of them it wants. */
  job *open;
  int vacancies, started;
  bool in_use;
  atomic_int working, wanted;
  atomic_uint generation;
} pool;

void patchlab_set_threads(int count) {
  pool.wanted = count < 1 ? 1 : count > PATCHLAB_MAX_THREADS ? PATCHLAB_MAX_THREADS : count;
}

int patchlab_threads(void) { return pool.wanted; }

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
  size_t size = (size_t)work->frame->size;
  void *copy = system_allocate(size);
  if (!copy) return;
  run_chunks(work, __builtin_memcpy(copy, work->frame, size));
  system_free(copy);
}

static void serve(void) {
  for (unsigned seen = 0;;) {
    for (int spin = 0; spin < SPINS && pool.generation == seen; spin++) system_yield();
    system_lock();
    while (pool.generation == seen) system_wait(JOB_POSTED);
    seen = pool.generation;
    job *work = pool.vacancies > 0 ? pool.open : NULL;
    if (work) pool.vacancies--, pool.working++;
    system_unlock();
    if (!work) continue;
    run_on_copy(work);
    system_lock();
    if (--pool.working == 0) system_wake_all(JOB_FINISHED);
    system_unlock();
  }
}

/* Fails if another JavaScript thread has the pool. */
static bool post(job *work, int workers) {
  system_lock();
  bool available = !pool.in_use;
  if (available) {
    while (pool.started < workers && system_start_thread(serve)) pool.started++;
    pool.in_use = true;
    pool.open = work;
    pool.vacancies = workers;
    pool.generation++;
    system_wake_all(JOB_POSTED);
  }
  system_unlock();
  return available;
}

static void wait_for_workers(void) {
  for (int spin = 0; spin < SPINS && pool.working > 0; spin++) system_yield();
  system_lock();
  pool.open = NULL;
  while (pool.working > 0) system_wait(JOB_FINISHED);
  pool.in_use = false;
  system_unlock();
}

STENCIL_CONVENTION void patchlab_launch(patchlab_entry *entry, uint8_t *bytes) {
  patchlab_frame *frame = (patchlab_frame *)bytes;
  int threads = pool.wanted > 1 ? pool.wanted : 1;
  job work = {entry, frame, frame->count / (CHUNKS_PER_THREAD * threads) + 1, 0};
  if (threads > 1 && post(&work, threads - 1)) {
    run_on_copy(&work);
    wait_for_workers();
  }
  /* All of the work if this thread is alone, and otherwise what a lack of memory left undone. */
  run_chunks(&work, frame);
}
