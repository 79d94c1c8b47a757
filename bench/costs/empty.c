/* The cheapest call that Node-API can make. */
#include <node_api.h>

static napi_value nothing(napi_env env, napi_callback_info info) {
  (void)env, (void)info;
  return NULL;
}

NAPI_MODULE_INIT() {
  napi_create_function(env, "nothing", NAPI_AUTO_LENGTH, nothing, NULL, &exports);
  return exports;
}
