/* Just enough of a C runtime to write bytes and exit: on Linux, and on QEMU's Cortex-M0 board. */
#pragma once
#include <stddef.h>

/* A C compiler may call these of its own accord, even in freestanding code. */
void *memcpy(void *to, const void *from, size_t size) {
  while (size-- > 0) ((volatile char *)to)[size] = ((const char *)from)[size];
  return to;
}

void *memset(void *to, int byte, size_t size) {
  while (size-- > 0) ((volatile char *)to)[size] = (char)byte;
  return to;
}

#ifndef __ARM_ARCH_6M__
#include "../freestanding.h"

static void put(const void *bytes, size_t size) { system_call(WRITE, 1, (long)bytes, (long)size); }
#else
enum { OPEN = 1, WRITE = 5, EXIT = 0x18, FINISHED = 0x20026, FAILED = 0x20023 };

static long semihost(long operation, long argument) {
  register long r0 __asm__("r0") = operation, r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static void put(const void *bytes, size_t size) {
  long name[] = {(long)":tt", 4, 3};
  long request[] = {semihost(OPEN, (long)name), (long)bytes, (long)size};
  semihost(WRITE, (long)request);
}

int main(void);
static void reset(void) { semihost(EXIT, main() == 0 ? FINISHED : FAILED); }
static void fault(void) { semihost(EXIT, FAILED); }

/* The stack starts at the top of the 4 MB of RAM that the board is given. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20400000, reset, fault, fault};
#endif
