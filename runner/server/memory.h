/* The runner's memory: one program, and the stage, through which data passes to and from a running
 * loop. Every offset that came over the line is checked here. */
#pragma once
#include "port.h"
#include "protocol.h"

extern patchlab_program memory_program;

/* Ranges of the data area, and the place on the stage where their bytes lie end to end. */
typedef struct {
  /* The stage has `count` pairs of a 32-bit offset and a 32-bit size at `table`. */
  uint32_t table, count, bytes;
} range_list;

typedef enum { CHECK_ONLY, TO_STAGE, FROM_STAGE } direction;

/* Each replaces what was there. `memory_load` also frees the stage. */
status memory_load(uint32_t code_size, uint32_t data_size);
status memory_prepare(uint32_t stage_size);
void memory_release(void);

/* The address of these bytes, or null unless all of them lie in the data area or on the stage. */
uint8_t *memory_at(unsigned region, uint64_t offset, uint64_t size);
/* Copies the ranges of a list. It stops, and gives false, at the first that is out of bounds. */
bool memory_move(range_list list, direction way);

status status_of(patchlab_status outcome);
