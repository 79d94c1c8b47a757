/* The program with which an addon proves itself: see prove.cjs. It is built like a stencil, for
 * Linux's calling convention, and shares a kernel among threads as array code does. */
#include "../../stencils/frame.h"
#include "../core.h"

enum { COUNT = 4096 };

/* prove.cjs has the same offsets. */
typedef struct {
  patchlab_data_header header;
  double factor;
  _Alignas(64) patchlab_frame frame;
  _Alignas(64) double results[COUNT];
} trial_data;

static void kernel(uint8_t *bytes) {
  const patchlab_frame *frame = (const patchlab_frame *)bytes;
  trial_data *data = (trial_data *)frame->parent;
  for (int i = frame->first; i < frame->last; i++) data->results[i] += data->factor * i;
}

/* This section comes first, where the runner enters. */
__attribute__((section(".entry"))) void trial(trial_data *data) {
  data->frame.stop = data->header.stop;
  data->frame.parent = (char *)data;
  data->frame.count = COUNT;
  data->frame.size = sizeof data->frame;
  data->header.launch(kernel, (uint8_t *)&data->frame);
}
