#pragma once

#include <cstdint>
#include <span>
#include <tuple>

#include "runtime/memory.h"

namespace corvec::signal {

struct Interval {
  double low;
  double high;

  bool holds(double value) const { return value >= low && value <= high; }
};

struct PeakFilter {
  Interval height;
  double distance;
  Interval prominence;
};

// The indices, heights and prominences of the local maxima that pass the tests, in that order.
std::tuple<Buffer<int32_t>, Buffer<double>, Buffer<double>> find_peaks(std::span<const double> x,
                                                                       const PeakFilter& filter);

}  // namespace corvec::signal
