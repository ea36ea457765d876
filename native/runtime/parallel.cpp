#include "runtime/parallel.h"

#include <atomic>
#include <cstring>
#include <exception>

#include "runtime/handler.h"
#include "runtime/jobs.h"

namespace corvec {
namespace {

thread_local int task_depth = 0;

// Keeps exceptions from crossing the handler's C interface.
struct GuardedLoop {
  void (*task)(const void*, size_t);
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

}  // namespace

void detail::run_tasks(size_t count, void (*task)(const void*, size_t), const void* body) {
  GuardedLoop loop{task, body};
  handler::parallel_for(count, 0, GuardedLoop::run, &loop);
  if (loop.error) std::rethrow_exception(loop.error);
}

size_t available_threads() { return handler::available(); }

bool in_parallel_task() { return task_depth != 0; }

void parallel_copy(void* to, const void* from, size_t bytes) {
  if (bytes == 0 || to == from) return;
  parallel_ranges(bytes, size_t{2} << 20, [&](size_t begin, size_t end) {
    std::memcpy(static_cast<char*>(to) + begin, static_cast<const char*>(from) + begin,
                end - begin);
  });
}

}  // namespace corvec
