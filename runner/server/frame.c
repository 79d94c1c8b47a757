/* Frames. See frame.h. */
#include "frame.h"

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static int digit_value(int character) {
  if (character >= 'A' && character <= 'Z') return character - 'A';
  if (character >= 'a' && character <= 'z') return character - 'a' + 26;
  if (character >= '0' && character <= '9') return character - '0' + 52;
  return character == '+' ? 62 : character == '/' ? 63 : -1;
}

/* The CRC-32 of zlib and Ethernet. A table would cost a small board a kilobyte. */
static uint32_t checksum_of(const uint8_t *bytes, size_t size) {
  uint32_t remainder = UINT32_MAX;
  for (size_t i = 0; i < size; i++) {
    remainder ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (0xedb88320 & -(remainder & 1));
  }
  return ~remainder;
}

static frame checked(const uint8_t *buffer, size_t size) {
  if (size < FRAME_CHECKSUM_BYTES) return (frame){.outcome = FRAME_DAMAGED};
  size -= FRAME_CHECKSUM_BYTES;
  uint32_t checksum = checksum_of(buffer, size);
  bool intact = checksum == load_little_endian(buffer + size, FRAME_CHECKSUM_BYTES);
  return (frame){intact ? FRAME_INTACT : FRAME_DAMAGED, size, checksum};
}

frame frame_receive(uint8_t *buffer, size_t capacity) {
  enum { OUTSIDE, AFTER_MARK, INSIDE, SPOILED } state = OUTSIDE;
  size_t size = 0;
  unsigned bits = 0, bit_count = 0;
  for (int character; (character = port_receive()) >= 0;) {
    int digit = digit_value(character);
    if (character == '#') {
      state = AFTER_MARK;
      size = bit_count = 0;
    } else if (state == OUTSIDE || state == AFTER_MARK) {
      state = state == AFTER_MARK && character == '>' ? INSIDE : OUTSIDE;
    } else if (character == '\n' || character == '\r') {
      return checked(buffer, state == INSIDE ? size : 0);
    } else if (digit >= 0) {
      bits = bits << 6 | (unsigned)digit;
      if ((bit_count += 6) < 8) continue;
      bit_count -= 8;
      if (size < capacity)
        buffer[size++] = (uint8_t)(bits >> bit_count);
      else
        state = SPOILED;
    }
  }
  return (frame){.outcome = FRAME_LINE_CLOSED};
}

void frame_send(uint8_t *message, size_t size) {
  store_little_endian(message + size, FRAME_CHECKSUM_BYTES, checksum_of(message, size));
  port_send('#');
  port_send('<');
  unsigned bits = 0, bit_count = 0;
  for (size_t i = 0; i < size + FRAME_CHECKSUM_BYTES; i++) {
    bits = bits << 8 | message[i];
    for (bit_count += 8; bit_count >= 6;) port_send(DIGITS[bits >> (bit_count -= 6) & 63]);
  }
  if (bit_count > 0) port_send(DIGITS[bits << (6 - bit_count) & 63]);
  port_send('\n');
}
