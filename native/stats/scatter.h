#pragma once

#include <cstddef>

namespace corvec::stats {

// For row-major data: the column means, and the packed sums of products of the deviations from
// them, each times its column's scale. That is 1 unless the products would leave the range of a
// double.
void scatter(std::size_t rows, std::size_t cols, const double* data, double* mean, double* scales,
             double* packed);

}  // namespace corvec::stats
