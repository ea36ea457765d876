#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "matrix/judge.h"
#include "runtime/blas/routines.h"

// Triangular factorisations. Factors are column-major and n×n; right-hand sides are row-major.
// Row k of a permuted matrix is row permutation[k] of the original.
namespace corvec::matrix {

using std::size_t;

// Up to this order, plain loops beat LAPACK's set-up.
inline constexpr size_t kSmallOrder = 16;

// A pivot below this has a reciprocal near overflow, so it must be divided by, which BLAS won't.
inline constexpr double kTinyPivot = 1e-290;

struct Findings {
  size_t singular_pivot;  // the weakest if the matrix is singular, and otherwise n
  bool needs_refining = false;
  int sign = 1;
  Scaling scaling{};  // empty, or that of the matrix that was factored
};

// P·A = L·U for the scaled form of a row-major A. L's unit diagonal is not stored.
Findings factor_lu(size_t n, const double* a, double* factor, int32_t* permutation);

// Turns those factors into A's own.
void unscale_lu(size_t n, const Scaling& scaling, const int32_t* permutation, double* factor);

// Estimates the 1-norm condition number from the factors and A's 1-norm.
double lu_condition(size_t n, const double* factor, double norm);

// Overwrites a lower triangle with L. Returns the first pivot that is not positive, or n.
size_t cholesky_in_place(size_t n, double* a, size_t stride);

// The same from a finite, packed matrix. A pivot up to tolerance·S(k, k) counts as zero.
size_t factor_cholesky(size_t n, const double* packed, double tolerance, double* factor);

// The weakest pivot if S, which has this factor, is singular at unit diagonal; and otherwise n.
size_t judge_cholesky(size_t n, const double* packed, const double* factor);

// P·S·Pᵀ = L·Lᵀ, with the columns from the rank on replaced by the identity's. Returns the rank:
// the pivots above tolerance·max S(k, k). A negative tolerance asks for the default, which is taken
// at unit diagonal. Throws unless S is positive semidefinite.
size_t factor_pivoted_cholesky(size_t n, const double* packed, double tolerance, double* factor,
                               int32_t* permutation);

// packed = L⁻¹·S·L⁻ᵀ, or Lᵀ·S·L.
void cholesky_congruence(size_t n, const double* factor, bool inverse, const double* s,
                         double* packed);

// P·S·Pᵀ = L·T·Lᵀ, with T's diagonal and subdiagonal in `band` (2n). T is tridiagonal by Aasen's
// method, and block diagonal otherwise.
Findings factor_indefinite(size_t n, const double* packed, bool aasen, double* factor,
                           int32_t* permutation, double* band);

// Every solve and triangular product is a sequence of these. lib/matrix/triangular.ts has them too.
enum class Stage {
  permute,
  unpermute,
  solve_lower,
  solve_unit_lower,
  solve_lower_transposed,
  solve_upper,
  times_lower,
  times_lower_transposed,
  solve_band,
  project  // requires the rows from the rank on to be negligible, and clears them
};

inline constexpr Stage kIndefiniteSolve[] = {Stage::permute, Stage::solve_lower, Stage::solve_band,
                                             Stage::solve_lower_transposed, Stage::unpermute};

struct Factors {
  size_t n;
  const double* triangles;
  const int32_t* permutation = nullptr;
  const double* band = nullptr;
  size_t rank = n;
  const double* matrix =
      nullptr;  // row-major; given if the stages solve with it and must be refined
};

void apply_stage(const Factors& factors, Stage stage, size_t width, double* x);

// Throws ERR_OVERFLOW unless all are finite.
void require_no_overflow(std::span<const double> results);

// Transforms the n×width matrix x in place, and checks the result.
void apply(const Factors& factors, std::span<const Stage> stages, size_t width, double* x);

// One-shot solves, in place. They throw for a matrix that is singular or not finite.
void solve_general(size_t n, const double* a, size_t width, double* x);
void solve_symmetric(size_t n, const double* packed, size_t width, double* x);

// `out` may be `a`, and stays as it was if the matrix is singular.
void invert(size_t n, const double* a, double* out);

}  // namespace corvec::matrix
