#include "runtime/results.h"

#include <atomic>
#include <string>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "runtime/memory.h"
#include "runtime/system.h"

namespace corvec::results {
namespace {

using std::size_t;

constexpr size_t kHugePagesFrom = size_t{4} << 20;

thread_local const void* latest = nullptr;

#ifdef __GLIBC__

// The largest block that glibc can be told to take from its heap.
constexpr int kMmapThreshold = 32 << 20;
// Two of V8's batches, of the largest such blocks.
constexpr int kTrimThreshold = 128 << 20;
// A program that has made this much in such results is taken to make them again and again.
constexpr size_t kChurnBytes = size_t{64} << 20;

bool may_tune_malloc() {
  return system::variable("CORVEC_MALLOC") != "system" &&
         system::variable("GLIBC_TUNABLES").find("_threshold") == std::string::npos &&
         system::variable("MALLOC_TRIM_THRESHOLD_").empty() &&
         system::variable("MALLOC_MMAP_THRESHOLD_").empty();
}

// By default glibc returns each batch of dead results to the system, and the page faults of the
// next ones cost several times their computation. docs/vectors.md describes this setting for users.
void retain_freed_memory(size_t bytes) {
  static std::atomic<size_t> churned{0};
  if (bytes >= kMmapThreshold || churned >= kChurnBytes) return;
  if ((churned += bytes) < kChurnBytes || !may_tune_malloc()) return;
  if (mallopt(M_MMAP_THRESHOLD, kMmapThreshold) != 0) mallopt(M_TRIM_THRESHOLD, kTrimThreshold);
}

#else

void retain_freed_memory(size_t /*bytes*/) {}

#endif

}  // namespace

void prepare(void* data, size_t bytes) {
  latest = data;
  retain_freed_memory(bytes);
  if (bytes >= kHugePagesFrom) advise_huge_pages(data, bytes);
}

bool is_fresh(const void* data) noexcept { return std::exchange(latest, nullptr) == data; }

}  // namespace corvec::results
