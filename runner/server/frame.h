/* Frames: messages as lines of text with a checksum. See docs/runner-protocol.md. */
#pragma once
#include "port.h"

/* The checksum that ends a frame, and so the room that a buffer needs beyond its message. */
enum { FRAME_CHECKSUM_BYTES = 4 };

typedef enum { FRAME_INTACT, FRAME_DAMAGED, FRAME_LINE_CLOSED } frame_outcome;

typedef struct {
  frame_outcome outcome;
  size_t size;
  uint32_t checksum;
} frame;

/* Skips whatever is not a request, and decodes the next one into `buffer`. */
frame frame_receive(uint8_t *buffer, size_t capacity);
/* Sends a reply. Its checksum is written behind it first. */
void frame_send(uint8_t *message, size_t size);

static inline uint64_t load_little_endian(const uint8_t *bytes, size_t size) {
  uint64_t value = 0;
  while (size > 0) value = value << 8 | bytes[--size];
  return value;
}

static inline void store_little_endian(uint8_t *bytes, size_t size, uint64_t value) {
  for (size_t i = 0; i < size; i++, value >>= 8) bytes[i] = (uint8_t)value;
}
