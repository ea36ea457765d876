#pragma once

#include "runtime/array.h"

namespace corvec::signal {

enum class Detrend { none, constant, linear };

// A signal of any type, cut into windowed segments that are padded to `length`.
struct Segments {
  AnyArray x;
  std::span<const double> window;
  size_t step;
  size_t length;
  Detrend detrend;
  double scale;

  size_t count() const { return (x.size - window.size()) / step + 1; }
  size_t bins() const { return length / 2 + 1; }
};

// The mean of the segments' one-sided power spectra.
void mean_power(const Segments& s, const AnyArray& out);

// Each segment's, as a column of `out`.
void power_by_segment(const Segments& s, const AnyArray& out);

}  // namespace corvec::signal
