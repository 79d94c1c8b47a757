/* What the standard-streams front needs from an operating system, beyond its share of port.h.
 * linux.c gives it by raw system calls, and hosted.c through the C library. */
#pragma once
#include "../server/port.h"

/* As read(2) on standard input and write(2) on standard output, but they survive EINTR. */
long system_read(uint8_t *bytes, size_t size);
long system_write(const uint8_t *bytes, size_t size);
/* It may return early. */
void system_sleep_until(uint64_t time);

/* ---- What streams.c gives in return ---- */

void streams_serve(const char *system, const char *instruction_set, bool is_terminal);
/* The body of the loop's thread. */
void streams_keep_ticking(void);
