/* Long division. On a 32-bit processor `/` would call a library that the runner does without. */
#pragma once
#include <stdint.h>

/* Gives the quotient, and leaves the remainder in `dividend`. */
static inline uint64_t divide(uint64_t *dividend, uint64_t divisor) {
  uint64_t quotient = 0, bit = 1;
  for (; divisor <= *dividend >> 1; divisor <<= 1) bit <<= 1;
  for (; bit > 0; bit >>= 1, divisor >>= 1) {
    if (*dividend < divisor) continue;
    *dividend -= divisor;
    quotient |= bit;
  }
  return quotient;
}
