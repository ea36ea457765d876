/* Counts primes in parallel, on threads of its own or on those of the handler that it is given. */
#include <node_api.h>

#include "pool.h"

enum { kTasks = 64 };

typedef struct {
  uint32_t limit;
  uint32_t counts[kTasks];
} Primes;

static void count_share(void* context, size_t index) {
  Primes* primes = context;
  uint32_t count = 0;
  for (uint64_t n = 2 + index; n < primes->limit; n += kTasks) {
    uint64_t divisor = 2;
    while (divisor * divisor <= n && n % divisor != 0) ++divisor;
    count += divisor * divisor > n;
  }
  primes->counts[index] = count;
}

static napi_value first_argument(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value value = NULL;
  napi_get_cb_info(env, info, &count, &value, NULL, NULL);
  return value;
}

static napi_value number(napi_env env, double given) {
  napi_value value = NULL;
  napi_create_double(env, given, &value);
  return value;
}

static corvec_thread_handler* current_handler(napi_env env) {
  void* handler = NULL;
  napi_get_instance_data(env, &handler);
  return handler != NULL ? handler : &own_handler;
}

static napi_value count_primes(napi_env env, napi_callback_info info) {
  Primes primes = {0};
  if (napi_get_value_uint32(env, first_argument(env, info), &primes.limit) != napi_ok) {
    napi_throw_type_error(env, NULL, "limit must be a number");
    return NULL;
  }
  corvec_thread_handler* handler = current_handler(env);
  if (handler->parallel_for(handler, kTasks, 0, count_share, &primes) != 0) {
    own_handler.parallel_for(&own_handler, kTasks, 0, count_share, &primes);
  }
  double total = 0;
  for (size_t index = 0; index < kTasks; ++index) total += primes.counts[index];
  return number(env, total);
}

static void release(napi_env env, void* data, void* hint) {
  corvec_thread_handler* handler = data;
  handler->release(handler);
}

static napi_value set_handler(napi_env env, napi_callback_info info) {
  corvec_thread_handler* handler = NULL;
  if (corvec_handler_unwrap(env, first_argument(env, info), &handler) != CORVEC_HANDLER_OK) {
    napi_throw_type_error(env, NULL, "expected a thread handler of version 1");
    return NULL;
  }
  handler->retain(handler);
  release(env, current_handler(env), NULL);
  napi_set_instance_data(env, handler, release, NULL);
  return NULL;
}

static napi_value get_handler(napi_env env, napi_callback_info info) {
  napi_value value = NULL;
  corvec_handler_wrap(env, &own_handler, &value);
  return value;
}

static napi_value get_loops(napi_env env, napi_callback_info info) {
  return number(env, (double)own_loops());
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {{.utf8name = "countPrimes", .method = count_primes},
                                                {.utf8name = "setHandler", .method = set_handler},
                                                {.utf8name = "handler", .method = get_handler},
                                                {.utf8name = "loops", .method = get_loops}};
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
