/* Wires: which slot of the data area each of the board's inputs and outputs is connected to. */
#pragma once
#include "memory.h"

/* `width` is the size of the slot in bytes. */
status wires_connect(unsigned way, unsigned channel, unsigned kind, unsigned width,
                     uint32_t offset);
void wires_clear(void);
/* Calls the board's hook and fills the slots, or the other way round. */
void wires_sense(void);
void wires_actuate(void);
