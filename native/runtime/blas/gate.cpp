#include "runtime/blas/gate.h"

#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <mutex>

#include "runtime/pages.h"

namespace corvec::blas {
namespace {

// Added to the count of callers for good, so that no other finds room.
constexpr uint32_t kClosed = 1U << 30;

struct Gate {
  std::atomic<uint32_t> inside{0};
  std::atomic<uint32_t> waiting{0};
  std::mutex mutex;
  std::condition_variable left;

  bool try_enter(const Library& library) {
    for (uint32_t others = inside; others < library.most_callers;) {
      // Only the first buffer is known to be mapped, and OpenBLAS hangs if it cannot map another.
      if (others > 0 && !pages::has_address_space((others + 1) * library.buffer_bytes))
        return false;
      if (inside.compare_exchange_weak(others, others + 1)) return true;
    }
    return false;
  }

  template <class Ready>
  void wait(const Ready& ready) {
    std::unique_lock lock(mutex);
    ++waiting;
    left.wait(lock, ready);
    --waiting;
  }

  void leave() {
    const bool is_closed = --inside >= kClosed;
    if (waiting == 0) return;
    const std::lock_guard lock(mutex);
    is_closed ? left.notify_all() : left.notify_one();
  }
};

Gate& gate = *new Gate;

}  // namespace

OneThread::OneThread(const Library& library) : library_(library) {
  if (library.set_threads == nullptr) return;
  if (library.get_threads == nullptr) {
    before_ = library.set_threads(1);
  } else if ((before_ = library.get_threads()) != 1) {
    library.set_threads(1);
  }
}

OneThread::~OneThread() {
  if (before_ != 1) library_.set_threads(before_);
}

Caller::Caller() : one_thread_(library()) {
  const auto enter = [] { return gate.try_enter(library()); };
  if (!enter()) gate.wait(enter);
}

Caller::~Caller() { gate.leave(); }

void wait_for_callers_at_exit() {
  // Windows has ended the other threads by then, wherever they were.
#ifndef _WIN32
  std::atexit([] {
    gate.inside += kClosed;
    gate.wait([] { return gate.inside == kClosed; });
  });
#endif
}

}  // namespace corvec::blas
