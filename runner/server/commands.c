/* The command parser: takes each request apart, checks it, applies it and answers.
 * docs/runner-protocol.md has the layout of every message. */
#include "../processor.h"
#include "frame.h"
#include "hooks.h"
#include "loop.h"
#include "wires.h"

/* A message starts with a sequence number, and a command or a status. */
enum { SEQUENCE_BYTES = 2, HEAD_BYTES = 3 };
/* RUN answers after about this many nanoseconds, so that the notebook can tell work from a hang. */
enum { RUN_SLICE = 50 * 1000 * 1000 };
/* Thirteen days, which keeps deadlines far from overflowing. */
#define LONGEST_PERIOD ((uint64_t)1 << 50)

/* The unread part of a request, or the unwritten part of a reply. */
typedef struct {
  uint8_t *next;
  size_t left;
} cursor;

static const patchlab_machine *machine;
static cursor arguments, results;

/* The table of commands has made sure that the bytes are there. */
static uint64_t take(size_t size) {
  arguments.next += size, arguments.left -= size;
  return load_little_endian(arguments.next - size, size);
}

static uint32_t take32(void) { return (uint32_t)take(4); }

static range_list take_list(void) {
  uint32_t table = take32(), count = take32(), bytes = take32();
  return (range_list){table, count, bytes};
}

static bool put_bytes(cursor *to, const void *bytes, size_t size) {
  if (size > to->left) return false;
  __builtin_memcpy(to->next, bytes, size);
  to->next += size, to->left -= size;
  return true;
}

static void put(size_t size, uint64_t value) {
  uint8_t bytes[8];
  store_little_endian(bytes, size, value);
  put_bytes(&results, bytes, size);
}

static bool put_text(cursor *to, const char *text) {
  for (; text && *text; text++)
    if (!put_bytes(to, text, 1)) return false;
  return true;
}

static bool put_fact(const char *key, const char *value) {
  return put_text(&results, key) && put_text(&results, value) && put_text(&results, "\n");
}

static status hello(void) {
  put(2, PROTOCOL_VERSION);
  put(4, machine->capacity);
  put(4, machine->shortest_period);
  bool fits = put_fact("architecture=", PATCHLAB_ARCHITECTURE) &&
              put_fact("instruction-set=", machine->instruction_set) &&
              put_fact("system=", machine->system) && put_fact("inputs=", patchlab_hooks.inputs) &&
              put_fact("outputs=", patchlab_hooks.outputs);
  return fits ? STATUS_OK : STATUS_OUT_OF_MEMORY;
}

static status quit(void) {
  loop_stop();
  wires_clear();
  memory_release();
  return STATUS_OK;
}

static status load(void) {
  uint32_t code_size = take32(), data_size = take32();
  quit();
  return memory_load(code_size, data_size);
}

static status write_bytes(void) {
  unsigned region = (unsigned)take(1);
  uint32_t offset = take32();
  if (region == REGION_CODE)
    return status_of(patchlab_copy(&memory_program, offset, arguments.next, arguments.left));
  if (!memory_program.data || (region == REGION_DATA && loop_started())) return STATUS_WRONG_STATE;
  uint8_t *place = memory_at(region, offset, arguments.left);
  if (!place) return STATUS_OUT_OF_BOUNDS;
  __builtin_memcpy(place, arguments.next, arguments.left);
  return STATUS_OK;
}

static status read_bytes(void) {
  unsigned region = (unsigned)take(1);
  uint32_t offset = take32(), size = take32();
  if (!memory_program.data || (region == REGION_DATA && loop_started())) return STATUS_WRONG_STATE;
  const uint8_t *place = memory_at(region, offset, size);
  return place && put_bytes(&results, place, size) ? STATUS_OK : STATUS_OUT_OF_BOUNDS;
}

static status bind(void) {
  uint32_t slot = take32(), offset = take32(), size = take32();
  const uint8_t *array = memory_at(REGION_DATA, offset, size);
  return array ? status_of(patchlab_bind(&memory_program, slot, array)) : STATUS_OUT_OF_BOUNDS;
}

static status seal(void) { return status_of(patchlab_seal(&memory_program, port_code)); }

/* Batches double, so a short program seldom looks at the clock. */
static status run(void) {
  uint64_t wanted = take(8), done = 0, start = port_now();
  do {
    uint64_t batch = done < wanted - done ? done + 1 : wanted - done;
    status outcome = status_of(patchlab_run(&memory_program, batch));
    if (outcome != STATUS_OK) return outcome;
    done += batch;
  } while (done < wanted && port_now() - start < RUN_SLICE);
  put(8, done);
  return STATUS_OK;
}

static status prepare(void) {
  wires_clear();
  return memory_prepare(take32());
}

static status wire(void) {
  unsigned way = (unsigned)take(1), channel = (unsigned)take(1);
  unsigned kind = (unsigned)take(1), width = (unsigned)take(1);
  return wires_connect(way, channel, kind, width, take32());
}

static status start(void) {
  loop_settings settings;
  settings.period = take(8);
  settings.tick_limit = take(8);
  settings.priority = (unsigned)take(1);
  settings.record = take_list();
  settings.row_size = take32();
  settings.rows = take32();
  if (settings.period < machine->shortest_period || settings.period > LONGEST_PERIOD)
    return STATUS_OUT_OF_BOUNDS;
  unsigned granted = 0;
  status outcome = loop_start(&settings, &granted);
  put(1, granted);
  return outcome;
}

static status exchange(void) {
  range_list outgoing = take_list(), incoming = take_list();
  if (!memory_move(outgoing, CHECK_ONLY) || !memory_move(incoming, CHECK_ONLY))
    return STATUS_OUT_OF_BOUNDS;
  port_lock();
  bool moved = memory_move(outgoing, TO_STAGE) && memory_move(incoming, FROM_STAGE);
  put(8, loop_so_far.ticks);
  put(1, loop_running);
  port_unlock();
  return moved ? STATUS_OK : STATUS_OUT_OF_BOUNDS;
}

static status timing(void) {
  uint8_t *place = memory_at(REGION_STAGE, take32(), sizeof loop_so_far);
  if (!place) return STATUS_OUT_OF_BOUNDS;
  port_lock();
  __builtin_memcpy(place, &loop_so_far, sizeof loop_so_far);
  port_unlock();
  return STATUS_OK;
}

static status stop(void) {
  loop_stop();
  return STATUS_OK;
}

enum { HAS_TAIL = 1, NEEDS_PROGRAM = 2, NEEDS_NO_LOOP = 4, IDLE = NEEDS_PROGRAM | NEEDS_NO_LOOP };

static const struct {
  status (*apply)(void);
  uint8_t argument_bytes, traits;
} COMMANDS[] = {
    [COMMAND_HELLO] = {hello, 2, HAS_TAIL},
    [COMMAND_QUIT] = {quit, 0, 0},
    [COMMAND_LOAD] = {load, 8, 0},
    [COMMAND_WRITE] = {write_bytes, 5, HAS_TAIL},
    [COMMAND_READ] = {read_bytes, 9, 0},
    [COMMAND_BIND] = {bind, 12, IDLE},
    [COMMAND_SEAL] = {seal, 0, IDLE},
    [COMMAND_RUN] = {run, 8, IDLE},
    [COMMAND_PREPARE] = {prepare, 4, IDLE},
    [COMMAND_WIRE] = {wire, 8, IDLE},
    [COMMAND_START] = {start, 37, IDLE},
    [COMMAND_EXCHANGE] = {exchange, 24, NEEDS_PROGRAM},
    [COMMAND_TIMING] = {timing, 4, NEEDS_PROGRAM},
    [COMMAND_STOP] = {stop, 0, 0},
};

static status apply(unsigned command) {
  if (command >= sizeof COMMANDS / sizeof *COMMANDS || !COMMANDS[command].apply)
    return STATUS_UNKNOWN_COMMAND;
  size_t expected = COMMANDS[command].argument_bytes;
  unsigned traits = COMMANDS[command].traits;
  if (arguments.left < expected || (arguments.left > expected && !(traits & HAS_TAIL)))
    return STATUS_MALFORMED;
  if ((traits & NEEDS_PROGRAM) && !memory_program.data) return STATUS_WRONG_STATE;
  if ((traits & NEEDS_NO_LOOP) && loop_started()) return STATUS_WRONG_STATE;
  return COMMANDS[command].apply();
}

/* Fills the reply buffer, and gives the size of the reply. */
static size_t answer(size_t request_size) {
  uint8_t *request = machine->request, *reply = machine->reply;
  arguments = (cursor){request + HEAD_BYTES, request_size - HEAD_BYTES};
  results = (cursor){reply + HEAD_BYTES, machine->capacity - HEAD_BYTES - FRAME_CHECKSUM_BYTES};
  status outcome = apply(request[SEQUENCE_BYTES]);
  __builtin_memcpy(reply, request, SEQUENCE_BYTES);
  reply[SEQUENCE_BYTES] = (uint8_t)outcome;
  return outcome == STATUS_OK ? (size_t)(results.next - reply) : HEAD_BYTES;
}

void patchlab_serve(const patchlab_machine *this_machine) {
  machine = this_machine;
  size_t reply_size = 0;
  uint32_t answered_checksum = 0;
  for (;;) {
    frame request = frame_receive(machine->request, machine->capacity);
    if (request.outcome == FRAME_LINE_CLOSED) break;
    if (request.outcome == FRAME_DAMAGED || request.size < HEAD_BYTES) {
      uint8_t complaint[HEAD_BYTES + FRAME_CHECKSUM_BYTES] = {[SEQUENCE_BYTES] = STATUS_DAMAGED};
      frame_send(complaint, HEAD_BYTES);
      continue;
    }
    /* A request comes again if its reply was lost, and must not be applied twice. */
    bool repeated = reply_size > 0 && request.checksum == answered_checksum &&
                    load_little_endian(machine->request, SEQUENCE_BYTES) ==
                        load_little_endian(machine->reply, SEQUENCE_BYTES);
    if (!repeated) reply_size = answer(request.size);
    answered_checksum = request.checksum;
    frame_send(machine->reply, reply_size);
    if (machine->request[SEQUENCE_BYTES] == COMMAND_QUIT && request.size == HEAD_BYTES) break;
  }
  quit();
}

void patchlab_report_fault(const char *cause, uintptr_t address) {
  loop_end();
  enum { ADDRESS_BYTES = 8, CAUSE_BYTES = 80, START = HEAD_BYTES + 2 * ADDRESS_BYTES };
  uint8_t report[START + CAUSE_BYTES + FRAME_CHECKSUM_BYTES] = {[SEQUENCE_BYTES] = STATUS_FAULT};
  store_little_endian(report + HEAD_BYTES, ADDRESS_BYTES, address);
  store_little_endian(report + HEAD_BYTES + ADDRESS_BYTES, ADDRESS_BYTES,
                      (uintptr_t)memory_program.code);
  cursor text = {report + START, CAUSE_BYTES};
  put_text(&text, cause);
  frame_send(report, (size_t)(text.next - report));
}
