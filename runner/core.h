/* The runner's core: it checks and applies commands to one program. It is freestanding, and each
 * front (Node-API, standard streams, bare metal) gives it memory through `patchlab_platform`. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PATCHLAB_DATA_ALIGNMENT 64

typedef enum {
  PATCHLAB_OK,
  PATCHLAB_OUT_OF_MEMORY,
  PATCHLAB_OUT_OF_BOUNDS,
  PATCHLAB_WRONG_STATE,
  PATCHLAB_STOPPED,
} patchlab_status;

/* Stencils call, and are called, as on Linux. On x86-64, Windows passes arguments differently. */
#if defined(_WIN32) && defined(__x86_64__)
#define STENCIL_CONVENTION __attribute__((sysv_abi))
#else
#define STENCIL_CONVENTION
#endif

/* Compiled code is a function of its data area. */
typedef STENCIL_CONVENTION void patchlab_entry(uint8_t *data);

/* Runs `entry` on `frame`, perhaps in parts on several threads. See `addon/pool.h`. */
typedef STENCIL_CONVENTION void patchlab_launcher(patchlab_entry *entry, uint8_t *frame);

/* Every data area starts with this. Either pointer may be null. */
typedef struct {
  _Alignas(8) const volatile int32_t *stop;
  _Alignas(8) patchlab_launcher *launch;
} patchlab_data_header;

/* Code memory is writable from `map` until `seal`, and executable only after it. */
typedef struct {
  uint8_t *(*map)(size_t size);
  bool (*seal)(uint8_t *code, size_t size);
  void (*unmap)(uint8_t *code, size_t size);
} patchlab_platform;

typedef struct {
  uint8_t *code;
  size_t code_size;
  uint8_t *data;
  size_t data_size;
  /* Null until the code is sealed. */
  patchlab_entry *entry;
} patchlab_program;

/* `data` stays the caller's, and must be aligned to PATCHLAB_DATA_ALIGNMENT. */
patchlab_status patchlab_allocate(patchlab_program *program, const patchlab_platform *platform,
                                  size_t code_size, uint8_t *data, size_t data_size);
patchlab_status patchlab_copy(patchlab_program *program, size_t offset, const uint8_t *bytes,
                              size_t size);
patchlab_status patchlab_seal(patchlab_program *program, const patchlab_platform *platform);
/* Fills the pointer slot at `offset` of the data area. */
patchlab_status patchlab_bind(patchlab_program *program, size_t offset, const void *address);
/* Runs `count` times, or until the header's stop flag is set. */
patchlab_status patchlab_run(const patchlab_program *program, uint64_t count);
void patchlab_release(patchlab_program *program, const patchlab_platform *platform);

const char *patchlab_explain(patchlab_status status);
