/* The Node-API front: runs programs in Node's own process. `src/support/platform-interface.ts`
 * has its types. */
#define NAPI_VERSION 8
#include "../processor.h"
#include "pool.h"
#include "system.h"
#include <node_api.h>

/* Shared by all threads, so that the kernel's socket thread can stop the main thread's run. */
static volatile int32_t stop_requested;

/* A program lives as long as the JavaScript function that runs it. */
typedef struct loaded {
  patchlab_program program;
  napi_ref function;
  struct loaded *next;
} loaded;

/* The programs of one JavaScript thread, oldest first. */
typedef struct {
  loaded *first, *last;
} registry;

/* What V8 is told that a program weighs beyond its code, so that it collects dropped ones soon. */
enum { PROGRAM_WEIGHT = 64 * 1024, CHECKED_PER_LOAD = 4 };

static napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

static void enqueue(registry *programs, loaded *entry) {
  entry->next = NULL;
  *(programs->first ? &programs->last->next : &programs->first) = entry;
  programs->last = entry;
}

static void add_weight(napi_env env, const loaded *entry, int sign) {
  int64_t total;
  napi_adjust_external_memory(env, sign * (int64_t)(entry->program.code_size + PROGRAM_WEIGHT),
                              &total);
}

/* Finalizers wait for the event loop, which a loop of compilations never reaches. So each load
 * looks for programs whose function is gone. */
static void reclaim(napi_env env, registry *programs) {
  for (int alive = 0; alive < CHECKED_PER_LOAD && programs->first;) {
    loaded *entry = programs->first;
    programs->first = entry->next;
    napi_value function = NULL;
    napi_get_reference_value(env, entry->function, &function);
    if (function) {
      enqueue(programs, entry);
      alive++;
      continue;
    }
    napi_delete_reference(env, entry->function);
    add_weight(env, entry, -1);
    patchlab_release(&entry->program, system_code);
    system_free(entry);
  }
}

static void free_registry(napi_env env, void *data, void *hint) {
  (void)hint;
  registry *programs = data;
  for (loaded *entry; (entry = programs->first); system_free(entry)) {
    programs->first = entry->next;
    napi_delete_reference(env, entry->function);
    patchlab_release(&entry->program, system_code);
  }
  system_free(programs);
}

/* The storage of a typed array. A detached one has length 0. */
static bool storage_of(napi_env env, napi_value array, uint8_t **bytes, size_t *size) {
  napi_typedarray_type type;
  if (napi_get_typedarray_info(env, array, &type, size, (void **)bytes, NULL, NULL) != napi_ok)
    return false;
  *size *= type == napi_float64_array ? 8 : type == napi_float32_array ? 4 : 1;
  return true;
}

/* `bindings` has, for each of `arrays`, the slot of its pointer and the bytes that the code uses.
 */
static bool bind_arrays(napi_env env, patchlab_program *program, napi_value bindings,
                        napi_value arrays) {
  uint8_t *table, *bytes;
  size_t table_size, size;
  if (!storage_of(env, bindings, &table, &table_size)) return false;
  const double *pairs = (const double *)table;
  for (uint32_t i = 0; i < table_size / (2 * sizeof(double)); i++) {
    napi_value array;
    if (napi_get_element(env, arrays, i, &array) != napi_ok) return false;
    if (!storage_of(env, array, &bytes, &size) || size < pairs[2 * i + 1]) return false;
    if (patchlab_bind(program, (size_t)pairs[2 * i], bytes) != PATCHLAB_OK) return false;
  }
  return true;
}

static napi_value report(napi_env env, patchlab_status status) {
  const char *code = status == PATCHLAB_STOPPED ? "ERR_INTERRUPTED" : NULL;
  if (status != PATCHLAB_OK) napi_throw_error(env, code, patchlab_explain(status));
  return NULL;
}

/* run(count, bindings?, arrays?) */
static napi_value run(napi_env env, napi_callback_info info) {
  napi_value arguments[3];
  size_t count = 3;
  int64_t times;
  loaded *entry;
  napi_get_cb_info(env, info, &count, arguments, NULL, (void **)&entry);
  if (napi_get_value_int64(env, arguments[0], &times) != napi_ok || times < 0)
    return fail(env, "The number of runs must be a whole number, 0 or more.");
  if (count > 1 && !bind_arrays(env, &entry->program, arguments[1], arguments[2]))
    return fail(env, "An array is shorter than the program needs. Was its buffer detached?");
  stop_requested = 0;
  return report(env, patchlab_run(&entry->program, (uint64_t)times));
}

/* load(code, data) gives the program's `run`. */
static napi_value load(napi_env env, napi_callback_info info) {
  napi_value arguments[2], function;
  size_t count = 2, code_size, data_size;
  uint8_t *code, *data;
  registry *programs;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  if (!storage_of(env, arguments[0], &code, &code_size) ||
      !storage_of(env, arguments[1], &data, &data_size))
    return fail(env, "load takes the code and the data area, as Uint8Arrays.");
  napi_get_instance_data(env, (void **)&programs);
  reclaim(env, programs);

  loaded *entry = system_allocate(sizeof *entry);
  if (!entry) return fail(env, patchlab_explain(PATCHLAB_OUT_OF_MEMORY));
  *entry = (loaded){0};
  patchlab_program *program = &entry->program;
  patchlab_status status = patchlab_allocate(program, system_code, code_size, data, data_size);
  if (status == PATCHLAB_OK) status = patchlab_copy(program, 0, code, code_size);
  if (status == PATCHLAB_OK) status = patchlab_seal(program, system_code);
  /* The function holds the data area, so that the code never runs on freed memory. */
  bool made =
      status == PATCHLAB_OK &&
      napi_create_function(env, "run", NAPI_AUTO_LENGTH, run, entry, &function) == napi_ok &&
      napi_set_named_property(env, function, "data", arguments[1]) == napi_ok &&
      napi_create_reference(env, function, 0, &entry->function) == napi_ok;
  if (!made) {
    patchlab_release(program, system_code);
    system_free(entry);
    return fail(env, patchlab_explain(status == PATCHLAB_OK ? PATCHLAB_STOPPED : status));
  }
  *(patchlab_data_header *)data = (patchlab_data_header){&stop_requested, patchlab_launch};
  enqueue(programs, entry);
  add_weight(env, entry, 1);
  return function;
}

/* misalignment(bytes) gives how far their start is from the next aligned address. */
static napi_value misalignment(napi_env env, napi_callback_info info) {
  napi_value array, result;
  size_t count = 1, size;
  uint8_t *bytes;
  napi_get_cb_info(env, info, &count, &array, NULL, NULL);
  if (!storage_of(env, array, &bytes, &size)) return fail(env, "Expected a typed array.");
  napi_create_uint32(env, (uint32_t)(-(uintptr_t)bytes % PATCHLAB_DATA_ALIGNMENT), &result);
  return result;
}

static napi_value interrupt(napi_env env, napi_callback_info info) {
  (void)env, (void)info;
  stop_requested = 1;
  return NULL;
}

/* threads(count?) sets how many threads share a kernel, if given a count, and gives that number:
 * 0 if it has never been set. */
static napi_value threads(napi_env env, napi_callback_info info) {
  napi_value argument, result;
  size_t count = 1;
  int32_t wanted;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  if (napi_get_value_int32(env, argument, &wanted) == napi_ok) patchlab_set_threads(wanted);
  napi_create_int32(env, patchlab_threads(), &result);
  return result;
}

NAPI_MODULE_INIT() {
  registry *programs = system_allocate(sizeof *programs);
  if (!programs) return fail(env, patchlab_explain(PATCHLAB_OUT_OF_MEMORY));
  *programs = (registry){0};
  napi_set_instance_data(env, programs, free_registry, NULL);
  napi_value instruction_set;
  napi_create_string_utf8(env, processor_instruction_set(), NAPI_AUTO_LENGTH, &instruction_set);
  const napi_property_descriptor properties[] = {
      {.utf8name = "load", .method = load},
      {.utf8name = "misalignment", .method = misalignment},
      {.utf8name = "interrupt", .method = interrupt},
      {.utf8name = "threads", .method = threads},
      {.utf8name = "instructionSet", .value = instruction_set},
  };
  napi_define_properties(env, exports, sizeof properties / sizeof *properties, properties);
  return exports;
}
