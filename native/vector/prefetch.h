#pragma once

#include <cstddef>
#include <cstdint>

// Hints for loops over long arrays. The memory that they name need not exist. The distances are
// measured.
namespace corvec::vector {

inline constexpr std::size_t kPageBytes = 4096;

[[gnu::always_inline]] inline void prefetch(const void* place, std::size_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not leave its array
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + offset));
}

// Asks for kCount elements half a page on. A loop with much work for each element does not run far
// enough ahead by itself.
template <std::size_t kCount, class T>
[[gnu::always_inline]] inline void prefetch_ahead(const T* place) {
  for (std::size_t offset = 0; offset < kCount * sizeof(T); offset += 64)
    prefetch(place, kPageBytes / 2 + offset);
}

// For a loop that waits for memory, once a page: JavaScript's arrays are on small pages, and the
// CPU stalls to translate each one's address unless it is asked for early.
[[gnu::always_inline]] inline void prefetch_page(const void* place) {
  prefetch(place, 2 * kPageBytes);
}

// Whether a loop that takes kStep elements at a time should call prefetch_page at element i of n.
template <std::size_t kStep, class T>
constexpr bool is_page_due(std::size_t i, std::size_t n) {
  constexpr std::size_t page = kPageBytes / sizeof(T);
  return i % page < kStep && n >= 4 * page;
}

}  // namespace corvec::vector
