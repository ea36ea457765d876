// Carries async jobs from JavaScript to the job queue and back. A job touches only its snapshots,
// so nothing that happens to the caller's arrays, its Worker or the process can harm it.
#include "runtime/jobs.h"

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
  std::function<Delivery()> work;
  Delivery delivery;
  std::exception_ptr error;
  std::atomic<bool> done{false};
};

}  // namespace

// The open jobs of the main thread or of one Worker. Only post() is called from other threads.
class Mailbox {
 public:
  Mailbox(napi_env env, napi_value listener) : env_(env) {
    check(napi_create_threadsafe_function(env, listener, nullptr, to_js(env, "corvec"), 0, 1,
                                          nullptr, nullptr, nullptr, tell_listener, &channel_));
    napi_unref_threadsafe_function(env, channel_);
    // Hooks run in reverse order, so this one comes before Node closes the channel.
    check(napi_add_env_cleanup_hook(
        env, [](void* self) { static_cast<Mailbox*>(self)->close(); }, this));
  }

  void submit(const std::shared_ptr<BoundJob>& job) {
    job->id = ++last_id_ & kMaxLength;
    jobs::submit(job);
    open_[job->id] = job;
    if (open_.size() == 1) napi_ref_threadsafe_function(env_, channel_);
  }

  std::shared_ptr<BoundJob> take(size_t id) {
    auto entry = open_.extract(id);
    if (!entry) fail("ERR_STATE", "there is no open job ", id);
    if (open_.empty()) napi_unref_threadsafe_function(env_, channel_);
    return entry.mapped();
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
  static void tell_listener(napi_env env, napi_value listener, void* /*context*/, void* id) {
    if (env == nullptr) return;
    napi_value argument = to_js(env, reinterpret_cast<uintptr_t>(id));
    napi_call_function(env, listener, listener, 1, &argument, nullptr);
  }

  void close() {
    for (const auto& entry : std::exchange(open_, {})) jobs::cancel(entry.second);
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
  try {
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
  if (!cancelled) mailbox->post(id);
}

const std::shared_ptr<Mailbox>& mailbox_of(napi_env env) {
  const auto& mailbox = Instance::of(env).mailbox;
  if (!mailbox) fail("ERR_STATE", "nothing listens for jobs");
  return mailbox;
}

void listen_for_jobs(Call& call) {
  auto& mailbox = Instance::of(call.env()).mailbox;
  if (!mailbox) mailbox = std::make_shared<Mailbox>(call.env(), call.value());
}

void cancel_job(Call& call) { jobs::cancel(mailbox_of(call.env())->take(call.size("id"))); }

// Takes the job's number and its arguments once more, fills the outputs and returns the result.
napi_value finish_job(Call& call) {
  const auto job = mailbox_of(call.env())->take(call.size("id"));
  if (!job->done) fail("ERR_STATE", "the job is still running");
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

napi_value start_job(napi_env env, std::vector<Snapshot> snapshots,
                     std::function<Delivery()> work) {
  blas::prepare_for_job();
  auto job = std::make_shared<BoundJob>();
  job->mailbox = mailbox_of(env);
  job->snapshots = std::move(snapshots);
  job->work = std::move(work);
  job->mailbox->submit(job);
  return to_js(env, job->id);
}

}  // namespace corvec::napi
