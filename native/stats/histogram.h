#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include "runtime/array.h"

namespace corvec::stats {

// Where the series lie in the data: element i of series s is at s·series_stride + i·stride.
struct Series {
  size_t count;
  size_t length;
  size_t series_stride;
  size_t stride;
};

// Each series has this many slots more than there are limits.
inline constexpr size_t kExtraSlots = 2;

// Slot k of a series totals the values that reach exactly k of the ascending limits; the last slot
// is for NaN. A value counts 1, or its weight: `weights` is empty, or has one for each place.
void histogram(const AnyArray& data, const Series& series, std::span<const double> limits,
               const AnyArray& weights, std::span<double> slots);

// The least and greatest finite value, or (+∞, -∞) if there is none.
std::pair<double, double> finite_range(const AnyArray& data);

}  // namespace corvec::stats
