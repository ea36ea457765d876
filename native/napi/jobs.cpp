// Carries async jobs from JavaScript to the job queue and back. A job touches only its snapshots
// and what it has borrowed, for which its Worker waits, so nothing that JavaScript does can harm
// it.
#include "runtime/jobs.h"

#include <cmath>
#include <mutex>
#include <unordered_map>

#include "napi/instance.h"
#include "napi/operation.h"
#include "runtime/blas/library.h"
#include "runtime/parallel.h"

namespace corvec::napi {
namespace {

struct BoundJob final : jobs::Job {
  void run() noexcept override;
  void announce() noexcept override;

  std::shared_ptr<Mailbox> mailbox;
  uint32_t id = 0;
  std::vector<Snapshot> snapshots;
  bool borrows = false;
  std::mutex running;
  std::function<Delivery()> work;
  Delivery delivery;
  std::exception_ptr error;
  std::atomic<bool> done{false};
};

}  // namespace

// The open jobs of the main thread or of one Worker. Only post() is called from other threads.
class Mailbox {
 public:
  explicit Mailbox(napi_env env) : env_(env) {
    check(napi_create_threadsafe_function(env, nullptr, nullptr, to_js(env, "corvec"), 0, 1,
                                          nullptr, nullptr, this, tell_listener, &channel_));
    napi_unref_threadsafe_function(env, channel_);
    // Hooks run in reverse order, so this one comes before Node closes the channel.
    check(napi_add_env_cleanup_hook(
        env, [](void* self) { static_cast<Mailbox*>(self)->close(); }, this));
  }

  void submit(const std::shared_ptr<BoundJob>& job) {
    job->id = ++last_id_ & kMaxLength;
    jobs::submit(job);
    open_[job->id] = job;
    if (open_.size() > 1) return;
    napi_ref_threadsafe_function(env_, channel_);
    napi_reference_ref(env_, listener(), nullptr);
  }

  // Returns whether the job is gone. One that is using borrowed memory stays open until it ends.
  bool cancel(size_t id) {
    const auto job = find(id);
    if (!jobs::cancel(job) && job->borrows) return false;
    take(id);
    return true;
  }

  std::shared_ptr<BoundJob> find(size_t id) const {
    const auto entry = open_.find(id);
    if (entry == open_.end()) fail("ERR_STATE", "there is no open job ", id);
    return entry->second;
  }

  void take(size_t id) {
    open_.erase(id);
    if (!open_.empty()) return;
    napi_unref_threadsafe_function(env_, channel_);
    napi_reference_unref(env_, listener(), nullptr);
  }

  void post(uintptr_t id) {
    const std::lock_guard lock(mutex_);
    if (channel_ == nullptr) return;
    if (napi_call_threadsafe_function(channel_, reinterpret_cast<void*>(id),
                                      napi_tsfn_nonblocking) != napi_ok) {
      channel_ = nullptr;
    }
  }

 private:
  // It holds the arrays of the open jobs.
  napi_ref listener() const { return Instance::of(env_).hooks[static_cast<size_t>(Hook::listen)]; }

  static void tell_listener(napi_env env, napi_value /*function*/, void* self, void* id) {
    if (env == nullptr) return;
    napi_value listener = nullptr;
    napi_get_reference_value(env, static_cast<Mailbox*>(self)->listener(), &listener);
    if (listener == nullptr) return;
    napi_value argument = to_js(env, reinterpret_cast<uintptr_t>(id));
    napi_call_function(env, listener, listener, 1, &argument, nullptr);
  }

  void close() {
    for (const auto& entry : open_) jobs::cancel(entry.second);
    for (const auto& entry : std::exchange(open_, {})) {
      if (entry.second->borrows) const std::lock_guard wait_for(entry.second->running);
    }
    const std::lock_guard lock(mutex_);
    channel_ = nullptr;
  }

  napi_env env_;
  std::mutex mutex_;
  napi_threadsafe_function channel_ = nullptr;
  std::unordered_map<size_t, std::shared_ptr<BoundJob>> open_;
  uint32_t last_id_ = 0;
};

namespace {

void BoundJob::run() noexcept {
  const std::lock_guard lock(running);
  try {
    jobs::stop_if_cancelled();
    for (const Snapshot& late : snapshots) {
      if (late.source != nullptr) parallel_copy(late.array.data, late.source, late.array.bytes());
    }
    delivery = work();
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  // Unmapping the inputs here spares the event loop.
  work = nullptr;
  std::erase_if(snapshots, [](const Snapshot& snapshot) { return !snapshot.is_output; });
  done = true;
}

void BoundJob::announce() noexcept {
  if (!cancelled || borrows) mailbox->post(id);
}

const std::shared_ptr<Mailbox>& mailbox_of(napi_env env) {
  const auto& mailbox = Instance::of(env).mailbox;
  if (!mailbox) fail("ERR_STATE", "nothing listens for jobs");
  return mailbox;
}

void listen_for_jobs(Call& call) {
  Instance& instance = Instance::of(call.env());
  if (instance.mailbox) return;
  instance.set(Hook::listen, call.value());
  instance.mailbox = std::make_shared<Mailbox>(call.env());
}

bool cancel_job(Call& call) { return mailbox_of(call.env())->cancel(call.size("id")); }

// Takes the job's number and its arguments once more, fills the outputs and returns the result.
napi_value finish_job(Call& call) {
  const auto job = mailbox_of(call.env())->find(call.size("id"));
  if (!job->done) fail("ERR_STATE", "the job is still running");
  job->mailbox->take(job->id);
  if (job->cancelled) return nullptr;
  if (job->error) std::rethrow_exception(job->error);
  std::vector<napi_value> arguments(call.remaining());
  for (napi_value& argument : arguments) argument = call.value();

  std::vector<AnyArray> targets;
  for (const Snapshot& output : job->snapshots) {
    targets.push_back(view_of(call.env(), arguments.at(output.position), output.name));
    if (targets.back().size != output.array.size || targets.back().type != output.array.type) {
      fail("ERR_DETACHED", output.name, " was transferred or resized while the job ran");
    }
  }
  for (size_t i = 0; i < targets.size(); ++i) {
    parallel_copy(targets[i].data, job->snapshots[i].array.data, targets[i].bytes());
  }
  return job->delivery(call.env());
}

const Export kExports[] = {immediate<listen_for_jobs>("listenForJobs"),
                           immediate<cancel_job>("cancelJob"), immediate<finish_job>("finishJob")};

}  // namespace

napi_value start_job(napi_env env, Baggage baggage, std::function<Delivery()> work) {
  blas::prepare_for_job();
  auto job = std::make_shared<BoundJob>();
  job->mailbox = mailbox_of(env);
  job->snapshots = std::move(baggage.snapshots);
  job->borrows = baggage.borrows;
  job->cost = baggage.cost >= 0 ? baggage.cost : std::pow(baggage.bytes / sizeof(double), 1.5);
  job->work = std::move(work);
  job->mailbox->submit(job);
  return to_js(env, job->id);
}

}  // namespace corvec::napi
