// The steps of LAPACK's xGEEV: balancing, reduction to Hessenberg form, the QR algorithm to real
// Schur form, and back substitution for the vectors. Undoing the balancing can blow up a vector's
// errors (Watkins, "A case where balancing is harmful", 2006), so each residual is checked. The
// fallback is inverse iteration without balancing, which leaves the values as they are.
#include "matrix/eigen/general.h"

#include <cmath>
#include <numeric>

#include "matrix/condition.h"
#include "matrix/layout.h"
#include "matrix/product.h"
#include "runtime/blas/fortran.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

// Writes re + i·sign·im into column k, turned so that its first entry of the largest size is
// positive.
void store_vector(size_t n, const double* re, const double* im, double sign, size_t k,
                  Parts vectors) {
  const auto imaginary = [&](size_t i) { return sign == 0 ? 0 : sign * im[i]; };
  const auto square = [&](size_t i) { return re[i] * re[i] + imaginary(i) * imaginary(i); };
  size_t lead = 0;
  for (size_t i = 1; i < n; ++i) lead = square(i) > square(lead) * (1 + 1e-8) ? i : lead;
  const double size = std::sqrt(square(lead)), c = re[lead] / size, s = imaginary(lead) / size;
  for (size_t i = 0; i < n; ++i) {
    vectors.real[i * n + k] = re[i] * c + imaginary(i) * s + 0.0;
    vectors.imaginary[i * n + k] = i == lead ? 0 : imaginary(i) * c - re[i] * s + 0.0;
  }
}

// Eigenvectors are columns, as LAPACK gives them. A conjugate pair shares two: the real part, and
// then the first one's imaginary part.
struct Values {
  Buffer<double> re, im;

  size_t columns_at(size_t j) const { return im[j] == 0 ? 1 : 2; }
};

// A = D·Q·H·Qᵀ·D⁻¹, where D is a permutation and, with `balances`, a scaling.
struct Hessenberg {
  Hessenberg(size_t order, const double* a, bool balances, bool has_q)
      : n(order), job(balances ? 'B' : 'P'), h(transposed(n, n, a)), d(n), work(128 * n + 8192) {
    Buffer<double> tau(n);
    (void)lapack::dgebal(job, n, h.data(), n, &low, &high, d.data());
    (void)lapack::dgehrd(n, low, high, h.data(), n, tau.data(), work.data(), work.size());
    if (!has_q) return;
    q = h;
    (void)lapack::dorghr(n, low, high, q.data(), n, tau.data(), work.data(), work.size());
  }

  // Overwrites H with its Schur form, even without Q, since LAPACK's shortcut rounds differently.
  Values find_values() {
    Values values{Buffer<double>(n), Buffer<double>(n)};
    if (lapack::dhseqr('S', q.empty() ? 'N' : 'V', n, low, high, h.data(), n, values.re.data(),
                       values.im.data(), q.data(), n, work.data(), work.size()) != 0)
      fail("ERR_NO_CONVERGENCE", "the eigenvalues did not converge");
    return values;
  }

  // Turns eigenvectors of H into unit eigenvectors of A.
  Buffer<double> transform_back(const Values& values, const Buffer<double>& vectors) const {
    Buffer<double> v(n * n);
    blas::gemm(n, n, n, 1, {q.data(), n}, {vectors.data(), n}, 0, {v.data(), n});
    (void)lapack::dgebak(job, 'R', n, low, high, d.data(), n, v.data(), n);
    for (size_t j = 0; j < n; j += values.columns_at(j)) {
      const std::span<double> own(&v[j * n], values.columns_at(j) * n);
      const double length = vector::norm(Doubles(own));
      for (double& entry : own) entry /= length;
    }
    return v;
  }

  size_t n;
  char job;
  blas::Int low = 0, high = 0;
  Buffer<double> h, d, q, work;
};

// The check: ‖A·v − λ·v‖∞ for each vector, at the place of its first column.
Buffer<double> residuals_of(size_t n, const double* a, const Values& values, const double* v) {
  Buffer<double> residuals(n * n), norms(n, 0.0);
  for (size_t j = 0; j < n; ++j) {
    const double *own = v + j * n, im = values.im[j];
    const double* partner = im == 0 ? own : (im > 0 ? own + n : own - n);
    for (size_t i = 0; i < n; ++i) residuals[j * n + i] = values.re[j] * own[i] - im * partner[i];
  }
  multiply<double>(n, n, n, 1, {v, n}, {a, n, true}, -1, residuals.data(), n);
  for (size_t j = 0; j < n; j += values.columns_at(j))
    norms[j] = max_norm(values.columns_at(j) * n, &residuals[j * n]);
  return norms;
}

Buffer<double> iterate_inversely(size_t n, const double* a, Values values) {
  const Hessenberg r(n, a, false, true);
  Buffer<double> vectors(n * n), work((n + 2) * n);
  Buffer<blas::Int> selected(n, 1), failures(n);
  blas::Int count = 0;
  // A vector that does not converge is the last iterate, which the caller checks.
  (void)lapack::dhsein('R', 'N', 'N', selected.data(), n, r.h.data(), n, values.re.data(),
                       values.im.data(), nullptr, 1, vectors.data(), n, n, &count, work.data(),
                       nullptr, failures.data());
  return r.transform_back(values, vectors);
}

Buffer<double> find_vectors(const double* a, Hessenberg& schur, const Values& values) {
  const size_t n = schur.n;
  Buffer<double> v(n * n);
  blas::Int count = 0;
  (void)lapack::dtrevc('R', 'A', nullptr, n, schur.h.data(), n, nullptr, 1, v.data(), n, n, &count,
                       schur.work.data());
  v = schur.transform_back(values, v);
  const Buffer<double> residuals = residuals_of(n, a, values, v.data());
  const double limit = 100 * kEpsilon * n * largest_magnitude({a, n * n});
  if (std::ranges::max(residuals) <= limit) return v;
  const Buffer<double> others = iterate_inversely(n, a, values);
  const Buffer<double> other_residuals = residuals_of(n, a, values, others.data());
  for (size_t j = 0; j < n; ++j) {
    if (residuals[j] > std::max(limit, other_residuals[j]))
      std::copy_n(&others[j * n], values.columns_at(j) * n, &v[j * n]);
  }
  return v;
}

}  // namespace

void general_eigen(size_t n, const double* a, Parts values, Parts vectors) {
  if (n == 0) return;
  const bool has_vectors = vectors.real != nullptr;
  // As in xGEEV, the largest entry is brought far enough from the ends of the range.
  const int wanted = unit_exponent(largest_magnitude({a, n * n}));
  const int exponent = wanted - std::clamp(wanted, -450, 450);
  Buffer<double> scaled(n * n);
  for (size_t k = 0; k < n * n; ++k) scaled[k] = times_power(a[k], exponent);
  Hessenberg reduced(n, scaled.data(), true, has_vectors);
  const Values found = reduced.find_values();
  const Buffer<double> right =
      has_vectors ? find_vectors(scaled.data(), reduced, found) : Buffer<double>();
  const Buffer<double>&re = found.re, &im = found.im;
  if (!std::isfinite(
          times_power(std::max(largest_magnitude(re), largest_magnitude(im)), -exponent)))
    fail("ERR_OVERFLOW", "the eigenvalues overflow");
  Buffer<size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t i, size_t j) {
    return std::pair(re[i], im[i]) < std::pair(re[j], im[j]);
  });
  for (size_t k = 0; k < n; ++k) {
    const size_t j = order[k];
    values.real[k] = times_power(re[j], -exponent);
    values.imaginary[k] = times_power(im[j], -exponent);
    if (!has_vectors) continue;
    const double* first = &right[(im[j] < 0 ? j - 1 : j) * n];
    store_vector(n, first, first + n, im[j] == 0 ? 0 : std::copysign(1.0, im[j]), k, vectors);
  }
}

}  // namespace corvec::matrix
