/* Memory without a heap: a fixed place for the code, and a stack of blocks for the data. The memory
 * protection unit sees to it that nothing is writable and executable at once. */
#include "board.h"

#define PROTECTION_CONTROL REGISTER(0xe000ed94)
#define REGION_BASE REGISTER(0xe000ed9c)
#define REGION_ATTRIBUTES REGISTER(0xe000eda0)

/* From mps2.ld. */
extern uint8_t code_start[], code_end[], free_start[], free_end[];

/* Where regions overlap, the later one counts. */
enum { RAM_REGION, PROGRAM_REGION, FIRMWARE_REGION, STACK_GUARD_REGION };
enum { EXECUTABLE = 6 << 24, WRITABLE = 3 << 24 | 1 << 28, FORBIDDEN = 1 << 28 };

/* A region has 2^`order` bytes, and starts at a multiple of that. */
static void protect(uint32_t region, uint32_t base, uint32_t order, uint32_t access) {
  enum { SELECT_REGION = 1 << 4, NORMAL_MEMORY = 1 << 17, ENABLED = 1 };
  synchronize();
  REGION_BASE = base | SELECT_REGION | region;
  REGION_ATTRIBUTES = access | NORMAL_MEMORY | (order - 1) << 1 | ENABLED;
  synchronize();
}

static void protect_program(uint32_t access) { protect(PROGRAM_REGION, 0, 22, access); }

void memory_protect(void) {
  enum { ENABLED = 1, DEFAULT_MAP_ELSEWHERE = 4 };
  protect(RAM_REGION, 0x20000000, 22, WRITABLE);
  /* Just below the stack, this board would ignore an access. */
  protect(STACK_GUARD_REGION, 0x1fff0000, 16, FORBIDDEN);
  protect(FIRMWARE_REGION, 0, 16, EXECUTABLE);
  protect_program(WRITABLE);
  PROTECTION_CONTROL = ENABLED | DEFAULT_MAP_ELSEWHERE;
  synchronize();
}

static uint8_t *map_code(size_t size) {
  return size <= (size_t)(code_end - code_start) ? code_start : NULL;
}

/* This port leaves the Cortex-M7's caches off. With them on, clean the data cache and invalidate
 * the instruction cache here. */
static bool seal_code(uint8_t *code, size_t size) {
  (void)code, (void)size;
  protect_program(EXECUTABLE);
  return true;
}

static void unmap_code(uint8_t *code, size_t size) {
  (void)code, (void)size;
  protect_program(WRITABLE);
}

const patchlab_platform *const port_code =
    &(const patchlab_platform){map_code, seal_code, unmap_code};

static uint8_t *next_free = free_start;

uint8_t *port_allocate(size_t size) {
  if (size > (size_t)(free_end - next_free)) return NULL;
  uint8_t *block = __builtin_memset(next_free, 0, size);
  next_free += size + -size % PATCHLAB_DATA_ALIGNMENT;
  return block;
}

void port_free(uint8_t *block, size_t size) {
  (void)size;
  next_free = block;
}
