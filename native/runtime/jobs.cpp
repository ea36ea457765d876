#include "runtime/jobs.h"

#include <algorithm>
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

struct Queued {
  std::shared_ptr<Job> job;
  std::fenv_t float_settings;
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
  std::deque<Queued> queue;
  std::list<Runner> runners;
  uint32_t running = 0;
  uint64_t finished = 0;
};

// Never destroyed: jobs may be running while the process exits.
State& state = *new State;
thread_local const Job* current_job = nullptr;

bool can_start() { return !state.queue.empty() && state.running < pool::size(); }

void run_next(Runner& self, Lock& lock) {
  Queued next = std::move(state.queue.front());
  state.queue.pop_front();
  ++state.running;
  self.busy = true;
  lock.unlock();
  {
    const pool::Seat seat;
    std::fesetenv(&next.float_settings);
    const Scope scope(next.job.get());
    next.job->run();
  }
  lock.lock();
  --state.running;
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
  Queued entry{std::move(job), {}};
  std::fegetenv(&entry.float_settings);
  const Lock lock(state.mutex);
  join_ended_runners();
  const size_t wanted = std::min<size_t>(state.running + state.queue.size() + 1, pool::size());
  if (state.runners.size() < wanted) {
    Runner& runner = state.runners.emplace_back();
    runner.thread = threads::Thread::start("corvec-job", [&runner] { serve(runner); });
    if (!runner.thread) state.runners.pop_back();
    if (state.runners.empty()) fail("ERR_OUT_OF_MEMORY", "could not start a thread for the job");
  }
  state.queue.push_back(std::move(entry));
  state.posted.notify_one();
}

void cancel(const std::shared_ptr<Job>& job) {
  job->cancelled = true;
  const Lock lock(state.mutex);
  std::erase_if(state.queue, [&](const Queued& entry) { return entry.job == job; });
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
    return state.running != 0 || !state.queue.empty() ||
           std::none_of(state.runners.begin(), state.runners.end(), is_leaving);
  });
  join_ended_runners();
}

Stats stats() {
  const Lock lock(state.mutex);
  join_ended_runners();
  return {state.finished, static_cast<uint32_t>(state.queue.size()), state.running,
          static_cast<uint32_t>(state.runners.size())};
}

}  // namespace corvec::jobs
