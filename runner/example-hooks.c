/* Hooks for a simulated board: a heater warms a block of metal, which loses heat to the room.
 * Replace the bodies with your own I/O, and build with `make HOOKS=example-hooks.c`. */
#include "hooks.h"

enum { TEMPERATURE };
enum { HEATER };

static const patchlab_real ROOM = 20;
static patchlab_real temperature, heater;

static bool start(void) {
  temperature = ROOM;
  return true;
}

static void sense(patchlab_real inputs[]) {
  temperature += (heater - (temperature - ROOM)) / 50;
  inputs[TEMPERATURE] = temperature;
}

static void actuate(const patchlab_real outputs[]) { heater = outputs[HEATER]; }

static void stop(void) { heater = 0; }

const patchlab_board patchlab_hooks = {
    .inputs = "temperature",
    .outputs = "heater",
    .start = start,
    .sense = sense,
    .actuate = actuate,
    .stop = stop,
};
