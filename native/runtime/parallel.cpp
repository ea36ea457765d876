#include "runtime/parallel.h"

#include <atomic>
#include <exception>

#include "runtime/handler.h"
#include "runtime/jobs.h"
#include "runtime/results.h"
#include "runtime/serial.h"

namespace corvec {
namespace {

thread_local int task_depth = 0;
thread_local int serial_depth = 0;

// Keeps exceptions from crossing the handler's C interface.
struct GuardedLoop {
  detail::Task task;
  const void* body;
  const jobs::Job* job = jobs::current();
  std::atomic<bool> failed{false};
  std::exception_ptr error{};

  static void run(void* context, size_t index) {
    auto& loop = *static_cast<GuardedLoop*>(context);
    if (loop.failed) return;
    const jobs::Scope scope(loop.job);
    ++task_depth;
    try {
      loop.task(loop.body, index);
    } catch (...) {
      if (!loop.failed.exchange(true)) loop.error = std::current_exception();
    }
    --task_depth;
  }
};

// Affinity scheduling (Markatos and LeBlanc, 1994). The tasks are divided into one stretch for each
// thread, and a thread that has finished its own takes from the others'.
class Stretches {
 public:
  Stretches(size_t tasks, size_t threads)
      : tasks_(tasks), count_(std::min({tasks, threads, kMaxCount})) {
    for (size_t k = 0; k < count_; ++k) next_[k].index = begin(k);
  }

  // A task that no thread has taken. It is called once for each task, so there always is one.
  size_t take() {
    for (size_t k = own_stretch();; k = (k + 1) % count_) {
      std::atomic<size_t>& next = next_[k].index;
      if (next.load(std::memory_order_relaxed) >= begin(k + 1)) continue;
      const size_t index = next.fetch_add(1, std::memory_order_relaxed);
      if (index < begin(k + 1)) return index;
    }
  }

 private:
  static constexpr size_t kMaxCount = 64;

  struct alignas(64) Counter {
    std::atomic<size_t> index;
  };

  size_t begin(size_t stretch) const { return stretch * tasks_ / count_; }

  // The caller has the first. Helpers are numbered as they first appear.
  size_t own_stretch() const {
    if (count_ == 1 || &task_depth == caller_) return 0;
    static std::atomic<size_t> helpers_seen{0};
    thread_local const size_t number = helpers_seen++;
    return 1 + number % (count_ - 1);
  }

  size_t tasks_;
  size_t count_;
  const void* caller_ = &task_depth;  // its address differs from thread to thread
  std::array<Counter, kMaxCount> next_;
};

}  // namespace

void detail::run_tasks(size_t count, Task task, const void* body) {
  GuardedLoop loop{task, body};
  if (serial_depth == 0) {
    handler::parallel_for(count, 0, GuardedLoop::run, &loop);
  } else {
    for (size_t i = 0; i < count; ++i) GuardedLoop::run(&loop, i);
  }
  if (loop.error) std::rethrow_exception(loop.error);
}

void detail::run_with_affinity(size_t count, Task task, const void* body) {
  Stretches stretches(count, available_threads());
  parallel_for(count, [&](size_t /*turn*/) { task(body, stretches.take()); });
}

size_t available_threads() { return serial_depth == 0 ? handler::available() : 1; }

SerialScope::SerialScope() { ++serial_depth; }
SerialScope::~SerialScope() { --serial_depth; }

bool in_parallel_task() { return task_depth != 0; }

void parallel_copy(void* to, const void* from, size_t bytes) {
  if (bytes == 0 || to == from) return;
  const bool streams = results::should_stream(to, bytes);
  parallel_ranges(bytes, size_t{256} << 10, [&](size_t begin, size_t end) {
    results::Writer(streams).copy(static_cast<char*>(to) + begin,
                                  static_cast<const char*>(from) + begin, end - begin);
  });
}

}  // namespace corvec
