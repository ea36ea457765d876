#include "runtime/memory.h"

#include <atomic>
#include <cmath>
#include <cstdint>

#include "runtime/error.h"
#include "runtime/pages.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace corvec {
namespace {

constexpr std::size_t kAlignment = 64;

// Large blocks bypass malloc, because Electron's kills the process when it fails. AddressSanitizer
// can watch only what comes from malloc.
#ifndef __SANITIZE_ADDRESS__
#define CORVEC_MAPS_PAGES
constexpr std::size_t kMappedBytes = std::size_t{4} << 20;
#endif

std::atomic<double> memory_limit{INFINITY};

void* try_allocate(std::size_t bytes) {
#ifdef CORVEC_MAPS_PAGES
  if (bytes >= kMappedBytes) return pages::take(bytes);
  // glibc's aligned allocation bypasses its caches. The byte before the block holds the padding.
  auto* block = static_cast<unsigned char*>(::operator new(bytes + kAlignment, std::nothrow));
  if (block == nullptr) return nullptr;
  const std::size_t padding = kAlignment - reinterpret_cast<std::uintptr_t>(block) % kAlignment;
  block[padding - 1] = static_cast<unsigned char>(padding);
  return block + padding;
#else
  return ::operator new (bytes, std::align_val_t{kAlignment}, std::nothrow);
#endif
}

}  // namespace

void set_memory_limit(double bytes) { memory_limit = bytes; }

void require_memory(double bytes, const char* what) {
  if (bytes <= memory_limit) return;
  fail("ERR_TOO_LARGE", what, " would take ", bytes, " bytes, and there are ", memory_limit.load(),
       " in all");
}

void* allocate(std::size_t bytes) {
  require_memory(static_cast<double>(bytes), "the operation");
  void* data = try_allocate(bytes);
  if (data == nullptr) fail("ERR_OUT_OF_MEMORY", "could not allocate ", bytes, " bytes");
  return data;
}

void deallocate(void* data, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef CORVEC_MAPS_PAGES
  if (bytes >= kMappedBytes) return pages::give_back(data, bytes);
  auto* start = static_cast<unsigned char*>(data);
  ::operator delete(start - start[-1]);
#else
  ::operator delete (data, std::align_val_t{kAlignment});
#endif
}

void advise_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) noexcept {
#ifdef __linux__
  static const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  const std::size_t skip = -reinterpret_cast<std::uintptr_t>(data) % page;
  if (bytes > skip) madvise(static_cast<char*>(data) + skip, bytes - skip, MADV_HUGEPAGE);
#endif
}

}  // namespace corvec
