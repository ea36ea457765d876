#pragma once

#include <functional>
#include <limits>

#include "matrix/scaling.h"

// Decides whether a square matrix is singular to working precision, for the dense, symmetric and
// sparse solvers alike. rank.h does the same for rectangular and semidefinite matrices.
//
// The method is that of LAPACK's xGESVXX: equilibrate, factor, estimate Skeel's condition number
// ‖|A⁻¹|·|A|‖∞, and see that iterative refinement converges (Demmel et al., "Error bounds from
// extra-precise iterative refinement", 2006). Unlike there, a large estimate is minimised over the
// column scalings, and factors that fail are followed by one fallback.
namespace corvec::matrix {

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

namespace limits {

// From this condition number on (rcond = 2⁻⁵¹), rounding the entries can make a matrix singular.
inline constexpr double kSingular = 0.5 / kEpsilon;

// Refinement converges if each correction is at most this fraction of the one before, as in
// xGESVXX.
inline constexpr double kContraction = 0.5;

// A bound on the forward error, condition times backward error, below which it is sure to.
inline constexpr double kSafeError = 1e-3;

// A backward error above this shows that the factors have grown.
inline constexpr double kStableError = 1e6 * kEpsilon;

// A random right-hand side that a solve amplifies by less shows a matrix of order 100 to be well
// conditioned, but for a chance orthogonality to ten digits. Most solves need no other estimate.
inline constexpr double kWellConditioned = 3e4;

// If an estimate above the first falls by the second under a better scaling, zeros have hidden the
// units from equilibration. The pivots were then chosen badly, and the determinant has lost digits.
inline constexpr double kIllConditioned = 1e8, kHiddenScale = 1e4;

// In the fallback, a matched entry stays the pivot if it is this fraction of its column's largest.
// At 1, the ties that the matching's scaling leaves would undo the matching.
inline constexpr double kStrictPivot = 0.25;

}  // namespace limits

// Overwrites x with A⁻¹·x or A⁻ᵀ·x.
using Solve = std::function<void(bool transposed, double* x)>;

// Fills x with numbers of either sign and of size 0.5 to 1, which follow no pattern.
void fill_probe(size_t n, double* x, unsigned seed = 0);

// Estimates the 1-norm of the matrix by which `apply` multiplies, from below, by the method of
// Hager and Higham (LAPACK's xLACN2).
double estimate_norm(size_t n, const Solve& apply);

struct Conditioning {
  double condition = INFINITY;
  double backward_error = INFINITY;  // normwise, of a solve without refinement
  bool is_regular = false;
  bool needs_refinement = true;
  bool is_badly_scaled = false;

  bool is_stable() const { return backward_error <= limits::kStableError; }
};

// The check, which changes nothing. `solve` uses factors of A, and A's rows are equilibrated.
// Without `tests_scaling`, it looks for a better scaling only if A may be singular.
Conditioning check_factors(const Rows& a, const Solve& solve, bool tests_scaling = false);

// A matrix as it is handed to a factorisation.
struct Scaled {
  Scaling scaling;
  Buffer<double> values;     // empty if the scaling is
  Buffer<int32_t> matching;  // in the fallback, the column of a large entry for each row

  bool is_fallback() const { return !matching.empty(); }
  Rows rows(const Rows& a) const { return scaling.empty() ? a : a.with_values(values.data()); }
};

struct Checked : Scaled, Conditioning {};

// Has the equilibrated matrix factored, and checks the factors. If they fail, the fallback takes
// the scaling of assignment.h, and `factor` must then factor the transpose: a matrix whose factors
// grow under exchanges of rows seldom does so under exchanges of columns. `factor` returns false if
// there is nothing to solve with, and `solve` uses its latest factors.
Checked factor_checked(const Rows& a, const std::function<bool(const Scaled&)>& factor,
                       const Solve& solve);

}  // namespace corvec::matrix
