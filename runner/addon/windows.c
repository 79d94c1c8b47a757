/* The addon on Windows, with neither its SDK nor a C library. See system.h. */
#include "system.h"

#define IMPORTED __declspec(dllimport)

/* A lock or a condition variable is one pointer, and starts as null. */
IMPORTED void AcquireSRWLockExclusive(void **lock);
IMPORTED void ReleaseSRWLockExclusive(void **lock);
IMPORTED int SleepConditionVariableSRW(void **condition, void **lock, uint32_t milliseconds,
                                       uint32_t flags);
IMPORTED void WakeAllConditionVariable(void **condition);
IMPORTED void *CreateThread(void *security, size_t stack, uint32_t (*body)(void *), void *argument,
                            uint32_t flags, uint32_t *id);
IMPORTED int SwitchToThread(void);
IMPORTED int CloseHandle(void *handle);
IMPORTED void *GetProcessHeap(void);
IMPORTED void *HeapAlloc(void *heap, uint32_t flags, size_t size);
IMPORTED int HeapFree(void *heap, uint32_t flags, void *block);
IMPORTED void *VirtualAlloc(void *address, size_t size, uint32_t kind, uint32_t protection);
IMPORTED int VirtualProtect(void *address, size_t size, uint32_t protection, uint32_t *before);
IMPORTED int VirtualFree(void *address, size_t size, uint32_t kind);
IMPORTED void *GetCurrentProcess(void);
IMPORTED int FlushInstructionCache(void *process, const void *address, size_t size);
IMPORTED int GetModuleHandleExW(uint32_t flags, const void *name, void **module);
IMPORTED void *GetProcAddress(void *module, const char *name);

enum { MEM_COMMIT = 0x1000, MEM_RESERVE = 0x2000, MEM_RELEASE = 0x8000 };
enum { PAGE_READWRITE = 0x04, PAGE_EXECUTE_READ = 0x20 };
enum { MODULE_PIN = 1, MODULE_FROM_ADDRESS = 4, DLL_PROCESS_ATTACH = 1 };
#define INFINITE UINT32_MAX

static uint8_t *map_code(size_t size) {
  return VirtualAlloc(NULL, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

static bool seal_code(uint8_t *code, size_t size) {
  uint32_t before;
  return VirtualProtect(code, size, PAGE_EXECUTE_READ, &before) &&
         FlushInstructionCache(GetCurrentProcess(), code, size);
}

static void unmap_code(uint8_t *code, size_t size) {
  (void)size;
  VirtualFree(code, 0, MEM_RELEASE);
}

const patchlab_platform *const system_code =
    &(const patchlab_platform){map_code, seal_code, unmap_code};

/* The heap aligns to 16 bytes, so there is always room to note the true start before the block. */
void *system_allocate(size_t size) {
  uint8_t *start = HeapAlloc(GetProcessHeap(), 0, size + PATCHLAB_DATA_ALIGNMENT);
  if (!start) return NULL;
  void **block =
      (void **)(start + PATCHLAB_DATA_ALIGNMENT - (uintptr_t)start % PATCHLAB_DATA_ALIGNMENT);
  block[-1] = start;
  return block;
}

void system_free(void *block) { HeapFree(GetProcessHeap(), 0, ((void **)block)[-1]); }

static void *lock, *events[EVENT_COUNT];

void system_lock(void) { AcquireSRWLockExclusive(&lock); }
void system_unlock(void) { ReleaseSRWLockExclusive(&lock); }
void system_wait(system_event event) {
  SleepConditionVariableSRW(&events[event], &lock, INFINITE, 0);
}
void system_wake_all(system_event event) { WakeAllConditionVariable(&events[event]); }
void system_yield(void) { SwitchToThread(); }

static uint32_t run_body(void *body) {
  ((void (*)(void))body)();
  return 0;
}

bool system_start_thread(void (*body)(void)) {
  void *library;
  if (!GetModuleHandleExW(MODULE_PIN | MODULE_FROM_ADDRESS, &lock, &library)) return false;
  void *thread = CreateThread(NULL, 0, run_body, (void *)body, 0, NULL);
  if (thread) CloseHandle(thread);
  return thread != NULL;
}

/* Node-API's functions are in the executable, which need not be called node.exe, so an import table
 * cannot name it. A call of an imported function goes through a pointer named __imp_NAME, and these
 * are ours to fill. One that is missing here fails the link. */
/* clang-format off */
#define EACH_NODE_FUNCTION(use) \
  use(napi_adjust_external_memory) \
  use(napi_create_function) \
  use(napi_create_int32) \
  use(napi_create_reference) \
  use(napi_create_string_utf8) \
  use(napi_create_uint32) \
  use(napi_define_properties) \
  use(napi_delete_reference) \
  use(napi_get_cb_info) \
  use(napi_get_element) \
  use(napi_get_instance_data) \
  use(napi_get_reference_value) \
  use(napi_get_typedarray_info) \
  use(napi_get_value_int32) \
  use(napi_get_value_int64) \
  use(napi_set_instance_data) \
  use(napi_set_named_property) \
  use(napi_throw_error)
/* clang-format on */

#define DEFINE_POINTER(name) void *__imp_##name;
#define FILL_POINTER(name)                                                                         \
  if (!(__imp_##name = GetProcAddress(executable, #name))) return false;

EACH_NODE_FUNCTION(DEFINE_POINTER)

/* The library's entry point. If it gives false, the library does not load. */
int on_load(void *library, uint32_t reason, void *reserved) {
  (void)library, (void)reserved;
  if (reason != DLL_PROCESS_ATTACH) return true;
  void *executable;
  if (!GetModuleHandleExW(0, NULL, &executable)) return false;
  EACH_NODE_FUNCTION(FILL_POINTER)
  return true;
}

/* The compiler refers to this wherever floats are used. */
int _fltused;
