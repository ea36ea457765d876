#pragma once

#include <cstddef>
#include <span>

// Threaded reductions of float or double. They accumulate in double and propagate NaN.
namespace corvec::vector {

// clang-format off
template <class T> double sum(std::span<const T> x);
template <class T> double dot(std::span<const T> x, std::span<const T> y);
template <class T> double min(std::span<const T> x);
template <class T> double max(std::span<const T> x);

// These neither overflow nor underflow unless the result does.
template <class T> double mean(std::span<const T> x);
template <class T> double norm(std::span<const T> x);
template <class T> double variance(std::span<const T> x, double ddof);
template <class T> double deviation(std::span<const T> x, double ddof);

// The power of two that brings the largest magnitude near 1.
template <class T> double safe_scale(std::span<const T> x);

// The first place of the extreme value, or of a NaN.
template <class T> std::size_t argmin(std::span<const T> x);
template <class T> std::size_t argmax(std::span<const T> x);

// The first NaN or infinity, or the length if there is none.
template <class T> std::size_t find_non_finite(std::span<const T> x);
// clang-format on

}  // namespace corvec::vector
