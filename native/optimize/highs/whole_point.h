// The check of a point of an integer program, on the problem as the user gave it.
//
// The integer variables are rounded and substituted first. They are then exact, so their terms
// excuse no violation: in x + 1e9·y ≤ 1e9 + 5 with y = 1, the value of x is held against 5.
#pragma once

#include <optional>

#include "optimize/qp/problem.h"

namespace corvec::optimize::highs {

// Rounds the integer variables, and moves all into their bounds, which must be whole for those.
Vector rounded(const Problem& problem, Indices is_integer, Vector x);

// The linear program that is left when the integer variables are fixed at their values in x. It has
// the same rows and variables, with the integer ones at 0. Empty if a row that has only integer
// variables is violated.
std::optional<Problem> with_integers_fixed(const Problem& problem, Indices is_integer,
                                           const Vector& x, double tolerance);

// The relative violation of the constraints, as the termination check measures it.
double primal_residual(const Problem& problem, const Vector& x);

}  // namespace corvec::optimize::highs
