#include <cfloat>
#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/panels.h"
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

// Swaps row k with row swaps[k] − 1, for each k among `pivots`.
void swap_rows(Columns pivots, const int32_t* swaps, size_t cols, blas::Out a) {
  for (size_t j = 0; j < cols; ++j) {
    double* column = a.column(j);
    // The rows are scattered, so the hardware cannot guess them.
    const double* next = a.column(std::min(j + 1, cols - 1));
    for (size_t k = pivots.begin; k < pivots.end; ++k) {
      __builtin_prefetch(next + swaps[k] - 1, 1);
      std::swap(column[k], column[swaps[k] - 1]);
    }
  }
}

void eliminate_by_panels(size_t n, blas::Out a, int32_t* swaps) {
  const size_t width = n <= 160 ? n : (n < 1000 ? 48 : (n < 3000 ? 128 : 192));
  const auto factor = [&](Columns panel) {
    // A zero pivot is found later, with those that are nearly so.
    (void)lapack::dgetrf(n - panel.begin, panel.size(), &a(panel.begin, panel.begin), a.stride,
                         swaps + panel.begin);
    for (size_t k = panel.begin; k < panel.end; ++k) swaps[k] += static_cast<int32_t>(panel.begin);
    return true;
  };
  factor_by_panels({n, n, width}, factor, [&](Columns panel, Columns columns) {
    swap_rows(panel, swaps, columns.size(), a.at(0, columns.begin));
    const blas::Out top = a.at(panel.begin, columns.begin);
    const blas::Triangle lower{a.at(panel.begin, panel.begin), blas::Half::lower,
                               blas::Diagonal::unit};
    blas::trsm(blas::Side::left, lower, panel.size(), columns.size(), top);
    blas::gemm(n - panel.end, columns.size(), panel.size(), -1, a.at(panel.end, panel.begin), top,
               1, a.at(panel.end, columns.begin));
  });
  parallel_for((n - 1) / width, [&](size_t panel) {
    swap_rows({(panel + 1) * width, n}, swaps, width, a.at(0, panel * width));
  });
}

bool has_finite_diagonal(size_t n, const double* factor) {
  for (size_t k = 0; k < n; ++k) {
    if (!std::isfinite(factor[k * n + k])) return false;
  }
  return true;
}

// OpenBLAS multiplies by a pivot's reciprocal, and some versions silently skip a subnormal one.
bool has_tiny_pivot(size_t n, const double* factor) {
  for (size_t k = 0; k < n; ++k) {
    if (factor[k * n + k] != 0 && std::abs(factor[k * n + k]) < DBL_MIN) return true;
  }
  return false;
}

// A pivot is lost when it is no larger than the rounding errors of the terms that cancelled in it.
size_t find_lost_pivot(size_t n, const double* factor) {
  const auto first_among = [=](size_t begin, size_t end) {
    for (size_t k = begin; k < end; ++k) {
      const double* column = factor + k * n;
      const double pivot = std::abs(column[k]);
      // No entry of L exceeds 1, which settles most pivots without a strided pass.
      if (n > kSmallOrder && pivot > kEpsilon * n * k * largest_magnitude({column, k})) continue;
      double noise = 0;
      for (size_t j = 0; j < k; ++j) noise += std::abs(factor[j * n + k] * column[j]);
      if (pivot <= kEpsilon * n * noise) return k;
    }
    return n;
  };
  return parallel_reduce(n, 128, first_among, [](size_t a, size_t b) { return std::min(a, b); });
}

}  // namespace

LuInfo factor_lu(size_t n, const double* a, double* factor, int32_t* permutation) {
  Scratch<int32_t, kSmallOrder> swaps(n);
  if (n > kSmallOrder) {
    transpose(n, n, a, factor);
    eliminate_by_panels(n, {factor, n}, swaps.data());
  }
  if (n <= kSmallOrder || !has_finite_diagonal(n, factor) || has_tiny_pivot(n, factor)) {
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
  Buffer<double> work(4 * n);
  Buffer<blas::Int> integers(n);
  double reciprocal = 0;
  (void)lapack::dgecon('1', n, scaled.data(), n, norm, &reciprocal, work.data(), integers.data());
  return 1 / reciprocal;
}

}  // namespace corvec::matrix
