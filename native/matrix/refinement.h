#pragma once

#include <functional>

#include "matrix/scaling.h"

// Residuals and iterative refinement. Right-hand sides are row-major, with `width` columns.
namespace corvec::matrix {

// B − A·X, and the sizes of its terms, |B| + |A|·|X|. Their largest ratio is the componentwise
// backward error of Oettli and Prager. A sparse A takes a width of 1.
void find_residual(const Rows& a, size_t width, const double* x, const double* b, double* residual,
                   double* terms);

// b − A·x in twice the working precision.
void precise_residual(const Rows& a, const double* x, const double* b, double* residual);

// Overwrites the right-hand sides with solutions.
using SolveColumns = std::function<void(size_t width, double* x)>;

// Solves with A, given a solve with the scaled A. If `scaled` has values, the solutions are
// refined.
void solve_scaled(const Scaling& scaling, const Rows& scaled, const SolveColumns& solve,
                  size_t width, double* x);

}  // namespace corvec::matrix
