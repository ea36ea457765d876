#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/lapack.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

void eliminate_unblocked(size_t n, double* a, int32_t* swaps) {
  for (size_t k = 0; k < n; ++k) {
    double* column = a + k * n;
    size_t best = k;
    for (size_t i = k + 1; i < n; ++i)
      best = std::abs(column[i]) > std::abs(column[best]) ? i : best;
    swaps[k] = static_cast<int32_t>(best + 1);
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

// A pivot is lost when it is no larger than the rounding errors of the terms that cancelled in it.
size_t find_lost_pivot(size_t n, const double* factor) {
  for (size_t k = 0; k < n; ++k) {
    const double* column = factor + k * n;
    const double pivot = std::abs(column[k]);
    // No entry of L exceeds 1, which settles most pivots without a strided pass.
    if (n > kSmallOrder && pivot > kEpsilon * n * k * largest_magnitude({column, k})) continue;
    double noise = 0;
    for (size_t j = 0; j < k; ++j) noise += std::abs(factor[j * n + k] * column[j]);
    if (pivot <= kEpsilon * n * noise) return k;
  }
  return n;
}

}  // namespace

LuInfo factor_lu(size_t n, const double* a, double* factor, int32_t* permutation) {
  Scratch<int32_t, kSmallOrder> swaps(n);
  if (n > kSmallOrder) {
    transpose(n, n, a, factor);
    const lapack::Int order = blas::to_int(n);
    (void)lapack::run("dgetrf", 0.2 * n * n * n, [&](lapack::Int* info) {
      LAPACK_dgetrf(&order, &order, factor, &order, swaps.data(), info);
    });
  }
  if (n <= kSmallOrder || !has_finite_diagonal(n, factor)) {
    transpose(n, n, a, factor);
    eliminate_unblocked(n, factor, swaps.data());
    if (!has_finite_diagonal(n, factor))
      fail("ERR_OVERFLOW", "the factors overflow; scale the matrix down");
  }
  int sign = 1;
  std::iota(permutation, permutation + n, 0);
  for (size_t k = 0; k < n; ++k) {
    const auto other = static_cast<size_t>(swaps[k] - 1);
    std::swap(permutation[k], permutation[other]);
    if (other != k) sign = -sign;
  }
  return {find_lost_pivot(n, factor), sign};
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
  const lapack::Int order = blas::to_int(n);
  Buffer<double> work(4 * n);
  Buffer<lapack::Int> integers(n);
  double reciprocal = 0;
  (void)lapack::run("dgecon", 0, [&](lapack::Int* info) {
    LAPACK_dgecon("1", &order, scaled.data(), &order, &norm, &reciprocal, work.data(),
                  integers.data(), info);
  });
  return 1 / reciprocal;
}

}  // namespace corvec::matrix
