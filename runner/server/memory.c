/* The runner's memory. See memory.h. */
#include "memory.h"
#include "frame.h"

patchlab_program memory_program;
static uint8_t *stage;
static size_t stage_size;

status status_of(patchlab_status outcome) {
  if (outcome == PATCHLAB_OK) return STATUS_OK;
  if (outcome == PATCHLAB_OUT_OF_MEMORY) return STATUS_OUT_OF_MEMORY;
  return outcome == PATCHLAB_OUT_OF_BOUNDS ? STATUS_OUT_OF_BOUNDS : STATUS_WRONG_STATE;
}

status memory_prepare(uint32_t size) {
  if (stage) port_free(stage, stage_size);
  stage = size > 0 ? port_allocate(size) : NULL;
  stage_size = stage ? size : 0;
  return stage_size == size ? STATUS_OK : STATUS_OUT_OF_MEMORY;
}

void memory_release(void) {
  memory_prepare(0);
  if (memory_program.data) port_free(memory_program.data, memory_program.data_size);
  patchlab_release(&memory_program, port_code);
}

status memory_load(uint32_t code_size, uint32_t data_size) {
  memory_release();
  if (data_size == 0) return STATUS_OUT_OF_BOUNDS;
  uint8_t *data = port_allocate(data_size);
  if (!data) return STATUS_OUT_OF_MEMORY;
  patchlab_status outcome =
      patchlab_allocate(&memory_program, port_code, code_size, data, data_size);
  if (outcome != PATCHLAB_OK) port_free(data, data_size);
  return status_of(outcome);
}

uint8_t *memory_at(unsigned region, uint64_t offset, uint64_t size) {
  bool is_data = region == REGION_DATA;
  uint8_t *start = is_data ? memory_program.data : region == REGION_STAGE ? stage : NULL;
  size_t limit = is_data ? memory_program.data_size : stage_size;
  /* The header holds pointers that the runner itself follows. */
  if (!start || (is_data && offset < sizeof(patchlab_data_header))) return NULL;
  return offset <= limit && size <= limit - offset ? start + offset : NULL;
}

bool memory_move(range_list list, direction way) {
  if (list.count == 0) return true;
  const uint8_t *entry = memory_at(REGION_STAGE, list.table, 8 * (uint64_t)list.count);
  if (!entry) return false;
  uint64_t place = list.bytes;
  for (uint32_t i = 0; i < list.count; i++, entry += 8) {
    size_t size = (size_t)load_little_endian(entry + 4, 4);
    uint8_t *data = memory_at(REGION_DATA, load_little_endian(entry, 4), size);
    uint8_t *staged = memory_at(REGION_STAGE, place, size);
    if (!data || !staged) return false;
    if (way == TO_STAGE) __builtin_memcpy(staged, data, size);
    if (way == FROM_STAGE) __builtin_memcpy(data, staged, size);
    place += size;
  }
  return true;
}
