/* What the addon asks of an operating system. unix.c and windows.c each give it. */
#pragma once
#include "../core.h"

extern const patchlab_platform *const system_code;

/* Bytes that are aligned to PATCHLAB_DATA_ALIGNMENT, or null. */
void *system_allocate(size_t size);
void system_free(void *block);

/* Starts a thread that never ends. The addon then stays loaded, even once Node has no use for it.
 */
bool system_start_thread(void (*body)(void));
void system_yield(void);

/* The thread pool's one lock, and the two things that its threads wait for. */
typedef enum { JOB_POSTED, JOB_FINISHED, EVENT_COUNT } system_event;

void system_lock(void);
void system_unlock(void);
/* Gives the lock up while it waits. It may return early. */
void system_wait(system_event event);
void system_wake_all(system_event event);
