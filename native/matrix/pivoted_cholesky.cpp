// Cholesky with diagonal pivoting, blocked as in LAPACK's xPSTRF (Lucas, 2004).
#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/pivoting.h"
#include "matrix/rank.h"
#include "runtime/error.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

// Takes the largest diagonal entry first. Returns how many pivots were above `least`.
size_t eliminate(size_t n, blas::Out a, double least, int32_t* permutation) {
  Buffer<double> diagonal(n);
  for (size_t start = 0; start < n; start += kPivotPanel) {
    jobs::stop_if_cancelled();
    const size_t end = std::min(n, start + kPivotPanel);
    for (size_t i = start; i < n; ++i) diagonal[i] = a(i, i);
    for (size_t k = start; k < end; ++k) {
      const size_t best = std::max_element(diagonal.begin() + k, diagonal.end()) - diagonal.begin();
      if (!(diagonal[best] > (k == 0 ? 0 : least))) return k;
      swap_symmetric(n, a, k, best, permutation);
      std::swap(diagonal[k], diagonal[best]);
      a(k, k) = std::sqrt(diagonal[k]);
      blas::gemm(n - k - 1, 1, k - start, -1, a.at(k + 1, start), a.at(k, start).t(), 1,
                 a.at(k + 1, k));
      blas::scal(n - k - 1, 1 / a(k, k), a.column(k) + k + 1);
      for (size_t i = k + 1; i < n; ++i) diagonal[i] -= a(i, k) * a(i, k);
    }
    blas::syrk(n - end, end - start, -1, a.at(end, start), 1, a.at(end, end));
  }
  return n;
}

// The elimination stops at the first small pivot without looking at what is left.
void require_negligible_rest(size_t n, size_t rank, const double* packed, const double* factor,
                             const int32_t* permutation, double limit) {
  const size_t rest = n - rank;
  Buffer<double> explained(rest * rest, 0.0);
  blas::syrk(rest, rank, 1, {factor + rank, n}, 0, {explained.data(), rest});
  for (size_t j = 0; j < rest; ++j) {
    for (size_t i = j; i < rest; ++i) {
      const auto [low, high] = std::minmax(permutation[rank + i], permutation[rank + j]);
      const double left = packed[packed_column(n, low) + high] - explained[j * rest + i];
      if (std::abs(left) <= limit) continue;
      fail("ERR_NOT_POSITIVE_SEMIDEFINITE", "the matrix is not positive semidefinite: at pivot ",
           rank, ", entry (", high, ", ", low, ") is left as ", left);
    }
  }
}

size_t factor_as_given(size_t n, const double* packed, double tolerance, double* factor,
                       int32_t* permutation) {
  unpack_lower(n, packed, factor);
  double largest = 0;
  for (size_t k = 0; k < n; ++k) largest = std::max(largest, factor[k * n + k]);
  const double least_pivot = tolerance * largest;
  std::iota(permutation, permutation + n, 0);
  const size_t rank = eliminate(n, {factor, n}, least_pivot, permutation);
  require_negligible_rest(n, rank, packed, factor, permutation, 2 * least_pivot + 1e-12 * largest);
  for (size_t j = 1; j < rank; ++j) std::fill_n(factor + j * n, j, 0.0);
  std::fill(factor + rank * n, factor + n * n, 0.0);
  for (size_t k = rank; k < n; ++k) factor[k * n + k] = 1;
  return rank;
}

}  // namespace

size_t factor_pivoted_cholesky(size_t n, const double* packed, double tolerance, double* factor,
                               int32_t* permutation) {
  if (tolerance >= 0) return factor_as_given(n, packed, tolerance, factor, permutation);
  tolerance = pivot_tolerance(n, n);
  Buffer<int> halves(n), present;
  for (size_t k = 0; k < n; ++k) {
    const double entry = packed[packed_column(n, k) + k];
    halves[k] = entry > 0 ? exponent_of(entry) >> 1 : 0;
    if (entry > 0) present.push_back(halves[k]);
  }
  if (spread_of(present) <= kNegligibleSpread / 2)
    return factor_as_given(n, packed, tolerance, factor, permutation);
  Buffer<double> scaled(packed_length(n));
  for (size_t j = 0, p = 0; j < n; ++j) {
    for (size_t i = j; i < n; ++i, ++p) scaled[p] = times_power(packed[p], -halves[i] - halves[j]);
  }
  size_t rank = 0;
  try {
    rank = factor_as_given(n, scaled.data(), tolerance, factor, permutation);
  } catch (const Error&) {
    // The fallback: small diagonal entries may be rounding errors of the large ones, not other
    // units.
    return factor_as_given(n, packed, tolerance, factor, permutation);
  }
  for (size_t j = 0; j < rank; ++j) {
    for (size_t i = j; i < n; ++i)
      factor[j * n + i] = times_power(factor[j * n + i], halves[permutation[i]]);
  }
  return rank;
}

}  // namespace corvec::matrix
