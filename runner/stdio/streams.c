/* The front for standard input and output, as far as it is the same on every system. */
#include "system.h"

enum {
  CAPACITY = 48 * 1024,
  /* A terminal cuts lines short: at 4096 characters on Linux, and at 1024 on macOS. */
  TERMINAL_CAPACITY = 720,
  SHORTEST_PERIOD = 10 * 1000,
  /* How long a stop may have to wait for the thread to wake, in nanoseconds. */
  LONGEST_SLEEP = 50 * 1000 * 1000,
};

static struct {
  uint8_t bytes[2 * CAPACITY];
  long size, done;
} input, output;

int port_receive(void) {
  if (input.done == input.size) {
    input.done = 0;
    input.size = system_read(input.bytes, sizeof input.bytes);
  }
  return input.size > 0 ? input.bytes[input.done++] : -1;
}

void port_send(char byte) {
  output.bytes[output.size++] = (uint8_t)byte;
  if (byte != '\n' && output.size < (long)sizeof output.bytes) return;
  for (long written = 1; output.done < output.size && written > 0; output.done += written)
    written = system_write(output.bytes + output.done, (size_t)(output.size - output.done));
  output.size = output.done = 0;
}

void streams_keep_ticking(void) {
  signals_leave_to_main_thread();
  for (uint64_t deadline; (deadline = patchlab_tick()) != 0;) {
    uint64_t latest = port_now() + LONGEST_SLEEP;
    system_sleep_until(deadline < latest ? deadline : latest);
  }
}

void streams_serve(const char *system, const char *instruction_set, bool is_terminal) {
  static uint8_t request[CAPACITY], reply[CAPACITY];
  signals_catch();
  patchlab_serve(&(patchlab_machine){
      .system = system,
      .instruction_set = instruction_set,
      .request = request,
      .reply = reply,
      .capacity = is_terminal ? TERMINAL_CAPACITY : CAPACITY,
      .shortest_period = SHORTEST_PERIOD,
  });
}
