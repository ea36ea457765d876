#pragma once

#include <functional>
#include <optional>

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// A little below the least eigenvalue of the symmetric map y = M·x, by Lanczos's method. Its
// accuracy suits a step's length. Empty if a few dozen products do not settle it.
std::optional<double> estimate_least_eigenvalue(
    size_t n, const std::function<void(const double* x, double* y)>& apply);

}  // namespace corvec::optimize
