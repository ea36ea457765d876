/* A thread handler that claims 32 threads, runs each task in turn, and adds up the time that a
 * thread for each task would have saved. It reads the thread's CPU time, which other programs do
 * not add to. */
#include <node_api.h>
#include <time.h>

#include "corvec/thread_handler.h"

enum { kThreads = 32 };

static double saved;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void keep(corvec_thread_handler* self) {}
static uint32_t available(corvec_thread_handler* self) { return kThreads; }

static int parallel_for(corvec_thread_handler* self, size_t count, uint32_t most, corvec_task task,
                        void* context) {
  const double before = saved;
  double total = 0;
  double longest = 0;
  for (size_t i = 0; i < count; i++) {
    const double start = now();
    const double outside = saved;
    task(context, i);
    const double seconds = now() - start;
    const double path = seconds - (saved - outside);
    total += seconds;
    longest = path > longest ? path : longest;
  }
  saved = before + total - longest;
  return 0;
}

static corvec_thread_handler handler = {1, sizeof handler, keep, keep, available, parallel_for};

static napi_value seconds_saved(napi_env env, napi_callback_info info) {
  napi_value value = NULL;
  napi_create_double(env, saved, &value);
  return value;
}

static napi_value seconds_used(napi_env env, napi_callback_info info) {
  napi_value value = NULL;
  napi_create_double(env, now(), &value);
  return value;
}

NAPI_MODULE_INIT() {
  napi_property_descriptor items[] = {{.utf8name = "handler"},
                                      {.utf8name = "secondsSaved", .method = seconds_saved},
                                      {.utf8name = "secondsUsed", .method = seconds_used}};
  corvec_handler_wrap(env, &handler, &items[0].value);
  napi_define_properties(env, exports, 3, items);
  return exports;
}
