#include "optimize/highs/exit.h"

#include <condition_variable>
#include <cstdlib>
#include <mutex>

namespace corvec::optimize::highs {
namespace {

struct Door {
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t threads_inside = 0;
  bool is_closed = false;
};

Door& door = *new Door;

// The number of this thread's Inside objects that count.
thread_local std::size_t depth = 0;

void set_depth(std::size_t wanted) {
  std::unique_lock lock(door.mutex);
  if (depth == 0 && wanted > 0) {
    door.changed.wait(lock, [] { return !door.is_closed; });
    ++door.threads_inside;
  } else if (depth > 0 && wanted == 0) {
    --door.threads_inside;
    door.changed.notify_all();
  }
  depth = wanted;
}

}  // namespace

void wait_for_solves_at_exit() {
  // Windows has ended the other threads by then, wherever they were.
#ifndef _WIN32
  std::atexit([] {
    std::unique_lock lock(door.mutex);
    door.is_closed = true;
    door.changed.wait(lock, [] { return door.threads_inside == 0; });
  });
#endif
}

Inside::Inside() { set_depth(depth + 1); }
Inside::~Inside() { set_depth(depth - 1); }

Outside::Outside() : depth_(depth) { set_depth(0); }
Outside::~Outside() { set_depth(depth_); }

}  // namespace corvec::optimize::highs
