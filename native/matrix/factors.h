#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "matrix/condition.h"
#include "matrix/refinement.h"
#include "runtime/blas/routines.h"

// Triangular factorisations. Factors are column-major and n×n; right-hand sides are row-major.
// Row k of a permuted matrix is row permutation[k] of the original.
namespace corvec::matrix {

using std::size_t;

// Up to this order, plain loops beat LAPACK's set-up.
inline constexpr size_t kSmallOrder = 16;

// A pivot below this has a reciprocal near overflow, so it must be divided by, which BLAS won't.
inline constexpr double kTinyPivot = 1e-290;

// Overwrites a lower triangle with L. Returns the first pivot that is not positive, or n.
size_t cholesky_in_place(size_t n, double* a, size_t stride);

// The same from a finite, packed matrix. A pivot up to tolerance·S(k, k) counts as zero.
size_t factor_cholesky(size_t n, const double* packed, double tolerance, double* factor);

// The weakest pivot if S, which has this factor, is singular by condition.h; and otherwise n.
size_t check_cholesky(size_t n, const double* packed, const double* factor);

// P·S·Pᵀ = L·Lᵀ, with the columns from the rank on replaced by the identity's. Returns the rank:
// the pivots above tolerance·max S(k, k). A negative tolerance asks for the default, which is taken
// at unit diagonal. Throws unless S is positive semidefinite.
size_t factor_pivoted_cholesky(size_t n, const double* packed, double tolerance, double* factor,
                               int32_t* permutation);

// packed = L⁻¹·S·L⁻ᵀ, or Lᵀ·S·L.
void cholesky_congruence(size_t n, const double* factor, bool inverse, const double* s,
                         double* packed);

// Every solve and triangular product is a sequence of these. lib/matrix/triangular.ts has them too.
enum class Stage {
  permute,
  unpermute,
  solve_lower,
  solve_unit_lower,
  solve_lower_transposed,
  solve_upper,
  solve_upper_transposed,
  solve_unit_lower_transposed,
  times_lower,
  times_lower_transposed,
  solve_band,
  project  // requires the rows from the rank on to be negligible, and clears them
};

using Stages = std::span<const Stage>;

// The stages that solve with a matrix, or with its transpose, from its LU factors.
Stages lu_stages(bool transposed);

inline constexpr Stage kCholeskySolve[] = {Stage::solve_lower, Stage::solve_lower_transposed};

struct Factors {
  size_t n;
  const double* triangles;
  const int32_t* permutation = nullptr;
  const double* band = nullptr;
  size_t rank = n;
  const double* matrix = nullptr;  // row-major and scaled; given if solves must be refined
  Scaling scaling{};               // which the matrix had when it was factored
};

// These transform the n×width matrix x in place, which may overflow. Only the second takes account
// of `matrix` and `scaling`.
void apply_stage(const Factors& factors, Stage stage, size_t width, double* x);
void apply(const Factors& factors, Stages stages, size_t width, double* x);

// Throws ERR_OVERFLOW unless all are finite.
void require_no_overflow(std::span<const double> results,
                         const char* message = "the result overflows");
inline constexpr char kHugeFactors[] =
    "the factors overflow; scale the matrix, or call solve on it";

// What `factor_checked` made of a dense matrix. If it scaled the matrix, solves use the LU factors
// here, whatever the caller's method is.
struct Findings : Checked {
  size_t singular_pivot = 0;  // the weakest if the matrix is singular, and otherwise n
  Buffer<double> triangles;
  Buffer<int32_t> permutation;
};

// Prepares to solve with the row-major A. If it is well scaled, `factor` is called, and `solve`
// must then use those factors.
Findings factor_for_solves(size_t n, const double* a, const std::function<void()>& factor,
                           const Solve& solve);

// Solves in place and returns n, or returns a weak pivot if A is singular or too ill-conditioned.
size_t solve_by_lu(size_t n, const double* a, size_t width, double* x,
                   double max_condition = INFINITY);

// The next two prepare the solves, and also leave factors of the matrix in its own units for the
// user to see. Those pass LAPACK's test that the residual is at most 30·n·ε·‖A‖₁, for which it is
// enough that their product of magnitudes, such as |L|·|U|, has a 1-norm below this.
double max_factor_norm(const Rows& a);

// P·A = L·U for a row-major A. L's unit diagonal is not stored.
Findings factor_lu(size_t n, const double* a, double* factor, int32_t* permutation);

// P·S·Pᵀ = L·T·Lᵀ for a row-major S, with T's diagonal and subdiagonal in `band` (2n). T is
// tridiagonal by Aasen's method, and block diagonal otherwise.
Findings factor_indefinite(size_t n, const double* s, bool aasen, double* factor,
                           int32_t* permutation, double* band);

// Estimates the 1-norm condition number of A, from its 1-norm and the LU factors of A or of Aᵀ.
double lu_condition(const Factors& factors, bool of_transpose, double norm);

// One-shot solves, in place. They throw for a matrix that is singular or not finite.
void solve_general(size_t n, const double* a, size_t width, double* x);
void solve_symmetric(size_t n, const double* packed, size_t width, double* x);

// `out` may be `a`, and stays as it was if the matrix is singular.
void invert(size_t n, const double* a, double* out);

}  // namespace corvec::matrix
