/* Random numbers with no state: the cipher Threefry-2x32 (Salmon et al., 2011), in 20 rounds. */
#pragma once
#include "basics.h"

typedef struct {
  natural left, right;
} block;

INLINE block mix(block x, int turn) {
  natural sum = x.left + x.right;
  return (block){sum, (x.right << turn | x.right >> (32 - turn)) ^ sum};
}

/* Enciphers (0, counter) with the key (0, seed), and keeps 23 bits, which both precisions hold. */
INLINE real op_random(real seed, real counter) {
  const natural keys[] = {0, to_natural(seed), to_natural(seed) ^ 0x1bd11bda};
  block x = {keys[0], to_natural(counter) + keys[1]};
#pragma unroll
  for (uint32_t group = 1; group <= 5; group++) {
    x = group % 2 ? mix(mix(mix(mix(x, 13), 15), 26), 6) : mix(mix(mix(mix(x, 17), 29), 16), 24);
    x = (block){x.left + keys[group % 3], x.right + keys[(group + 1) % 3] + group};
  }
  return CONVERT(CONVERT((x.left ^ x.right) >> 9, integer), real) * (element)0x1p-23;
}
