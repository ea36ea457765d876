// Scale factors that bring a linear program into the range for which HiGHS's tolerances are meant.
//
// Those tolerances are absolute: a row whose terms are all 1e-8 holds at any point, and a cost of
// 1e-8 counts as 0. The factors are Curtis and Reid's, which minimise the squared logarithms of the
// scaled entries, with the limits as one more column. They are powers of two, so scaling is exact.
#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize::highs {

struct Scaling {
  Vector sizes;  // entry t of (x, Ax) is sizes[t] times the scaled one
  double objective_size;
};

// An integer variable keeps its scale. `is_integer` is empty, or has a flag for each variable.
Scaling find_scaling(const Problem& problem, Indices is_integer);

}  // namespace corvec::optimize::highs
