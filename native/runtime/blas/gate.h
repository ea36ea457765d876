#pragma once

#include "runtime/blas/library.h"

namespace corvec::blas {

// While it lives, the library does this thread's calls on this thread alone.
class OneThread {
 public:
  explicit OneThread(const Library& library);
  ~OneThread();
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

 private:
  const Library& library_;
  int before_ = 1;
};

// Permission for one call. It binds the library, and waits while that has no buffer to spare.
class Caller {
 public:
  Caller();
  ~Caller();
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;

 private:
  OneThread one_thread_;
};

// OpenBLAS unmaps its buffers when the process exits, so exit() must let the callers out first.
void wait_for_callers_at_exit();

}  // namespace corvec::blas
