#pragma once

#include "matrix/scaling.h"

namespace corvec::matrix {

// Whether the rows, or the columns, differ much in size.
bool has_mixed_units(const Rows& a);

// Whether some rows outweigh others by far, with the columns scaled alike.
bool has_heavy_rows(const Rows& a);

// The shortest least-squares solution, with the rank judged after scaling. Returns false, and does
// nothing, if the rank is blurred, as where the singular values fall smoothly to the noise.
bool solve_by_elimination(const Rows& a, size_t width, const double* b, double tolerance,
                          double* x);

}  // namespace corvec::matrix
