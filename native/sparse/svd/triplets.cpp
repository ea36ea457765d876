//   eigenvectors of AᵀA -> Rayleigh-Ritz on A -> check -> result
//                                                  \-> block Golub-Kahan, and the same check
//
// AᵀA is quick, but its rounding errors hide singular values that are far below the largest. The
// fallback squares nothing. Where neither saves work, the whole SVD is taken.
#include "sparse/svd/triplets.h"

#include <cmath>
#include <limits>

#include "matrix/layout.h"
#include "matrix/reflectors.h"
#include "matrix/svd/svd.h"
#include "runtime/error.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

constexpr struct {
  // Up to so many columns, the whole SVD is the quickest.
  size_t small_order = 16;
  // The rounding errors of a product, in units of ε·√(rows + cols)·‖A‖.
  double rounding = 16;
} kSettings;

// The best triplets whose right vectors lie in the span of `basis`, which is orthonormal.
SingularTriplets rayleigh_ritz(const TallMatrix& a, const Vectors& basis, size_t count) {
  const size_t m = a.rows, n = a.cols, size = basis.size() / n;
  require_memory(24.0 * m * size, "the singular vectors");
  Vectors images(m * size), rotation(size * count), picks(size * count, 0.0);
  a.multiply(false, size, basis.data(), images.data());
  // Read by rows, the images are (A·basis)ᵀ, so left and right change places.
  const matrix::Svd svd(size, m, images.data(), true);
  for (size_t k = 0; k < count; ++k) picks[k * size + k] = 1;
  SingularTriplets found{Vectors(m * count), Buffer<double>(count), Vectors(n * count)};
  for (size_t k = 0; k < count; ++k) found.values[k] = svd.values[k] / svd.scale;
  svd.right().combine(count, picks.data(), {found.u.data(), m});
  svd.left().combine(count, picks.data(), {rotation.data(), size});
  blas::gemm(n, count, size, 1, {basis.data(), n}, {rotation.data(), size}, 0, {found.v.data(), n});
  return found;
}

SingularTriplets triplets_within(const TallMatrix& a, Vectors span) {
  const size_t n = a.cols, count = span.size() / n;
  Vectors basis(span.size()), tau(count);
  matrix::householder_qr(n, count, {span.data(), n}, tau.data()).form(count, {basis.data(), n});
  return rayleigh_ritz(a, basis, count);
}

SingularTriplets from_whole_svd(const TallMatrix& a, size_t count) {
  require_memory(32.0 * a.rows * a.cols, "the whole SVD");
  Vectors identity(a.cols * a.cols, 0.0);
  for (size_t j = 0; j < a.cols; ++j) identity[j * a.cols + j] = 1;
  return rayleigh_ritz(a, identity, count);
}

// Rayleigh-Ritz makes A·v = σ·u hold to rounding, which leaves ‖Aᵀ·u − σ·v‖ to be checked.
bool is_accurate(const TallMatrix& a, const SingularTriplets& t, const TripletAccuracy& accuracy) {
  const size_t n = a.cols;
  Vectors residuals(t.v.size());
  a.multiply(true, t.values.size(), t.u.data(), residuals.data());
  for (size_t k = 0; k < t.values.size(); ++k) {
    blas::axpy(n, -t.values[k], &t.v[k * n], &residuals[k * n]);
    const double residual = vector::norm(Doubles(&residuals[k * n], n));
    if (!(residual <= accuracy.allowed(t.values[k], t.values[0]))) return false;
  }
  return true;
}

std::optional<SingularTriplets> from_gram(const TallMatrix& a, size_t count,
                                          const TripletAccuracy& accuracy) try {
  auto found = triplets_within(a, a.gram_eigenvectors(count, accuracy.tolerance / 4));
  // Squares within ε·‖A‖² of each other may have changed places, which no residual would show.
  const double largest = found.values.front(), least = found.values.back();
  if (2 * kEpsilon * largest * largest > least * accuracy.allowed(least, largest)) return {};
  return found;
} catch (const Error& error) {
  if (std::string_view(error.code()) != "ERR_NO_CONVERGENCE") throw;
  return {};
}

SingularTriplets largest_triplets(const TallMatrix& a, size_t count, double tolerance) {
  if (a.cols <= kSettings.small_order || 2 * count > a.cols) return from_whole_svd(a, count);
  const TripletAccuracy accuracy{
      tolerance, kSettings.rounding * kEpsilon * std::sqrt(static_cast<double>(a.rows + a.cols))};
  auto found = from_gram(a, count, accuracy);
  if (found && is_accurate(a, *found, accuracy)) return std::move(*found);

  if (golub_kahan_room(count) > a.cols) return from_whole_svd(a, count);
  // With a dense matrix, so many products cost about what the whole SVD does.
  const size_t max_products = a.is_dense() ? a.cols : kMaxSparseProducts;
  if (auto span = block_golub_kahan(a, count, accuracy, max_products)) {
    found = triplets_within(a, std::move(*span));
    if (is_accurate(a, *found, accuracy)) return std::move(*found);
  }
  if (a.is_dense()) return from_whole_svd(a, count);
  fail("ERR_NO_CONVERGENCE", "the singular vectors did not converge in ", max_products,
       " products, as their values lie too close to the next ones; raise tolerance");
}

}  // namespace

void write_triplets(const TallMatrix& a, bool is_wide, double factor, double tolerance,
                    TripletOutput out) {
  SingularTriplets found = largest_triplets(a, out.count, tolerance);
  if (is_wide) std::swap(found.u, found.v);
  const size_t m = found.u.size() / out.count, n = found.v.size() / out.count;
  for (size_t k = 0; k < out.count; ++k) {
    out.values[k] = found.values[k] / factor;
    if (std::isinf(out.values[k])) fail("ERR_OVERFLOW", "the largest singular value overflows");
    const Doubles v(&found.v[k * n], n);
    if (vector::max(v) >= -vector::min(v)) continue;
    blas::scal(m, -1, &found.u[k * m]);
    blas::scal(n, -1, &found.v[k * n]);
  }
  matrix::transpose(out.count, m, found.u.data(), out.u);
  matrix::transpose(out.count, n, found.v.data(), out.v);
}

}  // namespace corvec::sparse
