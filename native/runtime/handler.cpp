#include "runtime/handler.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>

#include "runtime/error.h"
#include "runtime/openmp.h"
#include "runtime/pool.h"
#include "runtime/system.h"

namespace corvec::handler {
namespace {

using Handler = corvec_thread_handler;
using Retained = std::shared_ptr<Handler>;

struct State {
  std::mutex mutex;
  Retained other;
  std::atomic<uint32_t> limit{0};
};

State& state = *new State;

Retained adopt(Handler* handler) {
  if (handler == nullptr) return nullptr;
  return {handler, [](Handler* held) { held->release(held); }};
}

Retained current() {
  const std::lock_guard lock(state.mutex);
  return state.other;
}

Retained exchange(Retained next) {
  const std::lock_guard lock(state.mutex);
  state.other.swap(next);
  return next;
}

bool leads_back_here(Retained handler) {
  // A chain this long is a cycle among other modules.
  for (int hops = 0; handler && hops < 64; ++hops) {
    if (handler.get() == own()) return true;
    handler = handler->delegate != nullptr ? adopt(handler->delegate(handler.get())) : nullptr;
  }
  return handler != nullptr;
}

uint32_t within_limit(uint32_t threads) {
  const uint32_t limit = state.limit;
  return limit != 0 && (threads == 0 || threads > limit) ? limit : threads;
}

}  // namespace

Handler* own() {
  static Handler handler{
      CORVEC_THREAD_HANDLER_VERSION,
      sizeof(Handler),
      [](Handler*) {},
      [](Handler*) {},
      [](Handler*) { return available(); },
      [](Handler*, std::size_t count, uint32_t max_threads, corvec_task task, void* context) {
        parallel_for(count, max_threads, task, context);
        return 0;
      },
      [](Handler*, uint32_t count, corvec_task task, void* context) {
        return run_team(count, task, context) ? 0 : 1;
      },
      [](Handler*) {
        const Retained other = current();
        if (other) other->retain(other.get());
        return other.get();
      }};
  return &handler;
}

void set(Handler* other) {
  if (other == nullptr) {
    exchange(nullptr);
    return;
  }
  system::pin(reinterpret_cast<const void*>(other->parallel_for));
  other->retain(other);
  const Retained next = adopt(other);
  if (!leads_back_here(next)) {
    const Retained previous = exchange(next);
    // Another thread may have closed the circle from its side in the meantime.
    if (!leads_back_here(next)) return pool::close();
    exchange(previous);
  }
  fail("ERR_HANDLER_CYCLE", "handler passes its work back to this copy of corvec");
}

void initialize() {
  [[maybe_unused]] static const bool is_done = [] {
    const std::string name = system::variable("CORVEC_THREADS");
    if (name == "openmp") {
      set(openmp::handler());
    } else if (!name.empty() && name != "pool") {
      fail("ERR_INVALID_VALUE", "CORVEC_THREADS must be pool or openmp, but is '", name, "'");
    }
    return true;
  }();
}

const char* kind() {
  const Retained other = current();
  return !other ? "pool" : (openmp::is_handler(other.get()) ? "openmp" : "other");
}

void limit_per_call(uint32_t count) { state.limit = count; }

uint32_t available() {
  const Retained other = current();
  return within_limit(std::max(other ? other->available(other.get()) : pool::available(), 1U));
}

void parallel_for(std::size_t count, uint32_t max_threads, corvec_task task, void* context) {
  max_threads = within_limit(max_threads);
  const Retained other = current();
  if (other && other->parallel_for(other.get(), count, max_threads, task, context) == 0) return;
  pool::parallel_for(count, max_threads, task, context);
}

bool run_team(uint32_t count, corvec_task task, void* context) {
  const Retained other = current();
  if (other && other->run_team && other->run_team(other.get(), count, task, context) == 0)
    return true;
  return pool::run_team(count, task, context);
}

}  // namespace corvec::handler
