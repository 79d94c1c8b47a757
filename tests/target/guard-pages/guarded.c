/* A Node-API addon for tests: ArrayBuffers with a page on each side that may not be touched. */
#define _DEFAULT_SOURCE
#include <node_api.h>
#include <sys/mman.h>
#include <unistd.h>

/* guarded(bytes) rounds the size up to whole pages. The memory is never given back. */
static napi_value guarded(napi_env env, napi_callback_info info) {
  napi_value argument, buffer = NULL;
  size_t count = 1, page = (size_t)sysconf(_SC_PAGESIZE);
  uint32_t bytes;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  napi_get_value_uint32(env, argument, &bytes);
  size_t size = (bytes + page - 1) / page * page;
  char *start = mmap(NULL, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (start != MAP_FAILED && mprotect(start + page, size, PROT_READ | PROT_WRITE) == 0)
    napi_create_external_arraybuffer(env, start + page, size, NULL, NULL, &buffer);
  return buffer;
}

NAPI_MODULE_INIT() {
  napi_create_function(env, "guarded", NAPI_AUTO_LENGTH, guarded, NULL, &exports);
  return exports;
}
