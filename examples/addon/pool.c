#include "pool.h"

#include <pthread.h>

enum { kThreads = 4 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static size_t started, loops;
static struct {
  corvec_task task; /* NULL between loops */
  void* context;
  size_t count, next, done;
} loop;

/* Called with the mutex held. */
static void take_tasks(void) {
  while (loop.next < loop.count) {
    const size_t index = loop.next++;
    pthread_mutex_unlock(&mutex);
    loop.task(loop.context, index);
    pthread_mutex_lock(&mutex);
    if (++loop.done == loop.count) pthread_cond_broadcast(&changed);
  }
}

static void* work(void* unused) {
  pthread_mutex_lock(&mutex);
  for (;; pthread_cond_wait(&changed, &mutex)) take_tasks();
  return unused;
}

static int parallel_for(corvec_thread_handler* self, size_t count, uint32_t max_threads,
                        corvec_task task, void* context) {
  pthread_mutex_lock(&mutex);
  /* A loop that finds the threads taken, as a nested one does, runs on its caller. */
  if (loop.task != NULL || (max_threads != 0 && max_threads < kThreads)) {
    pthread_mutex_unlock(&mutex);
    for (size_t index = 0; index < count; ++index) task(context, index);
    return 0;
  }
  for (pthread_t thread; started + 1 < kThreads && pthread_create(&thread, NULL, work, NULL) == 0;)
    ++started;
  ++loops;
  loop.task = task;
  loop.context = context;
  loop.count = count;
  loop.next = loop.done = 0;
  pthread_cond_broadcast(&changed);
  take_tasks();
  while (loop.done < count) pthread_cond_wait(&changed, &mutex);
  loop.task = NULL;
  pthread_mutex_unlock(&mutex);
  return 0;
}

/* The handler is static and the module is never unloaded, so there is nothing to count. */
static void keep(corvec_thread_handler* self) {}

static uint32_t available(corvec_thread_handler* self) { return kThreads; }

corvec_thread_handler own_handler = {CORVEC_THREAD_HANDLER_VERSION,
                                     sizeof own_handler,
                                     keep,
                                     keep,
                                     available,
                                     parallel_for,
                                     NULL,
                                     NULL};

size_t own_loops(void) {
  pthread_mutex_lock(&mutex);
  const size_t count = loops;
  pthread_mutex_unlock(&mutex);
  return count;
}
