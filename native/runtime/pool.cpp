#include "runtime/pool.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "runtime/thread.h"
#include "runtime/thread_count.h"

namespace corvec::pool {
namespace {

using Lock = std::unique_lock<std::mutex>;

using Clock = std::chrono::steady_clock;

// A thread that runs out of work waits awake for half as long as it has just worked, within these
// bounds. The least bridges back-to-back calls and costs a server nothing between requests. The
// most bridges the steps of a factorisation: a virtual core that has slept can take milliseconds to
// wake.
constexpr Clock::duration kLeastSpin = std::chrono::microseconds(100);
constexpr Clock::duration kMostSpin = std::chrono::milliseconds(4);

// On a busy machine a yield gives the core away for milliseconds, so the wait starts without one.
constexpr Clock::duration kSpinBeforeYield = std::chrono::microseconds(30);

// The caller works through its own loop, so it never waits for a helper that has yet to wake.
struct Loop {
  corvec_task task;
  void* context;
  std::size_t count;
  uint32_t max_helpers;
  bool is_team;
  std::fenv_t float_settings{};
  std::atomic<std::size_t> next{0};
  std::atomic<uint32_t> helpers{0};

  bool run_one() {
    const std::size_t index = next.fetch_add(1, std::memory_order_relaxed);
    if (index < count) task(context, index);
    return index < count;
  }
};

struct Worker {
  bool is_busy = false;
  bool has_ended = false;
  std::unique_ptr<threads::Thread> thread;
};

using Threads = std::list<Worker>;

struct State {
  std::mutex mutex;
  std::mutex team_mutex;  // two teams could each hold a part of the threads and wait for ever
  std::condition_variable work_posted;
  std::condition_variable helper_left;
  std::vector<Loop*> loops;
  Threads workers;
  Threads retired;  // closed in mid-task, and joined once they have ended
  std::atomic<uint32_t> size{0};
  std::atomic<uint32_t> active{0};
  std::atomic<uint32_t> peak{0};
  std::atomic<uint32_t> open_loops{0};
  std::atomic<uint32_t> news{0};        // changes whenever a worker should look for work
  std::atomic<uint32_t> generation{0};  // workers of an older one exit
  std::atomic<uint64_t> loops_run{0};
};

// Never destroyed: threads may be at work while the process exits.
State& state = *new State;
thread_local uint32_t seats_held = 0;

class Patience {
 public:
  template <class Work>
  void earn(const Work& work) {
    const auto start = Clock::now();
    work();
    credit_ = std::min(credit_ + (Clock::now() - start) / 2, kMostSpin);
  }

  template <class Ready>
  bool spin_until(const Ready& ready) {
    const auto limit = std::max(credit_, kLeastSpin);
    const auto deadline = Clock::now() + limit;
    for (auto left = limit; left.count() >= 0; left = deadline - Clock::now()) {
      credit_ = std::min(credit_, left);
      if (ready()) return true;
      limit - left < kSpinBeforeYield ? hwy::Pause() : std::this_thread::yield();
    }
    credit_ = {};
    return false;
  }

 private:
  Clock::duration credit_{};
};

void take_seat() {
  const uint32_t active = ++state.active;
  for (uint32_t peak = state.peak; active > peak;) state.peak.compare_exchange_weak(peak, active);
}

Loop* find_loop() {
  const bool has_room = state.active < size();
  Loop* best = nullptr;
  for (Loop* loop : state.loops) {
    if (loop->next >= loop->count || loop->helpers >= loop->max_helpers) continue;
    if (loop->is_team) return loop;
    if (has_room && (best == nullptr || loop->helpers < best->helpers)) best = loop;
  }
  return best;
}

// Works on `loop` until it is done or another caller needs the core. Called with the lock held.
void help(Loop& loop, uint32_t generation, Lock& lock) {
  ++loop.helpers;
  take_seat();
  lock.unlock();
  std::fesetenv(&loop.float_settings);
  while (loop.run_one() && state.active <= size() && state.generation == generation) {
  }
  lock.lock();
  --state.active;
  if (--loop.helpers == 0) state.helper_left.notify_all();
}

void work(Worker& self, uint32_t generation) {
  seats_held = 1;  // help() has counted this thread by the time a task starts a loop
  Patience patience;
  Lock lock(state.mutex);
  while (state.generation == generation) {
    if (Loop* loop = find_loop()) {
      self.is_busy = true;
      patience.earn([&] { help(*loop, generation, lock); });
      self.is_busy = false;
      continue;
    }
    const auto has_news = [seen = state.news.load()] { return state.news != seen; };
    lock.unlock();
    if (state.active < size() || state.open_loops == 0) patience.spin_until(has_news);
    lock.lock();
    state.work_posted.wait(lock, has_news);
  }
  self.has_ended = true;
}

void join_retired() {
  state.retired.remove_if([](const Worker& worker) { return worker.has_ended; });
}

// Called with the lock held. Returns whether there are `count` workers.
bool start_workers(uint32_t count) {
  while (state.workers.size() < count) {
    const uint32_t generation = state.generation;
    Worker& worker = state.workers.emplace_back();
    worker.thread =
        threads::Thread::start("corvec-pool", [&worker, generation] { work(worker, generation); });
    if (worker.thread) continue;
    state.workers.pop_back();
    return false;
  }
  return true;
}

void wake(uint32_t count) {
  ++state.news;
  for (uint32_t i = 0; i < count; ++i) state.work_posted.notify_one();
}

bool run(Loop& loop) {
  const Seat seat;
  std::fegetenv(&loop.float_settings);
  Lock lock(state.mutex);
  if (!start_workers(loop.max_helpers) && loop.is_team) return false;
  state.loops.push_back(&loop);
  ++state.open_loops;
  wake(loop.is_team ? loop.max_helpers : std::min(loop.max_helpers, available() - 1));
  lock.unlock();

  Patience patience;
  patience.earn([&] {
    while (loop.run_one()) {
    }
  });

  lock.lock();
  std::erase(state.loops, &loop);
  --state.open_loops;
  lock.unlock();
  const auto is_done = [&] { return loop.helpers == 0; };
  if (!patience.spin_until(is_done)) {
    lock.lock();
    state.helper_left.wait(lock, is_done);
  }
  count_loop();
  return true;
}

}  // namespace

Seat::Seat() {
  if (seats_held++ == 0) take_seat();
}

Seat::~Seat() {
  if (--seats_held != 0) return;
  if (--state.active < size() && state.open_loops != 0) {
    const Lock lock(state.mutex);
    wake(1);
  }
}

uint32_t size() {
  if (uint32_t unset = 0; state.size == unset) {
    state.size.compare_exchange_strong(unset, threads::default_count());
  }
  return state.size;
}

void resize(uint32_t count) {
  if (count == 0) count = threads::default_count();
  if (state.size.exchange(count) > count) close();
}

void close() {
  const Lock no_team(state.team_mutex);
  Threads leaving;  // joined once the lock below is released
  const Lock lock(state.mutex);
  join_retired();
  while (!state.workers.empty()) {
    Threads& list = state.workers.front().is_busy ? state.retired : leaving;
    list.splice(list.end(), state.workers, state.workers.begin());
  }
  ++state.generation;
  ++state.news;
  state.work_posted.notify_all();
}

uint32_t available() {
  const uint32_t others = state.active - (seats_held != 0 ? 1 : 0);
  const uint32_t budget = size();
  return others < budget ? budget - others : 1;
}

void parallel_for(std::size_t count, uint32_t max_threads, corvec_task task, void* context) {
  if (count == 0) return;
  const std::size_t threads =
      std::min<std::size_t>({count, size(), max_threads ? max_threads : count});
  Loop loop{task, context, count, static_cast<uint32_t>(threads - 1), false};
  run(loop);
}

void count_loop() { ++state.loops_run; }

bool run_team(uint32_t count, corvec_task task, void* context) {
  if (count == 0) return true;
  const Lock only_team(state.team_mutex);
  Loop loop{task, context, count, count - 1, true};
  return run(loop);
}

Stats stats() {
  const Lock lock(state.mutex);
  join_retired();
  return {state.loops_run, state.peak,
          static_cast<uint32_t>(state.workers.size() + state.retired.size())};
}

}  // namespace corvec::pool
