/* A Node-API addon that calls a generated `program`, so that C takes turns with the other
 * contenders in one process. It is compiled apart, so no run can be merged with the next. */
#include <node_api.h>

void program(const double *restrict input, double *restrict output);

static double *input, *output;

/* bind(input, output) takes two Float64Arrays, which the caller keeps alive. */
static napi_value bind(napi_env env, napi_callback_info info) {
  size_t length = 2;
  napi_value arrays[2];
  napi_get_cb_info(env, info, &length, arrays, NULL, NULL);
  napi_get_typedarray_info(env, arrays[0], NULL, NULL, (void **)&input, NULL, NULL);
  napi_get_typedarray_info(env, arrays[1], NULL, NULL, (void **)&output, NULL, NULL);
  return NULL;
}

/* run(count) */
static napi_value run(napi_env env, napi_callback_info info) {
  size_t length = 1;
  napi_value argument;
  uint32_t count = 0;
  napi_get_cb_info(env, info, &length, &argument, NULL, NULL);
  napi_get_value_uint32(env, argument, &count);
  while (count--) program(input, output);
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {{.utf8name = "bind", .method = bind},
                                                {.utf8name = "run", .method = run}};
  napi_define_properties(env, exports, 2, functions);
  return exports;
}
