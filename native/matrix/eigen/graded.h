#pragma once

#include <cstddef>

namespace corvec::matrix {

// The positive eigenpairs of GᵀG, largest first, for a row-major G of full row rank whose columns
// may differ in size by any factor. `vectors` is cols×rows.
void graded_eigen(std::size_t rows, std::size_t cols, const double* root, double* values,
                  double* vectors);

}  // namespace corvec::matrix
