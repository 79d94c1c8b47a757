/* A pool of code pages. Reusing them saves the mapping and the page faults of each compilation. */
#define _DEFAULT_SOURCE
#include "posix.h"
#include "processor.h"
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

/* Class n holds runs of 2^n pages. Larger runs go back to the system at once. */
enum { SIZE_CLASSES = 7, KEPT_PER_CLASS = 16 };

static struct {
  uint8_t *runs[KEPT_PER_CLASS];
  int count;
} kept[SIZE_CLASSES];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static size_t class_bytes(int size_class) { return (size_t)sysconf(_SC_PAGESIZE) << size_class; }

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
  if (code) return code;
  code = mmap(NULL, mapped_bytes(size), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return code == MAP_FAILED ? NULL : code;
}

static bool seal_code(uint8_t *code, size_t size) {
  if (mprotect(code, mapped_bytes(size), PROT_READ | PROT_EXEC) != 0) return false;
  __builtin___clear_cache((char *)code, (char *)code + size);
  return true;
}

static void unmap_code(uint8_t *code, size_t size) {
  int size_class = class_of(size);
  pthread_mutex_lock(&lock);
  bool keep = size_class < SIZE_CLASSES && kept[size_class].count < KEPT_PER_CLASS &&
              mprotect(code, mapped_bytes(size), PROT_READ | PROT_WRITE) == 0;
  if (keep) kept[size_class].runs[kept[size_class].count++] = code;
  pthread_mutex_unlock(&lock);
  if (!keep) munmap(code, mapped_bytes(size));
}

const patchlab_platform patchlab_posix = {map_code, seal_code, unmap_code};

const char *patchlab_instruction_set(void) { return processor_instruction_set(); }
