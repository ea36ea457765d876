#pragma once

#include <cstddef>

// One quick pass that tells whether a matrix needs scaling at all.
namespace corvec::matrix {

// The largest row sum of |A| if the sums of all rows and columns are of like and moderate size, and
// otherwise 0, as for NaN. A is n×n and row-major, or packed.
double balanced_norm(std::size_t n, const double* a, bool is_packed);

}  // namespace corvec::matrix
