#include <cmath>

#include "matrix/factors.h"
#include "matrix/kernels.h"
#include "matrix/layout.h"
#include "runtime/lapack.h"

namespace corvec::matrix {
namespace {

// Up to this order the matrix stays in the cache, where kernels without packing are the quickest.
constexpr size_t kCachedOrder = 192;
constexpr size_t kPanel = 4;

// Finishes the columns [begin, end), which have had the updates from all earlier ones.
size_t finish_columns(size_t n, size_t begin, size_t end, double* a, size_t stride) {
  for (size_t k = begin; k < end; ++k) {
    double* column = a + k * stride;
    if (!(column[k] > 0)) return k;
    column[k] = std::sqrt(column[k]);
    const double reciprocal = 1 / column[k];
    for (size_t i = k + 1; i < n; ++i) column[i] *= reciprocal;
    for (size_t j = k + 1; j < end; ++j) {
      const double factor = column[j];
      for (size_t i = j; i < n; ++i) a[j * stride + i] -= factor * column[i];
    }
  }
  return n;
}

size_t cholesky_by_panels(size_t n, double* a, size_t stride) {
  for (size_t begin = 0; begin < n; begin += kPanel) {
    const size_t width = std::min(kPanel, n - begin);
    double* corner = a + begin * stride + begin;
    // The product also covers the panel's entries above the diagonal, which are put back.
    double above[kPanel][kPanel];
    for (size_t j = 1; j < width; ++j) {
      for (size_t i = 0; i < j; ++i) above[j][i] = std::exchange(corner[j * stride + i], 0);
    }
    if (begin > 0) {
      kernels().multiply(width, n - begin, begin, -1, a + begin, 1, stride, a + begin, stride, 1,
                         corner, stride);
    }
    for (size_t j = 1; j < width; ++j) std::copy_n(above[j], j, corner + j * stride);
    if (const size_t k = finish_columns(n, begin, begin + width, a, stride); k < n) return k;
  }
  return n;
}

void clear_upper(size_t n, double* a) {
  for (size_t j = 1; j < n; ++j) std::fill_n(a + j * n, j, 0.0);
}

// dpstrf stops at the first small pivot without looking at what is left.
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

}  // namespace

size_t cholesky_in_place(size_t n, double* a, size_t stride) {
  if (n <= kSmallOrder) return finish_columns(n, 0, n, a, stride);
  if (n <= kCachedOrder) return cholesky_by_panels(n, a, stride);
  const lapack::Int order = blas::to_int(n);
  const lapack::Int leading = blas::stride(stride);
  const auto failed =
      static_cast<size_t>(lapack::run("dpotrf", n * (n / 3.0) * n, [&](lapack::Int* info) {
        LAPACK_dpotrf("L", &order, a, &leading, info);
      }));
  // OpenBLAS lets a NaN pivot pass.
  for (size_t k = 0; k < n; ++k) {
    if (k + 1 == failed || !(a[k * stride + k] > 0)) return k;
  }
  return n;
}

size_t factor_cholesky(size_t n, const double* packed, double tolerance, double* factor) {
  unpack_lower(n, packed, factor);
  const size_t failed = cholesky_in_place(n, factor, n);
  for (size_t k = 0; k < failed; ++k) {
    const double root = factor[k * n + k];
    if (!(root * root > tolerance * packed[packed_column(n, k) + k])) return k;
  }
  return failed;
}

size_t factor_pivoted_cholesky(size_t n, const double* packed, double tolerance, double* factor,
                               int32_t* permutation) {
  if (n == 0) return 0;
  unpack_lower(n, packed, factor);
  double largest = 0;
  for (size_t k = 0; k < n; ++k) largest = std::max(largest, factor[k * n + k]);
  const lapack::Int order = blas::to_int(n);
  const double least_pivot = tolerance * largest;
  lapack::Int found = 0;
  Buffer<double> work(2 * n);
  (void)lapack::run("dpstrf", n * (n / 3.0) * n, [&](lapack::Int* info) {
    LAPACK_dpstrf("L", &order, factor, &order, permutation, &found, &least_pivot, work.data(),
                  info);
  });
  for (size_t k = 0; k < n; ++k) --permutation[k];
  const auto rank = static_cast<size_t>(found);
  require_negligible_rest(n, rank, packed, factor, permutation, 2 * least_pivot + 1e-12 * largest);
  clear_upper(n, factor);
  std::fill(factor + rank * n, factor + n * n, 0.0);
  for (size_t k = rank; k < n; ++k) factor[k * n + k] = 1;
  return rank;
}

void cholesky_congruence(size_t n, const double* factor, bool inverse, const double* s,
                         double* packed) {
  Buffer<double> full(n * n);
  unpack(n, s, full.data());
  const blas::Triangle lower{{factor, n}};
  const auto routine = inverse ? blas::trsm : blas::trmm;
  routine(CblasLeft, inverse ? lower : lower.t(), n, n, {full.data(), n});
  routine(CblasRight, inverse ? lower.t() : lower, n, n, {full.data(), n});
  pack(n, full.data(), packed, Part::mean);
}

}  // namespace corvec::matrix
