/* The numbers of the protocol. Deployed runners depend on them: add, but never change or reuse.
 * docs/runner-protocol.md defines them, and src/boards/protocol.ts is the other side. */
#pragma once

enum { PROTOCOL_VERSION = 1 };

enum {
  COMMAND_HELLO = 1,
  COMMAND_QUIT = 2,
  COMMAND_LOAD = 3,
  COMMAND_WRITE = 4,
  COMMAND_READ = 5,
  COMMAND_BIND = 6,
  COMMAND_SEAL = 7,
  COMMAND_RUN = 8,
  COMMAND_PREPARE = 9,
  COMMAND_WIRE = 10,
  COMMAND_START = 11,
  COMMAND_EXCHANGE = 12,
  COMMAND_TIMING = 13,
  COMMAND_STOP = 14,
};

typedef enum {
  STATUS_OK = 0,
  STATUS_OUT_OF_MEMORY = 1,
  STATUS_OUT_OF_BOUNDS = 2,
  STATUS_WRONG_STATE = 3,
  STATUS_UNKNOWN_COMMAND = 4,
  STATUS_MALFORMED = 5,
  STATUS_BOARD_REFUSED = 6,
  /* These two answer no particular request. */
  STATUS_DAMAGED = 254,
  STATUS_FAULT = 255,
} status;

enum { REGION_CODE = 0, REGION_DATA = 1, REGION_STAGE = 2 };
enum { WIRE_INPUT = 0, WIRE_OUTPUT = 1 };
enum { KIND_FLOAT = 0, KIND_INT = 1, KIND_BOOL = 2 };
