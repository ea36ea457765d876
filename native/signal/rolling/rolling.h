#pragma once

#include "runtime/array.h"

namespace corvec::signal {

enum class Statistic { sum, mean, variance, deviation, min, max, median };

struct Rolling {
  Statistic statistic;
  size_t window;
  double ddof;
};

// The statistic of the window that ends at each sample of x, which has any type, and NaN before the
// first. No result depends on a value outside its window.
void rolling(const AnyArray& x, const Rolling& r, const AnyArray& out);

// These two do `count` windows on the calling thread; x has count + window − 1 values.
void fold_windows(const double* x, const Rolling& r, size_t count, double* out);
void median_windows(const double* x, size_t window, size_t count, double* out);

// How many windows fold_windows should get at once.
size_t fold_grain(size_t window);

}  // namespace corvec::signal
