#include <cmath>
#include <numeric>

#include "matrix/balance.h"
#include "matrix/elimination.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/blas/fortran.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

void eliminate_unblocked(size_t n, double* a, int32_t* swaps) {
  for (size_t k = 0; k < n; ++k) {
    double* column = a + k * n;
    size_t best = k;
    for (size_t i = k + 1; i < n; ++i)
      best = std::abs(column[i]) > std::abs(column[best]) ? i : best;
    swaps[k] = static_cast<int32_t>(best);
    const double pivot = column[best];
    if (pivot == 0) continue;
    for (size_t j = 0; j < n; ++j) std::swap(a[j * n + k], a[j * n + best]);
    for (size_t i = k + 1; i < n; ++i) column[i] /= pivot;
    for (size_t j = k + 1; j < n; ++j) {
      const double above = a[j * n + k];
      for (size_t i = k + 1; i < n; ++i) a[j * n + i] -= above * column[i];
    }
  }
}

bool has_finite_diagonal(size_t n, const double* factor) {
  for (size_t k = 0; k < n; ++k) {
    if (!std::isfinite(factor[k * n + k])) return false;
  }
  return true;
}

// Returns the permutation's sign.
int decompose(size_t n, const double* a, double* factor, int32_t* permutation) {
  Scratch<int32_t, 128> swaps(n);
  transpose(n, n, a, factor);
  if (n <= kSmallOrder) {
    eliminate_unblocked(n, factor, swaps.data());
  } else {
    eliminate(n, n, {factor, n}, swaps.data(), {n});
  }
  if (!has_finite_diagonal(n, factor)) fail("ERR_OVERFLOW", "the factors overflow");
  int sign = 1;
  std::iota(permutation, permutation + n, 0);
  for (size_t k = 0; k < n; ++k) {
    const auto other = static_cast<size_t>(swaps[k]);
    std::swap(permutation[k], permutation[other]);
    if (other != k) sign = -sign;
  }
  return sign;
}

// Whether U is so large beside A's norm that the factors need a closer look.
bool has_grown(size_t n, const double* factor, double norm) {
  constexpr double kUsualGrowth = 100;
  for (size_t j = 7; j < n; ++j) {  // the first columns cannot double that often
    if (largest_magnitude({factor + j * n, j + 1}) > kUsualGrowth * norm) return true;
  }
  return false;
}

size_t weakest_pivot(size_t n, const double* factor) {
  size_t weakest = 0;
  for (size_t k = 1; k < n; ++k)
    weakest = std::abs(factor[k * n + k]) < std::abs(factor[weakest * n + weakest]) ? k : weakest;
  return weakest;
}

}  // namespace

Findings factor_lu(size_t n, const double* a, double* factor, int32_t* permutation) {
  Findings found{n};
  if (n == 0) return found;
  const Factors f{n, factor, permutation};
  const Solve solve = [&f](bool transposed, double* x) {
    if (!transposed) {
      for (const Stage stage : {Stage::permute, Stage::solve_unit_lower, Stage::solve_upper})
        apply_stage(f, stage, 1, x);
      return;
    }
    const blas::In turned{f.triangles, f.n, true};
    blas::trsv({turned, blas::Half::upper}, f.n, x);
    blas::trsv({turned, blas::Half::lower, blas::Diagonal::unit}, f.n, x);
    apply_stage(f, Stage::unpermute, 1, x);
  };
  if (const double norm = balanced_norm(n, a, false); norm > 0) {
    found.sign = decompose(n, a, factor, permutation);
    const double condition = estimate_condition(n, solve, norm);
    found.needs_refining = condition > 1;
    if (condition < kSolvable && !has_grown(n, factor, norm)) return found;
  }
  require_finite({a, n * n}, n, "the matrix");
  const Rows rows{n, n, a};
  const auto factor_scaled = [&](const Scaling& scaling) {
    found.sign = decompose(n, scaled_copy(rows, scaling).data(), factor, permutation);
    return factor[weakest_pivot(n, factor) * (n + 1)] != 0;
  };
  Verdict verdict = judge({rows, false, factor_scaled, solve});
  const bool is_singular = verdict.is_singular();
  return {is_singular ? weakest_pivot(n, factor) : n, !is_singular, found.sign,
          std::move(verdict.scaling)};
}

void unscale_lu(size_t n, const Scaling& s, const int32_t* permutation, double* factor) {
  if (s.row.empty()) return;
  for (size_t j = 0; j < n; ++j) {
    for (size_t i = 0; i < n; ++i) {
      const int exponent = (i > j ? s.row[permutation[j]] : -s.col[j]) - s.row[permutation[i]];
      factor[j * n + i] = times_power(factor[j * n + i], exponent);
    }
  }
  if (vector::find_non_finite(Doubles(factor, n * n)) < n * n)
    fail("ERR_OVERFLOW", "the factors overflow; scale the matrix, or call solve on it");
}

double lu_condition(size_t n, const double* factor, double norm) {
  if (n == 0) return 1;
  if (!std::isfinite(norm) || norm < 0) return INFINITY;
  // dgecon gives up on factors near the limits of the range.
  const double scale = unit_scale(norm);
  Buffer<double> scaled(factor, factor + n * n);
  for (size_t j = 0; j < n; ++j) {
    for (size_t i = 0; i <= j; ++i) scaled[j * n + i] *= scale;
  }
  require_finite(scaled, n, "the factor");
  norm *= scale;
  Buffer<double> work(4 * n);
  Buffer<blas::Int> integers(n);
  double reciprocal = 0;
  (void)lapack::dgecon('1', n, scaled.data(), n, norm, &reciprocal, work.data(), integers.data());
  return 1 / reciprocal;
}

}  // namespace corvec::matrix
