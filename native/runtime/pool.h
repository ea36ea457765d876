#pragma once

#include <cstddef>
#include <cstdint>

#include "corvec/thread_handler.h"

// This module's own threads and the budget that all callers in the process share.
// Kernels use runtime/parallel.h, which also honours another module's handler.
namespace corvec::pool {

// Counts the current thread against the budget while it computes. Nesting is free.
class Seat {
 public:
  Seat();
  ~Seat();
  Seat(const Seat&) = delete;
  Seat& operator=(const Seat&) = delete;
};

struct Stats {
  uint64_t loops;
  uint32_t peak_concurrency;
  uint32_t threads;
};

// The budget: how many threads may compute at once, callers included.
uint32_t size();

// Sets the budget; 0 restores the default.
void resize(uint32_t count);

// Ends the threads. Running loops finish on their callers, and the next loop starts new threads.
void close();

// As in corvec_thread_handler.
uint32_t available();
void parallel_for(std::size_t count, uint32_t max_threads, corvec_task task, void* context);
bool run_team(uint32_t count, corvec_task task, void* context);

// Enters a loop of the OpenMP handler in the statistics.
void count_loop();

Stats stats();

}  // namespace corvec::pool
