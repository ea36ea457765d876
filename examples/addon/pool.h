#ifndef EXAMPLE_POOL_H
#define EXAMPLE_POOL_H

#include "corvec/thread_handler.h"

/* The module's own four threads, the caller included, as a handler. They start on first use. */
extern corvec_thread_handler own_handler;

/* How many loops they have run. */
size_t own_loops(void);

#endif
