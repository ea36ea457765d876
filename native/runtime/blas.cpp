#include "runtime/blas.h"

#include <atomic>
#include <limits>
#include <optional>

#include "runtime/error.h"
#include "runtime/handler.h"
#include "runtime/parallel.h"
#include "runtime/pool.h"

// Replaces the handler for illegal arguments, which prints. lapack::run reports them from INFO.
extern "C" int xerbla_(const char* /*routine*/, const blasint* /*argument*/, blasint /*length*/) {
  return 0;
}

namespace corvec::blas {
namespace {

constexpr double kFlopsPerThread = 2e5;

// OpenBLAS is built for a fixed number of threads, which is at least this many.
constexpr double kMaxThreads = 64;

std::atomic<bool> threads_lent{false};
thread_local uint32_t leased_threads = 1;
thread_local std::optional<pool::Seat> seat;

}  // namespace

Int to_int(std::size_t size) {
  if (size > static_cast<std::size_t>(std::numeric_limits<Int>::max())) {
    fail("ERR_TOO_LARGE", "a size of ", size, " exceeds the 32-bit limit of BLAS and LAPACK");
  }
  return static_cast<Int>(size);
}

Lease::Lease(double flops) {
  if (!(flops >= 2 * kFlopsPerThread) || seat || in_parallel_task()) return;
  seat.emplace();
  seated_ = true;
#ifdef CORVEC_HOSTS_OPENMP
  const auto wanted = static_cast<uint32_t>(std::min(flops / kFlopsPerThread, kMaxThreads));
  const uint32_t team = handler::team_size(wanted);
  threaded_ = team > 1 && !threads_lent.exchange(true);
  if (threaded_) leased_threads = team;
#endif
}

Lease::~Lease() {
  if (threaded_) {
    leased_threads = 1;
    threads_lent = false;
  }
  if (seated_) seat.reset();
}

uint32_t Lease::threads() { return in_parallel_task() ? 1 : leased_threads; }

void initialize() {
#ifndef CORVEC_HOSTS_OPENMP
  openblas_set_num_threads(1);  // its own threads would be outside the budget
#endif
}

std::string library() {
  // The configuration starts with the name and the version. OpenBLAS builds it in a shared buffer.
  static const auto& config = *new std::string(openblas_get_config());
  return config.substr(0, config.find(' ', config.find(' ') + 1));
}

std::string kernel() { return openblas_get_corename(); }

}  // namespace corvec::blas
