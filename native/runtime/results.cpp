#include "runtime/results.h"

#include <atomic>
#include <cstdint>
#include <cstring>
#include <string>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "runtime/memory.h"
#include "runtime/system.h"

namespace corvec::results {
namespace {

using std::size_t;

constexpr size_t kHugePagesFrom = size_t{4} << 20;

// Measured: streaming halves the time from here up, and still gains if the result is read next.
constexpr size_t kStreamingFrom = 16 << 10;

struct Result {
  uintptr_t begin;
  size_t bytes;
  size_t unwritten;
};

thread_local Result latest{};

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
  latest = {reinterpret_cast<uintptr_t>(data), bytes, bytes};
  retain_freed_memory(bytes);
  if (bytes >= kHugePagesFrom) advise_huge_pages(data, bytes);
}

bool should_stream(const void* data, size_t bytes) noexcept {
  if (bytes < kStreamingFrom) return false;
  Result& result = latest;
  if (reinterpret_cast<uintptr_t>(data) - result.begin >= result.bytes || bytes > result.unwritten)
    return false;
  result.unwritten -= bytes;
  return true;
}

#ifdef __SSE2__

Writer::~Writer() {
  if (streams_) _mm_sfence();
}

// Only whole cache lines can stream, and in a short piece the two ends would take most of the time.
void Writer::copy(void* to, const void* from, size_t bytes) const {
  constexpr size_t kLine = 64;
  auto* target = static_cast<char*>(to);
  const auto* source = static_cast<const char*>(from);
  size_t done = 0;
  if (streams_ && bytes >= 16 * kLine) {
    __builtin_prefetch(target + bytes - 1, 1);
    done = -reinterpret_cast<uintptr_t>(to) % kLine;
    std::memcpy(target, source, done);
    for (const size_t end = bytes - (bytes - done) % kLine; done < end; done += sizeof(__m128i)) {
      _mm_stream_si128(reinterpret_cast<__m128i*>(target + done),
                       _mm_loadu_si128(reinterpret_cast<const __m128i*>(source + done)));
    }
  }
  if (done < bytes) std::memcpy(target + done, source + done, bytes - done);
}

#else

Writer::~Writer() { static_cast<void>(streams_); }

void Writer::copy(void* to, const void* from, size_t bytes) const {
  if (bytes != 0) std::memcpy(to, from, bytes);
}

#endif

}  // namespace corvec::results
