#pragma once

#include "matrix/scaling.h"

namespace corvec::matrix {

// The shortest least-squares solution, with the rank judged after scaling. Returns false, and does
// nothing, if the rows and the columns are of like size anyway.
bool solve_in_mixed_units(const Rows& a, size_t width, const double* b, double tolerance,
                          double* x);

}  // namespace corvec::matrix
