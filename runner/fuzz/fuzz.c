/* A port for libFuzzer, which `scripts/fuzz-runner.ts` builds and runs. Programs are loaded, bound
 * and sealed, and loops tick, but the linker puts a stand-in where the code would be executed.
 *
 * An input that starts with '#' goes down the line as it is. Any other is a series of requests,
 * each behind a byte with its length; they are framed here, as no mutation would keep a checksum.
 */
#define _DEFAULT_SOURCE
#include "../server/frame.h"
#include "../server/hooks.h"
#include <assert.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 512, LARGEST_BLOCK = 16 * 1024, LONGEST_INPUT = 4096 };

/* Framing makes an empty request of one byte nine characters long. */
static uint8_t line[9 * LONGEST_INPUT];
static size_t line_size, line_read, requests, replies;
static bool framing, ticking, locked, board_is_on;
static uint64_t now;

int port_receive(void) {
  if (line_read == line_size) return -1;
  if (line[line_read] == '\n') {
    requests++;
    if (ticking) patchlab_tick();
  }
  return line[line_read++];
}

void port_send(char byte) {
  if (framing)
    line[line_size++] = byte == '<' ? '>' : (uint8_t)byte;
  else
    replies += byte == '\n';
}

/* Blocks have their exact size, so that ASan sees an access one byte too far. */
static uint8_t *allocate(size_t size) {
  void *block;
  assert(size > 0);
  if (size > LARGEST_BLOCK || posix_memalign(&block, PATCHLAB_DATA_ALIGNMENT, size)) return NULL;
  return memset(block, 0, size);
}

static struct {
  uint8_t *start;
  size_t size;
} blocks[2];
static int block_count;

uint8_t *port_allocate(size_t size) {
  assert(block_count < 2);
  uint8_t *block = allocate(size);
  if (block) blocks[block_count].start = block, blocks[block_count++].size = size;
  return block;
}

void port_free(uint8_t *block, size_t size) {
  assert(!ticking && block_count-- > 0);
  assert(blocks[block_count].start == block && blocks[block_count].size == size);
  free(block);
}

static bool seal_code(uint8_t *code, size_t size) {
  ASAN_POISON_MEMORY_REGION(code, size);
  return true;
}

static void unmap_code(uint8_t *code, size_t size) {
  assert(!ticking);
  ASAN_UNPOISON_MEMORY_REGION(code, size);
  free(code);
}

const patchlab_platform *const port_code =
    &(const patchlab_platform){allocate, seal_code, unmap_code};

patchlab_status __real_patchlab_run(const patchlab_program *program, uint64_t count);

patchlab_status __wrap_patchlab_run(const patchlab_program *program, uint64_t count) {
  (void)count;
  const patchlab_data_header *header = (const patchlab_data_header *)program->data;
  assert(!header->stop && !header->launch);
  return __real_patchlab_run(program, 0);
}

uint64_t port_now(void) { return now += 7 * 1000 * 1000; }

unsigned port_start_ticks(unsigned priority) {
  assert(!ticking);
  ticking = priority != 255;
  return ticking ? PORT_TICKING : 0;
}

void port_stop_ticks(void) {
  assert(ticking && patchlab_tick() == 0);
  ticking = false;
}

static void flip(bool *flag, bool to) {
  assert(*flag != to);
  *flag = to;
}

void port_lock(void) { flip(&locked, true); }
void port_unlock(void) { flip(&locked, false); }

static bool start(void) {
  flip(&board_is_on, true);
  return true;
}

static void sense(patchlab_real inputs[]) {
  static const patchlab_real AWKWARD[] = {-1.5, 1e30, -1e30, __builtin_nan("")};
  for (int i = 0; i < PATCHLAB_CHANNELS; i++) inputs[i] = AWKWARD[i % 4];
}

static void actuate(const patchlab_real outputs[]) { assert(outputs && board_is_on && locked); }
static void stop(void) { flip(&board_is_on, false); }

const patchlab_board patchlab_hooks = {"a b", "c", start, sense, actuate, stop};

static void frame_requests(const uint8_t *input, const uint8_t *end) {
  framing = true;
  while (input < end) {
    uint8_t message[UINT8_MAX + FRAME_CHECKSUM_BYTES];
    size_t size = *input++;
    if (size > (size_t)(end - input)) size = (size_t)(end - input);
    frame_send(memcpy(message, input, size), size);
    input += size;
  }
  framing = false;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
  if (size == 0 || size > LONGEST_INPUT) return -1;
  bool is_raw = input[0] == '#';
  now = line_size = line_read = requests = replies = 0;
  if (is_raw)
    memcpy(line, input, line_size = size);
  else
    frame_requests(input, input + size);

  static uint8_t request[CAPACITY], reply[CAPACITY];
  patchlab_serve(&(patchlab_machine){"fuzzer", "none", request, reply, CAPACITY, 1000});
  assert(is_raw || replies == requests);
  assert(block_count == 0 && !ticking && !locked && !board_is_on);
  return 0;
}
