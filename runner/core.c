/* The runner's core. See core.h. */
#include "core.h"

/* A Cortex-M runs only Thumb code, and bit 0 of a function's address must say so. */
#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define ENTRY_BIT 1
#else
#define ENTRY_BIT 0
#endif

static bool within(size_t offset, size_t size, size_t limit) {
  return offset <= limit && size <= limit - offset;
}

patchlab_status patchlab_allocate(patchlab_program *program, const patchlab_platform *platform,
                                  size_t code_size, uint8_t *data, size_t data_size) {
  if (program->code) return PATCHLAB_WRONG_STATE;
  if (code_size == 0 || data_size < sizeof(patchlab_data_header)) return PATCHLAB_OUT_OF_BOUNDS;
  if ((uintptr_t)data % PATCHLAB_DATA_ALIGNMENT != 0) return PATCHLAB_OUT_OF_BOUNDS;
  uint8_t *code = platform->map(code_size);
  if (!code) return PATCHLAB_OUT_OF_MEMORY;
  *program = (patchlab_program){code, code_size, data, data_size, NULL};
  return PATCHLAB_OK;
}

patchlab_status patchlab_copy(patchlab_program *program, size_t offset, const uint8_t *bytes,
                              size_t size) {
  if (!program->code || program->entry) return PATCHLAB_WRONG_STATE;
  if (!within(offset, size, program->code_size)) return PATCHLAB_OUT_OF_BOUNDS;
  __builtin_memcpy(program->code + offset, bytes, size);
  return PATCHLAB_OK;
}

patchlab_status patchlab_seal(patchlab_program *program, const patchlab_platform *platform) {
  if (!program->code || program->entry) return PATCHLAB_WRONG_STATE;
  if (!platform->seal(program->code, program->code_size)) return PATCHLAB_OUT_OF_MEMORY;
  program->entry = (patchlab_entry *)((uintptr_t)program->code | ENTRY_BIT);
  return PATCHLAB_OK;
}

patchlab_status patchlab_bind(patchlab_program *program, size_t offset, const void *address) {
  if (!program->data) return PATCHLAB_WRONG_STATE;
  if (offset < sizeof(patchlab_data_header) || !within(offset, sizeof address, program->data_size))
    return PATCHLAB_OUT_OF_BOUNDS;
  __builtin_memcpy(program->data + offset, &address, sizeof address);
  return PATCHLAB_OK;
}

patchlab_status patchlab_run(const patchlab_program *program, uint64_t count) {
  if (!program->entry) return PATCHLAB_WRONG_STATE;
  const volatile int32_t *stop = ((const patchlab_data_header *)program->data)->stop;
  for (; count > 0; count--) {
    program->entry(program->data);
    if (stop && *stop) return PATCHLAB_STOPPED;
  }
  return PATCHLAB_OK;
}

void patchlab_release(patchlab_program *program, const patchlab_platform *platform) {
  if (program->code) platform->unmap(program->code, program->code_size);
  *program = (patchlab_program){0};
}

const char *patchlab_explain(patchlab_status status) {
  switch (status) {
  case PATCHLAB_OK:
    return "done";
  case PATCHLAB_OUT_OF_MEMORY:
    return "the runner could not get executable memory";
  case PATCHLAB_OUT_OF_BOUNDS:
    return "an offset or a length lies outside the program";
  case PATCHLAB_WRONG_STATE:
    return "the program is not ready for this command";
  case PATCHLAB_STOPPED:
    return "the run was interrupted";
  }
  return "unknown status";
}
