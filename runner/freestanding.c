/* The few functions that a C compiler calls by itself, for the runners that have no libc. */
#include <stddef.h>
#include <stdint.h>

typedef uintptr_t __attribute__((may_alias)) word;

/* A snapshot holds the next tick back while it is copied, so whole words are worth the lines. */
void *memcpy(void *restrict to, const void *restrict from, size_t size) {
  uint8_t *target = to;
  const uint8_t *source = from;
  if (((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0) {
    for (; size >= sizeof(word); size -= sizeof(word)) {
      *(word *)target = *(const word *)source;
      target += sizeof(word), source += sizeof(word);
    }
  }
  while (size-- > 0) *target++ = *source++;
  return to;
}

void *memset(void *to, int value, size_t size) {
  for (uint8_t *target = to; size > 0; size--) *target++ = (uint8_t)value;
  return to;
}
