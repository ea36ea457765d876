#include "runtime/jobs.h"

#include <algorithm>
#include <array>
#include <cfenv>
#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <utility>

#include "runtime/error.h"
#include "runtime/pool.h"
#include "runtime/thread.h"

namespace corvec::jobs {
namespace {

using Lock = std::unique_lock<std::mutex>;

// The most that a small and a middling job cost: well under a millisecond, and tens of them.
constexpr double kClassLimits[] = {1e6, 1e9};
constexpr size_t kClasses = 3;
constexpr size_t kNone = kClasses;

size_t class_of(const Job& job) {
  return std::ranges::count_if(kClassLimits, [&](double limit) { return job.cost > limit; });
}

struct Queued {
  std::shared_ptr<Job> job;
  uint64_t ticket;
  std::fenv_t float_settings;
};

struct Class {
  std::deque<Queued> queue;
  uint32_t in_turn = 0;  // running within the budget
  bool is_passing = false;
};

struct Runner {
  std::unique_ptr<threads::Thread> thread;
  bool busy = false;
  bool closing = false;
  bool ended = false;
};

struct State {
  std::mutex mutex;
  std::condition_variable posted;
  std::condition_variable runner_ended;
  std::array<Class, kClasses> classes;
  std::list<Runner> runners;
  uint32_t queued = 0;
  uint32_t running = 0;
  uint32_t in_turn = 0;
  std::atomic<uint32_t> most_waiting{UINT32_MAX};
  uint64_t tickets = 0;
  uint64_t finished = 0;
};

// Never destroyed: jobs may be running while the process exits.
State& state = *new State;
thread_local const Job* current_job = nullptr;

// The class of the job that has waited longest.
size_t oldest() {
  size_t best = kNone;
  for (size_t k = 0; k < kClasses; ++k) {
    const auto& queue = state.classes[k].queue;
    if (queue.empty()) continue;
    if (best == kNone || queue.front().ticket < state.classes[best].queue.front().ticket) best = k;
  }
  return best;
}

bool may_pass(size_t k) {
  const Class& own = state.classes[k];
  if (own.queue.empty() || own.is_passing) return false;
  return std::any_of(state.classes.begin() + k + 1, state.classes.end(), [&](const Class& larger) {
    return larger.in_turn > 0 ||
           (!larger.queue.empty() && larger.queue.front().ticket < own.queue.front().ticket);
  });
}

// The class whose first job can start now.
size_t next_class() {
  if (state.in_turn < pool::size()) return oldest();
  size_t k = 0;
  while (k < kClasses && !may_pass(k)) ++k;
  return k;
}

bool can_start() { return next_class() != kNone; }

void serve(Runner& self);

// Finds a thread for the next job. Each that takes one calls this again.
void rouse() {
  if (!can_start()) return;
  const auto is_idle = [](const Runner& runner) { return !runner.busy && !runner.ended; };
  if (std::ranges::any_of(state.runners, is_idle)) return state.posted.notify_one();
  Runner& runner = state.runners.emplace_back();
  runner.thread = threads::Thread::start("corvec-job", [&runner] { serve(runner); });
  if (!runner.thread) state.runners.pop_back();
}

void run_next(Runner& self, Lock& lock) {
  Class& own = state.classes[next_class()];
  const bool passes = state.in_turn >= pool::size();
  const auto hold_place = [&](int change) {
    state.running += change;
    if (passes) return (void)(own.is_passing = change > 0);
    own.in_turn += change;
    state.in_turn += change;
  };
  Queued next = std::move(own.queue.front());
  own.queue.pop_front();
  --state.queued;
  hold_place(1);
  self.busy = true;
  rouse();
  lock.unlock();
  {
    const pool::Seat seat;
    std::fesetenv(&next.float_settings);
    const Scope scope(next.job.get());
    next.job->run();
  }
  lock.lock();
  hold_place(-1);
  ++state.finished;
  self.busy = false;
  lock.unlock();
  next.job->announce();
  next.job.reset();
  lock.lock();
}

void serve(Runner& self) {
  Lock lock(state.mutex);
  for (;;) {
    state.posted.wait(lock, [&] { return can_start() || self.closing; });
    if (!can_start()) break;
    run_next(self, lock);
  }
  self.ended = true;
  state.runner_ended.notify_all();
}

void join_ended_runners() {
  state.runners.remove_if([](const Runner& runner) { return runner.ended; });
}

}  // namespace

void submit(std::shared_ptr<Job> job) {
  auto& queue = state.classes[class_of(*job)].queue;
  Queued entry{std::move(job), 0, {}};
  std::fegetenv(&entry.float_settings);
  const Lock lock(state.mutex);
  join_ended_runners();
  entry.ticket = ++state.tickets;
  queue.push_back(std::move(entry));
  ++state.queued;
  rouse();
  if (!state.runners.empty()) return;
  queue.pop_back();
  --state.queued;
  fail("ERR_OUT_OF_MEMORY", "could not start a thread for the job");
}

bool cancel(const std::shared_ptr<Job>& job) {
  job->cancelled = true;
  const Lock lock(state.mutex);
  const size_t dropped = std::erase_if(state.classes[class_of(*job)].queue,
                                       [&](const Queued& entry) { return entry.job == job; });
  state.queued -= dropped;
  return dropped > 0;
}

void limit_queue(uint32_t count) { state.most_waiting = count; }

void admit() {
  const uint64_t most = state.most_waiting;
  if (most == UINT32_MAX) return;
  const Lock lock(state.mutex);
  if (state.queued + state.running < most + pool::size()) return;
  fail("ERR_QUEUE_FULL", "the threads are busy, and threads.limitQueue allows only ", most,
       " jobs to wait");
}

void stop_if_cancelled() {
  if (current_job != nullptr && current_job->cancelled) fail("ERR_STATE", "the job was aborted");
}

const Job* current() { return current_job; }

Scope::Scope(const Job* job) : outer_(std::exchange(current_job, job)) {}

Scope::~Scope() { current_job = outer_; }

void close() {
  Lock lock(state.mutex);
  for (Runner& runner : state.runners) runner.closing = true;
  state.posted.notify_all();
  // With jobs waiting, an idle runner takes one instead of ending.
  state.runner_ended.wait(lock, [] {
    const auto is_leaving = [](const Runner& r) { return r.closing && !r.busy && !r.ended; };
    return state.running != 0 || state.queued != 0 ||
           std::none_of(state.runners.begin(), state.runners.end(), is_leaving);
  });
  join_ended_runners();
}

Stats stats() {
  const Lock lock(state.mutex);
  join_ended_runners();
  return {state.finished, state.queued, state.running, static_cast<uint32_t>(state.runners.size())};
}

}  // namespace corvec::jobs
