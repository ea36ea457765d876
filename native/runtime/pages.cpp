#include "runtime/pages.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#include <sys/resource.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>

#include "runtime/memory.h"

namespace corvec::pages {
namespace {

using std::size_t;

constexpr size_t kHugePage = size_t{2} << 20;
constexpr size_t kMostSpareBytes = size_t{128} << 20;

#ifdef _WIN32

void* map(size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}
void unmap(void* data, size_t /*bytes*/) { VirtualFree(data, 0, MEM_RELEASE); }
bool offer(void* data, size_t bytes) {
  return VirtualAlloc(data, bytes, MEM_RESET, PAGE_READWRITE) != nullptr;
}

#else

// Only an aligned range can be all huge pages.
void* map(size_t bytes) {
  void* start =
      mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  const size_t skip = -reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  char* data = static_cast<char*>(start) + skip;
  if (skip > 0) munmap(start, skip);
  munmap(data + bytes, kHugePage - skip);
  advise_huge_pages(data, bytes);
  return data;
}

void unmap(void* data, size_t bytes) { munmap(data, bytes); }

// Lets the system take the pages back if it needs them.
bool offer(void* data, size_t bytes) { return madvise(data, bytes, MADV_FREE) == 0; }

#endif

struct Block {
  void* data = nullptr;
  size_t bytes = 0;
};

struct Spares {
  std::mutex mutex;
  std::array<Block, 8> blocks;  // oldest first
  size_t count = 0;
  size_t bytes = 0;

  Block remove(size_t k) {
    const Block block = blocks[k];
    std::shift_left(blocks.begin() + k, blocks.begin() + count--, 1);
    bytes -= block.bytes;
    return block;
  }

  void shrink(size_t most_bytes, size_t most_count) {
    while (bytes > most_bytes || count > most_count) {
      const Block block = remove(0);
      unmap(block.data, block.bytes);
    }
  }
};

Spares& spares = *new Spares;

size_t rounded(size_t bytes) { return (bytes + kHugePage - 1) / kHugePage * kHugePage; }

}  // namespace

void* take(size_t bytes) noexcept {
  bytes = rounded(bytes);
  {
    const std::lock_guard lock(spares.mutex);
    for (size_t k = spares.count; k-- > 0;) {
      if (spares.blocks[k].bytes == bytes) return spares.remove(k).data;
    }
    // Spares make way for what is new, so that they do not add to the peak.
    spares.shrink(spares.bytes - std::min(bytes, spares.bytes), spares.count);
  }
  if (void* data = map(bytes)) return data;
  release_spares();
  return map(bytes);
}

void give_back(void* data, size_t bytes) noexcept {
  bytes = rounded(bytes);
  if (bytes > kMostSpareBytes || !offer(data, bytes)) return unmap(data, bytes);
  const std::lock_guard lock(spares.mutex);
  spares.shrink(kMostSpareBytes - bytes, spares.blocks.size() - 1);
  spares.blocks[spares.count++] = {data, bytes};
  spares.bytes += bytes;
}

bool has_address_space([[maybe_unused]] size_t bytes) noexcept {
#ifndef __linux__
  return true;
#else
  static const bool is_limited = [] {
    rlimit space{}, data{};
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
  }();
  if (!is_limited || bytes == 0) return true;
  void* probe = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return probe != MAP_FAILED && munmap(probe, bytes) == 0;
#endif
}

void release_spares() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);  // the heaps of threads that have ended keep their freed pages
#endif
  const std::lock_guard lock(spares.mutex);
  spares.shrink(0, 0);
}

}  // namespace corvec::pages
