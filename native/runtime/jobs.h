#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

// The queue behind the async calls. It has its own threads, so Node's file and DNS pool stays free.
namespace corvec::jobs {

class Job {
 public:
  virtual ~Job() = default;
  virtual void run() noexcept = 0;

  // Called after run(), once the job no longer counts against the thread budget.
  virtual void announce() noexcept = 0;

  std::atomic<bool> cancelled{false};
  double cost = 0;  // roughly, in multiplications
};

struct Stats {
  uint64_t finished;
  uint32_t queued;
  uint32_t running;
  uint32_t threads;
};

// Jobs start in order, as many at once as the thread budget. Beside those, one small and one
// middling job may run while a larger one holds them up, so neither kind can starve the other.
void submit(std::shared_ptr<Job> job);

// Drops a queued job, and asks a running one to stop. Returns whether it was still queued.
bool cancel(const std::shared_ptr<Job>& job);

// Sets how many jobs may wait. admit() throws ERR_QUEUE_FULL if another would exceed that.
void limit_queue(uint32_t count);
void admit();

// Throws if this thread's job was cancelled. Algorithms call it at every step, and at every tile.
void stop_if_cancelled();

// The job that this thread works for, or null.
const Job* current();

// While it lives, this thread works for `job`. With null, an abort has to wait.
class Scope {
 public:
  explicit Scope(const Job* job);
  ~Scope();
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

 private:
  const Job* outer_;
};

// Ends the idle threads. Busy ones end when the queue is empty.
void close();

Stats stats();

}  // namespace corvec::jobs
