#include <cmath>
#include <numeric>

#include "matrix/balance.h"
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
    if (factor[k * n + k] != 0 && std::abs(factor[k * n + k]) < std::numeric_limits<double>::min())
      return true;
  }
  return false;
}

// Returns the permutation's sign.
int eliminate(size_t n, const double* a, double* factor, int32_t* permutation) {
  Scratch<int32_t, 128> swaps(n);
  if (n > kSmallOrder) {
    transpose(n, n, a, factor);
    eliminate_by_panels(n, {factor, n}, swaps.data());
  }
  if (n <= kSmallOrder || !has_finite_diagonal(n, factor) || has_tiny_pivot(n, factor)) {
    transpose(n, n, a, factor);
    eliminate_unblocked(n, factor, swaps.data());
    if (!has_finite_diagonal(n, factor)) fail("ERR_OVERFLOW", "the factors overflow");
  }
  int sign = 1;
  std::iota(permutation, permutation + n, 0);
  for (size_t k = 0; k < n; ++k) {
    const auto other = static_cast<size_t>(swaps[k] - 1);
    std::swap(permutation[k], permutation[other]);
    if (other != k) sign = -sign;
  }
  return sign;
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
    found.sign = eliminate(n, a, factor, permutation);
    const double condition = estimate_condition(n, solve, norm);
    found.needs_refining = condition > 1;
    if (condition < kSolvable) return found;
  }
  require_finite({a, n * n}, n, "the matrix");
  const Rows rows{n, n, a};
  const auto factor_scaled = [&](const Scaling& scaling) {
    found.sign = eliminate(n, scaled_copy(rows, scaling).data(), factor, permutation);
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
