#include "optimize/highs/pausable.h"

#include "runtime/error.h"

namespace corvec::optimize::highs {
namespace {

// A better point is reported at once, and other progress after this time.
constexpr double kReportSeconds = 0.02;

}  // namespace

bool Pausable::resume(bool stops, Result& out) {
  std::unique_lock lock(mutex_);
  if (has_caller_ || is_abandoned_) fail("ERR_STATE", "the solve is busy or has been abandoned");
  if (!has_ended_) {
    if (!thread_) thread_ = threads::Thread::start("corvec-highs", [this] { work(); });
    if (!thread_) fail("ERR_OUT_OF_MEMORY", "onStep needs a thread, and the system has none left");
    has_caller_ = is_running_ = true;
    is_stopping_ = is_stopping_ || stops;
    job_ = jobs::current();
    turn_changed_.notify_all();
    turn_changed_.wait(lock, [&] { return !is_running_; });
    has_caller_ = false;
    job_ = nullptr;
  }
  if (error_) std::rethrow_exception(error_);
  out = result_;
  return has_ended_;
}

void Pausable::abandon() {
  const std::lock_guard lock(mutex_);
  is_abandoned_ = true;
  turn_changed_.notify_all();
}

void Pausable::work() {
  Result result;
  std::exception_ptr error;
  try {
    result = solve_([this](const Progress& progress) { return observe(progress); });
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  result_ = std::move(result), error_ = error;
  has_ended_ = true, is_running_ = false;
  turn_changed_.notify_all();
}

bool Pausable::observe(const Progress& progress) {
  std::unique_lock lock(mutex_);
  is_abandoned_ = is_abandoned_ || (job_ != nullptr && job_->cancelled);
  const bool is_due = progress.residuals.objective < result_.progress.residuals.objective ||
                      next_report_.seconds_left() == 0;
  if (is_due && !is_stopping_ && !is_abandoned_) {
    result_.progress = progress;
    is_running_ = false;
    turn_changed_.notify_all();
    turn_changed_.wait(lock, [&] { return is_running_ || is_abandoned_; });
    next_report_ = Deadline(kReportSeconds);
  }
  if (is_abandoned_) fail("ERR_STATE", "the solve was abandoned");
  return !is_stopping_;
}

}  // namespace corvec::optimize::highs
