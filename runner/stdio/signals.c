/* However the runner is told to end, and however it fails, the board's `stop` hook is called. */
#include "system.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const int REQUESTS_TO_END[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};

static const struct {
  int number;
  const char *cause;
} FAULTS[] = {
    {SIGSEGV, "SIGSEGV"},
    {SIGBUS, "SIGBUS"},
    {SIGILL, "SIGILL"},
    {SIGTRAP, "SIGTRAP"},
    {SIGFPE, "SIGFPE"},
    {SIGABRT, "SIGABRT"},
    {SIGALRM, "a signal, in a tick that did not end"},
};

/* How long the present tick gets to finish, in microseconds. */
enum { GRACE = 300 * 1000 };

static void die(int number) {
  for (size_t i = 0; i < COUNT(FAULTS); i++)
    if (FAULTS[i].number == number) patchlab_report_fault(FAULTS[i].cause, 0);
  system_exit(128 + number);
}

/* Closing the line lets the present tick finish before the board's `stop`. */
static void wind_down(int number) {
  (void)number;
  system_close_input();
  system_set_alarm(GRACE);
}

/* A write to a closed line then fails, and the loop ends in the ordinary way. */
static void carry_on(int number) { (void)number; }

void signals_catch(void) {
  for (size_t i = 0; i < COUNT(FAULTS); i++) system_on_signal(FAULTS[i].number, die);
  for (size_t i = 0; i < COUNT(REQUESTS_TO_END); i++)
    system_on_signal(REQUESTS_TO_END[i], wind_down);
  system_on_signal(SIGPIPE, carry_on);
}

void signals_leave_to_main_thread(void) {
  for (size_t i = 0; i < COUNT(REQUESTS_TO_END); i++) system_block_signal(REQUESTS_TO_END[i]);
}
