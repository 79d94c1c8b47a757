/* What the standard-streams front needs from an operating system, beyond its share of port.h.
 * linux.c gives it by raw system calls, and hosted.c through the C library. */
#pragma once
#include "../server/port.h"

#if __STDC_HOSTED__
#include <signal.h>
#else
/* Linux's numbers, on all four of our architectures. */
enum { SIGHUP = 1, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE };
enum { SIGSEGV = 11, SIGPIPE = 13, SIGALRM, SIGTERM };
#endif

/* As read(2) on standard input and write(2) on standard output, but they survive EINTR. */
long system_read(uint8_t *bytes, size_t size);
long system_write(const uint8_t *bytes, size_t size);
/* It may return early. */
void system_sleep_until(uint64_t time);
void system_on_signal(int number, void (*handler)(int number));
/* For the calling thread. */
void system_block_signal(int number);
/* A signal handler may call these three. The alarm comes in less than a second. */
void system_close_input(void);
void system_set_alarm(long microseconds);
void system_exit(int code);

/* ---- What signals.c gives to streams.c ---- */

void signals_catch(void);
/* For the loop's thread: a request to end must wake the main thread from its read. */
void signals_leave_to_main_thread(void);

/* ---- What streams.c gives in return ---- */

void streams_serve(const char *system, const char *instruction_set, bool is_terminal);
/* The body of the loop's thread. */
void streams_keep_ticking(void);
