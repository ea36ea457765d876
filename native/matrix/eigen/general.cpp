#include "matrix/eigen/general.h"

#include <cmath>
#include <numeric>

#include "matrix/layout.h"
#include "matrix/product.h"
#include "runtime/blas/fortran.h"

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

// As LAPACK gives them. A conjugate pair shares two columns of `right`: the real part, and then the
// first one's imaginary part.
struct Pairs {
  Buffer<double> re, im, right;
};

Pairs find_pairs(size_t n, const double* a, bool has_vectors, bool balances) {
  Buffer<double> columns = transposed(n, n, a), scales(n);
  Pairs p{Buffer<double>(n), Buffer<double>(n), Buffer<double>(has_vectors ? n * n : 1)};
  const auto solve = [&](double* work, blas::Int length) {
    blas::Int low = 0, high = 0;
    double norm = 0;
    return lapack::dgeevx(balances ? 'B' : 'P', 'N', has_vectors ? 'V' : 'N', 'N', n,
                          columns.data(), n, p.re.data(), p.im.data(), nullptr, 1, p.right.data(),
                          n, &low, &high, scales.data(), &norm, nullptr, nullptr, work, length,
                          nullptr);
  };
  double wanted = 0;
  (void)solve(&wanted, -1);
  Buffer<double> work(std::max(static_cast<size_t>(std::abs(wanted)), 4 * n));
  if (solve(work.data(), blas::Size(work.size()).value) != 0)
    fail("ERR_NO_CONVERGENCE", "the eigenvalues did not converge");
  return p;
}

// Balancing helps in mixed units, but undoing it can blow up the errors of a vector.
bool has_small_residuals(size_t n, const double* a, const Pairs& p) {
  Buffer<double> residuals(n * n);
  for (size_t j = 0; j < n; ++j) {
    const double* own = &p.right[j * n];
    const double* partner = p.im[j] == 0 ? own : (p.im[j] > 0 ? own + n : own - n);
    for (size_t i = 0; i < n; ++i) residuals[j * n + i] = p.re[j] * own[i] - p.im[j] * partner[i];
  }
  multiply<double>(n, n, n, 1, {p.right.data(), n}, {a, n, true}, -1, residuals.data(), n);
  return !(largest_magnitude(residuals) > 1e-13 * n * largest_magnitude({a, n * n}));
}

}  // namespace

void general_eigen(size_t n, const double* a, Parts values, Parts vectors) {
  if (n == 0) return;
  const bool has_vectors = vectors.real != nullptr;
  Pairs pairs = find_pairs(n, a, has_vectors, true);
  if (has_vectors && !has_small_residuals(n, a, pairs)) pairs = find_pairs(n, a, true, false);
  const Buffer<double>&re = pairs.re, &im = pairs.im;
  if (!std::isfinite(largest_magnitude(re) + largest_magnitude(im)))
    fail("ERR_OVERFLOW", "the eigenvalues overflow");
  Buffer<size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t i, size_t j) {
    return std::pair(re[i], im[i]) < std::pair(re[j], im[j]);
  });
  for (size_t k = 0; k < n; ++k) {
    const size_t j = order[k];
    values.real[k] = re[j];
    values.imaginary[k] = im[j];
    if (!has_vectors) continue;
    const double* first = &pairs.right[(im[j] < 0 ? j - 1 : j) * n];
    store_vector(n, first, first + n, im[j] == 0 ? 0 : std::copysign(1.0, im[j]), k, vectors);
  }
}

}  // namespace corvec::matrix
