#pragma once

#include <cstddef>
#include <cstdint>

#include "corvec/thread_handler.h"

// Sends loops to another module's handler when one is set, and to this module's pool otherwise.
namespace corvec::handler {

// This module's handler, for others to use. It lives as long as the process.
corvec_thread_handler* own();

// Null returns to this module's pool. Running loops finish where they started. Throws on a cycle.
void set(corvec_thread_handler* other);

// Applies CORVEC_THREADS, once in the process.
void initialize();

// "pool", "openmp" or "other".
const char* kind();

// Caps the threads of each loop; 0 lifts the cap.
void limit_per_call(uint32_t count);

uint32_t available();
void parallel_for(std::size_t count, uint32_t max_threads, corvec_task task, void* context);
bool run_team(uint32_t count, corvec_task task, void* context);

}  // namespace corvec::handler
