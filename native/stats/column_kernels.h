#pragma once

#include <cstddef>
#include <span>

// Single-threaded SIMD passes down the columns of row-major data. The data are cut into lines as
// long as `origin`, of which the last may be shorter.
namespace corvec::stats {

// For each place in a line: the compensated sum of the deviations from the origin, and the largest
// magnitude.
struct ColumnTotals {
  double* highs;
  double* lows;
  double* sizes;
};

void add_lines(std::span<const double> x, std::span<const double> origin, ColumnTotals totals);

// out = x − origin − offsets.
void center_lines(std::span<const double> x, std::span<const double> origin, const double* offsets,
                  double* out);

}  // namespace corvec::stats
