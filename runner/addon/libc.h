/* What the addon uses of the C library on Linux and macOS. With these declarations one compiler
 * builds for both with no SDK, and the Linux addon is tied to no version of glibc or of musl. Each
 * opaque type is at least as large as it is on any of them. */
#pragma once
#include <stddef.h>

typedef void *pthread_t;
typedef struct {
  long signature, rest[7];
} pthread_mutex_t, pthread_cond_t, pthread_once_t;
typedef struct {
  long bits[16];
} sigset_t;
typedef struct {
  const char *dli_fname;
  void *rest[3];
} Dl_info;

enum { PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4, MAP_PRIVATE = 2, RTLD_LAZY = 1 };
#define MAP_FAILED ((void *)-1)

/* clang-format off */
#ifdef __APPLE__
enum { MAP_ANON = 0x1000, MAP_JIT = 0x800, SIG_SETMASK = 3 };
#define PTHREAD_MUTEX_INITIALIZER {.signature = 0x32aaaba7}
#define PTHREAD_COND_INITIALIZER {.signature = 0x3cb0b1bb}
#define PTHREAD_ONCE_INIT {.signature = 0x30b1bcba}
void pthread_jit_write_protect_np(int protect);
void sys_icache_invalidate(void *start, size_t size);
#else
enum { MAP_ANON = 0x20, SIG_SETMASK = 2 };
#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_COND_INITIALIZER {0}
#endif
/* clang-format on */

int posix_memalign(void **block, size_t alignment, size_t size);
void free(void *block);
int getpagesize(void);
void *mmap(void *address, size_t size, int protection, int flags, int file, long offset);
int mprotect(void *address, size_t size, int protection);
int munmap(void *address, size_t size);
int dladdr(const void *address, Dl_info *library);
void *dlopen(const char *path, int mode);
int sched_yield(void);
int sigfillset(sigset_t *signals);
int pthread_sigmask(int how, const sigset_t *signals, sigset_t *before);
int pthread_create(pthread_t *thread, const void *attributes, void *(*body)(void *),
                   void *argument);
int pthread_once(pthread_once_t *once, void (*work)(void));
int pthread_mutex_lock(pthread_mutex_t *lock);
int pthread_mutex_unlock(pthread_mutex_t *lock);
int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *lock);
int pthread_cond_broadcast(pthread_cond_t *condition);
