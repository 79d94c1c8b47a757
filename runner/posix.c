/* A pool of code pages. Reusing them saves the mapping and the page faults of each compilation. */
#define _DEFAULT_SOURCE
#include "posix.h"
#include "processor.h"

#if __STDC_HOSTED__
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __APPLE__
#include <libkern/OSCacheControl.h>
#endif
#else
#include "addon/libc.h"
#endif

static uint8_t *map_pages(size_t size, int protection, int kind) {
  uint8_t *pages = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANON | kind, -1, 0);
  return pages == MAP_FAILED ? NULL : pages;
}

/* Apple silicon has a kind of page for generated code. Its protection is fixed, and each thread
 * switches all such pages between writable and executable. V8's code is among them, so no
 * JavaScript may run between `map` and `seal` or `unmap`. */
#if defined(__APPLE__) && defined(__aarch64__)
enum { JIT_PAGES = MAP_JIT };
static bool granted;

/* A hardened process may be refused them, and ordinary pages are then its only chance. */
static void ask_for_jit_pages(void) {
  uint8_t *page = map_pages(1, PROT_READ | PROT_WRITE | PROT_EXEC, JIT_PAGES);
  granted = page != NULL;
  if (page) munmap(page, 1);
}

static bool has_jit_pages(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, ask_for_jit_pages);
  return granted;
}

static void allow_writing(bool allowed) { pthread_jit_write_protect_np(!allowed); }
static void flush(uint8_t *code, size_t size) { sys_icache_invalidate(code, size); }
#else
enum { JIT_PAGES = 0 };

static bool has_jit_pages(void) { return false; }
static void allow_writing(bool allowed) { (void)allowed; }
static void flush(uint8_t *code, size_t size) {
#ifdef __aarch64__
  processor_flush_code(code, size);
#else
  __builtin___clear_cache((char *)code, (char *)code + size);
#endif
}
#endif

static uint8_t *new_pages(size_t size) {
  if (has_jit_pages()) return map_pages(size, PROT_READ | PROT_WRITE | PROT_EXEC, JIT_PAGES);
  return map_pages(size, PROT_READ | PROT_WRITE, 0);
}

static bool protect(uint8_t *code, size_t size, int protection) {
  return has_jit_pages() || mprotect(code, size, protection) == 0;
}

/* Class n holds runs of 2^n pages. Larger runs go back to the system at once. */
enum { SIZE_CLASSES = 7, KEPT_PER_CLASS = 16 };

static struct {
  uint8_t *runs[KEPT_PER_CLASS];
  int count;
} kept[SIZE_CLASSES];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static size_t class_bytes(int size_class) { return (size_t)getpagesize() << size_class; }

static int class_of(size_t size) {
  int size_class = 0;
  while (size_class < SIZE_CLASSES && class_bytes(size_class) < size) size_class++;
  return size_class;
}

static size_t mapped_bytes(size_t size) {
  return class_of(size) < SIZE_CLASSES ? class_bytes(class_of(size)) : size;
}

static uint8_t *map_code(size_t size) {
  int size_class = class_of(size);
  uint8_t *code = NULL;
  pthread_mutex_lock(&lock);
  if (size_class < SIZE_CLASSES && kept[size_class].count > 0)
    code = kept[size_class].runs[--kept[size_class].count];
  pthread_mutex_unlock(&lock);
  if (!code) code = new_pages(mapped_bytes(size));
  if (code) allow_writing(true);
  return code;
}

static bool seal_code(uint8_t *code, size_t size) {
  allow_writing(false);
  if (!protect(code, mapped_bytes(size), PROT_READ | PROT_EXEC)) return false;
  flush(code, size);
  return true;
}

static void unmap_code(uint8_t *code, size_t size) {
  allow_writing(false);
  int size_class = class_of(size);
  pthread_mutex_lock(&lock);
  bool keep = size_class < SIZE_CLASSES && kept[size_class].count < KEPT_PER_CLASS &&
              protect(code, mapped_bytes(size), PROT_READ | PROT_WRITE);
  if (keep) kept[size_class].runs[kept[size_class].count++] = code;
  pthread_mutex_unlock(&lock);
  if (!keep) munmap(code, mapped_bytes(size));
}

const patchlab_platform patchlab_posix = {map_code, seal_code, unmap_code};
