#pragma once

#include <cstddef>
#include <cstdint>

namespace corvec::vector {

// Measured. A loop with much work for each element does not run far enough ahead by itself.
inline constexpr std::size_t kPrefetchBytes = 2048;

// Asks for the kCount elements that lie that far past `place`. They need not exist.
template <std::size_t kCount, class T>
[[gnu::always_inline]] inline void prefetch_ahead(const T* place) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(place) + kPrefetchBytes;
  for (std::size_t offset = 0; offset < kCount * sizeof(T); offset += 64) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not leave its array
    __builtin_prefetch(reinterpret_cast<const void*>(address + offset));
  }
}

}  // namespace corvec::vector
