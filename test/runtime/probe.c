/* Faulty handlers, and loops that nest or depend on the rounding mode. */
#include <fenv.h>
#include <node_api.h>
#include <stdatomic.h>
#include <unistd.h>

#include "corvec/thread_handler.h"

static void keep(corvec_thread_handler* self) {}
static uint32_t four(corvec_thread_handler* self) { return 4; }
static int refuse(corvec_thread_handler* self, size_t count, uint32_t most, corvec_task task,
                  void* context) {
  return 1;
}

static corvec_thread_handler future = {2, sizeof future, keep, keep, four, refuse, NULL, NULL};
static corvec_thread_handler closed = {1, sizeof closed, keep, keep, four, refuse, NULL, NULL};

static atomic_int rounding_up;

static void inner(void* context, size_t index) {
  usleep(500);
  rounding_up += fegetround() == FE_UPWARD;
}

static void outer(void* context, size_t index) {
  corvec_thread_handler* handler = context;
  handler->parallel_for(handler, 10, 0, inner, NULL);
}

/* Runs 10 loops of 10 tasks while rounding upwards, and returns how many tasks did so too. */
static napi_value nest(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value value = NULL;
  corvec_thread_handler* handler = NULL;
  napi_get_cb_info(env, info, &count, &value, NULL, NULL);
  if (corvec_handler_unwrap(env, value, &handler) != CORVEC_HANDLER_OK) return NULL;
  fesetround(FE_UPWARD);
  handler->parallel_for(handler, 10, 0, outer, handler);
  fesetround(FE_TONEAREST);
  napi_create_int32(env, rounding_up, &value);
  return value;
}

NAPI_MODULE_INIT() {
  napi_property_descriptor items[] = {{.utf8name = "future"},
                                      {.utf8name = "closed"},
                                      {.utf8name = "untagged"},
                                      {.utf8name = "nest", .method = nest}};
  corvec_handler_wrap(env, &future, &items[0].value);
  corvec_handler_wrap(env, &closed, &items[1].value);
  napi_create_external(env, &closed, NULL, NULL, &items[2].value);
  napi_define_properties(env, exports, 4, items);
  return exports;
}
