#pragma once

#include <cstddef>
#include <span>

#include "runtime/array.h"

// Running sums, integrals and ramps. Arrays hold float or double, and sums are kept in double.
namespace corvec::vector {

// Where samples lie: at `x`, or `step` apart if that is empty.
struct Grid {
  std::span<const double> x;
  double step;
};

// `out` has the input's type and length, and may be the input.
void cumulative_sum(const AnyArray& x, const AnyArray& out);
void cumulative_product(const AnyArray& x, const AnyArray& out);
void running_integral(const AnyArray& y, const Grid& grid, const AnyArray& out);

double trapezoid(const AnyArray& y, const Grid& grid);

// out[i] = start + i·step
void ramp(double start, double step, const AnyArray& out);

}  // namespace corvec::vector
