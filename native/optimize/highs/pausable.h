// Lets JavaScript hear from a solve that cannot return half-way.
//
// The solve runs as a coroutine on a thread of its own. That thread works only while the caller of
// resume() waits for it, so the two count as one in the thread budget.
#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>

#include "optimize/highs/solve.h"
#include "runtime/jobs.h"
#include "runtime/thread.h"

namespace corvec::optimize::highs {

class Pausable {
 public:
  using Solve = std::function<Result(const Observer&)>;

  Pausable(Solve solve, size_t bytes) : solve_(std::move(solve)), bytes_(bytes) {}
  Pausable(const Pausable&) = delete;
  ~Pausable() { abandon(); }

  // Runs until there is progress to report, which has no solution and the status `running`, or
  // until the end. With `stops` it asks the solve to end. Returns whether it has ended.
  bool resume(bool stops, Result& out);

  // Asks the solve to end, and does not wait for that.
  void abandon();

  size_t bytes() const { return bytes_; }

 private:
  void work();
  bool observe(const Progress& progress);

  const Solve solve_;
  const size_t bytes_;

  std::mutex mutex_;
  std::condition_variable turn_changed_;
  const jobs::Job* job_ = nullptr;  // that of the waiting caller
  bool has_caller_ = false;
  bool is_running_ = false;
  bool is_stopping_ = false;
  bool is_abandoned_ = false;
  bool has_ended_ = false;
  Deadline next_report_{0};
  Result result_;
  std::exception_ptr error_;
  std::unique_ptr<threads::Thread> thread_;  // last, so that it is joined first
};

}  // namespace corvec::optimize::highs
