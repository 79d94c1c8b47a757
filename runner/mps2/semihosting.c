/* A short cut for QEMU only. Its UART hands over one byte at a time, each through another thread,
 * so a large program would take minutes to load. But while the UART holds a byte, QEMU leaves the
 * rest in its standard input, which `-serial stdio` has made non-blocking. We read it from there,
 * and write whole lines to its standard output. */
#include "board.h"

enum { OPEN = 1, WRITE = 5, READ = 6 };
enum { FOR_READING = 0, FOR_WRITING = 4 };

static uint32_t call_emulator(uint32_t operation, uint32_t a, uint32_t b, uint32_t c) {
  uint32_t block[] = {a, b, c};
  register uint32_t result __asm__("r0") = operation;
  register uint32_t *arguments __asm__("r1") = block;
  __asm__ volatile("bkpt 0xab" : "+r"(result) : "r"(arguments) : "memory");
  return result;
}

static uint32_t open_console(uint32_t mode) {
  static const char NAME[] = ":tt";
  return call_emulator(OPEN, (uint32_t)NAME, mode, sizeof NAME - 1);
}

size_t semihosting_read(volatile uint8_t *bytes, size_t size) {
  static uint32_t input;
  if (!input) input = open_console(FOR_READING);
  uint32_t unread = call_emulator(READ, input, (uint32_t)bytes, size);
  return unread < size ? size - unread : 0;
}

void port_send(char byte) {
  static char line[4096];
  static uint32_t output, size;
  line[size++] = byte;
  if (byte != '\n' && size < sizeof line) return;
  if (!output) output = open_console(FOR_WRITING);
  for (const char *end = line + size; size > 0;) {
    uint32_t unwritten = call_emulator(WRITE, output, (uint32_t)(end - size), size);
    if (unwritten < size) size = unwritten;
  }
}
