#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/lapack.h"

namespace corvec::matrix {
namespace {

// Eliminates T with row swaps, and compares each pivot with the terms that cancelled on its way.
size_t find_lost_pivot(size_t n, const double* lower, const double* diagonal, const double* off) {
  Buffer<double> noise(n, 0.0);
  for (size_t j = 0; j < n; ++j) {
    const double weight =
        std::abs(diagonal[j]) + std::abs(off[j]) + (j > 0 ? std::abs(off[j - 1]) : 0);
    for (size_t i = j + 1; i < n; ++i) noise[i] += lower[j * n + i] * weight * lower[j * n + i];
  }
  double pivot = diagonal[0];
  double beside = off[0];
  double error = 0;
  for (size_t k = 0;; ++k) {
    error += noise[k];
    if (std::max(std::abs(pivot), std::abs(off[k])) <= kEpsilon * n * error) return k;
    if (k + 1 == n) return n;
    if (std::abs(pivot) >= std::abs(off[k])) {
      const double term = off[k] / pivot * beside;
      pivot = diagonal[k + 1] - term;
      beside = off[k + 1];
      error = std::abs(term);
    } else {
      const double ratio = pivot / off[k];
      pivot = beside - ratio * diagonal[k + 1];
      beside = -ratio * off[k + 1];
      error = std::abs(ratio * diagonal[k + 1]);
    }
  }
}

}  // namespace

size_t factor_indefinite(size_t n, const double* packed, bool aasen, double* factor,
                         int32_t* permutation, double* band) {
  if (n == 0) return 0;
  const double scale = unit_scale(largest_magnitude({packed, packed_length(n)}));
  std::fill_n(factor, n * n, 0.0);
  unpack_lower(n, packed, factor, scale);
  double* off = band + n;
  const lapack::Int order = blas::to_int(n);
  Buffer<lapack::Int> swaps(n, 1);
  const auto factorize = [&](double* work, lapack::Int* length, lapack::Int* info) {
    if (aasen)
      return LAPACK_dsytrf_aa("L", &order, factor, &order, swaps.data(), work, length, info);
    LAPACK_dsytrf_rk("L", &order, factor, &order, off, swaps.data(), work, length, info);
  };
  if (n > 1) (void)lapack::run_with_workspace("dsytrf", n * (n / 3.0) * n, factorize);

  off[n - 1] = 0;
  for (size_t k = 0; k < n; ++k) band[k] = factor[k * n + k];
  if (aasen) {
    // LAPACK keeps column k of L in column k - 1, below T.
    for (size_t k = n - 1; k > 0; --k) {
      off[k - 1] = factor[(k - 1) * n + k];
      std::copy(factor + (k - 1) * n + k, factor + k * n, factor + k * n + k);
    }
    std::fill_n(factor, n, 0.0);
  }
  std::iota(permutation, permutation + n, 0);
  for (size_t k = 0; k < n; ++k) {
    factor[k * n + k] = 1;
    std::swap(permutation[k], permutation[std::abs(swaps[k]) - 1]);
  }
  const size_t lost = find_lost_pivot(n, factor, band, off);
  for (size_t k = 0; k < 2 * n; ++k) {
    band[k] /= scale;
    if (!std::isfinite(band[k]))
      fail("ERR_OVERFLOW", "the factors overflow; scale the matrix down");
  }
  return lost;
}

}  // namespace corvec::matrix
