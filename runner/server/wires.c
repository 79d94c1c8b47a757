/* Wires. See wires.h. */
#include "wires.h"
#include "hooks.h"

typedef struct {
  /* Null if the channel is not connected. */
  void *slot;
  uint8_t kind, width;
} wire;

static wire wires[2][PATCHLAB_CHANNELS];

status wires_connect(unsigned way, unsigned channel, unsigned kind, unsigned width,
                     uint32_t offset) {
  bool known_width = width == 4 || (width == 8 && sizeof(patchlab_real) == 8);
  if (way > WIRE_OUTPUT || kind > KIND_BOOL || !known_width) return STATUS_MALFORMED;
  uint8_t *slot = memory_at(REGION_DATA, offset, width);
  if (!slot || (offset & (width - 1)) || channel >= PATCHLAB_CHANNELS) return STATUS_OUT_OF_BOUNDS;
  wires[way][channel] = (wire){slot, (uint8_t)kind, (uint8_t)width};
  return STATUS_OK;
}

void wires_clear(void) { __builtin_memset(wires, 0, sizeof wires); }

/* Converting what does not fit would be undefined. */
static int32_t saturated(patchlab_real value) {
  if (value >= 0x1p31f) return INT32_MAX;
  if (value <= -0x1p31f) return INT32_MIN;
  return value == value ? (int32_t)value : 0;
}

/* Slots are as stencils/types.h has them: true is all ones, and an int fills its slot. */
static void store(wire to, patchlab_real value) {
  if (to.kind != KIND_FLOAT) {
    int32_t *words = to.slot;
    words[0] = to.kind == KIND_BOOL ? -(value != 0) : saturated(value);
    if (to.width == 8) words[1] = -(words[0] < 0);
  } else if (to.width == 4) {
    *(float *)to.slot = (float)value;
  } else {
    *(patchlab_real *)to.slot = value;
  }
}

static patchlab_real load(wire from) {
  if (from.kind == KIND_BOOL) return (patchlab_real)(*(int32_t *)from.slot & 1);
  if (from.kind == KIND_INT) return (patchlab_real)(*(int32_t *)from.slot);
  return from.width == 4 ? *(float *)from.slot : *(patchlab_real *)from.slot;
}

void wires_sense(void) {
  if (!patchlab_hooks.sense) return;
  patchlab_real values[PATCHLAB_CHANNELS] = {0};
  patchlab_hooks.sense(values);
  for (int i = 0; i < PATCHLAB_CHANNELS; i++)
    if (wires[WIRE_INPUT][i].slot) store(wires[WIRE_INPUT][i], values[i]);
}

void wires_actuate(void) {
  if (!patchlab_hooks.actuate) return;
  patchlab_real values[PATCHLAB_CHANNELS];
  for (int i = 0; i < PATCHLAB_CHANNELS; i++)
    values[i] = wires[WIRE_OUTPUT][i].slot ? load(wires[WIRE_OUTPUT][i]) : 0;
  patchlab_hooks.actuate(values);
}
