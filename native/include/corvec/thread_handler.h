/* corvec's thread handler, version 1: lets native modules share one set of threads. C99, MIT.
 *
 * In JavaScript a handler is a Node-API external that points to a corvec_thread_handler and carries
 * CORVEC_THREAD_HANDLER_TAG. Include node_api.h first to get the two helpers at the end.
 * Every function of a handler may be called from any thread, by several threads at once. */
#ifndef CORVEC_THREAD_HANDLER_H
#define CORVEC_THREAD_HANDLER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only when old users would break. Compatible additions raise `size` instead. */
#define CORVEC_THREAD_HANDLER_VERSION 1

/* One piece of a loop. It must return normally: no exception, no longjmp, no Node-API call. */
typedef void (*corvec_task)(void* context, size_t index);

typedef struct corvec_thread_handler corvec_thread_handler;

struct corvec_thread_handler {
  uint32_t version; /* CORVEC_THREAD_HANDLER_VERSION */
  uint32_t size;    /* sizeof(corvec_thread_handler) */

  /* The handler stays valid from retain to the matching release, even if its owner's Worker exits.
   */
  void (*retain)(corvec_thread_handler* self);
  void (*release)(corvec_thread_handler* self);

  /* How many threads a loop would get now, counting the caller. */
  uint32_t (*available)(corvec_thread_handler* self);

  /* Runs task(context, i) once for each i below count, on the caller and at most max_threads - 1
   * others (0: no limit), and returns 0 when all are done. Tasks may start loops of their own.
   * A handler that has shut down runs nothing and returns 1; the caller then does the work. */
  int (*parallel_for)(corvec_thread_handler* self, size_t count, uint32_t max_threads,
                      corvec_task task, void* context);

  /* May be NULL. Like parallel_for, for tasks that wait for each other: a waiting task never keeps
   * another from starting. Not to be called from a task. corvec offers it, and never needs it. */
  int (*run_team)(corvec_thread_handler* self, uint32_t count, corvec_task task, void* context);

  /* May be NULL. The handler to which this one passes its work, retained, or NULL for none. */
  corvec_thread_handler* (*delegate)(corvec_thread_handler* self);
};

#ifdef NAPI_AUTO_LENGTH /* node_api.h was included */

static const napi_type_tag CORVEC_THREAD_HANDLER_TAG = {0x636f727665632d74, 0x9d3e51a7c40b68f2};

typedef enum {
  CORVEC_HANDLER_OK,
  CORVEC_HANDLER_FOREIGN, /* not a thread handler at all */
  CORVEC_HANDLER_VERSION_MISMATCH
} corvec_handler_status;

/* Finds the handler in a JavaScript value. Retain it to keep it past the current call. */
static inline corvec_handler_status corvec_handler_unwrap(napi_env env, napi_value value,
                                                          corvec_thread_handler** handler) {
  napi_valuetype type;
  bool tagged = false;
  if (napi_typeof(env, value, &type) != napi_ok || type != napi_external ||
      napi_check_object_type_tag(env, value, &CORVEC_THREAD_HANDLER_TAG, &tagged) != napi_ok ||
      !tagged || napi_get_value_external(env, value, (void**)handler) != napi_ok || !*handler) {
    return CORVEC_HANDLER_FOREIGN;
  }
  if ((*handler)->version != CORVEC_THREAD_HANDLER_VERSION ||
      (*handler)->size < sizeof(corvec_thread_handler)) {
    return CORVEC_HANDLER_VERSION_MISMATCH;
  }
  return CORVEC_HANDLER_OK;
}

/* Makes the JavaScript value for a handler, which must stay valid as long as that value. */
static inline napi_status corvec_handler_wrap(napi_env env, corvec_thread_handler* handler,
                                              napi_value* value) {
  const napi_status status = napi_create_external(env, handler, NULL, NULL, value); /* NOLINT */
  return status != napi_ok ? status : napi_type_tag_object(env, *value, &CORVEC_THREAD_HANDLER_TAG);
}

#endif /* NAPI_AUTO_LENGTH */

#ifdef __cplusplus
}
#endif

#endif /* CORVEC_THREAD_HANDLER_H */
