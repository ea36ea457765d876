#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace corvec::vector {

// The k greatest or least of x, which has at least k. Best first, ties by index, and NaN last.
template <class T>
void top_k(std::span<const T> x, size_t k, bool smallest, int32_t* indices, T* values);

}  // namespace corvec::vector
