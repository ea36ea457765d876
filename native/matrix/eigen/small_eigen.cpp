// Householder reduction and implicit QR steps with Wilkinson's shift, without LAPACK's set-up.
#include <algorithm>
#include <cmath>

#include "matrix/eigen/eigen.h"
#include "matrix/factors.h"

namespace corvec::matrix {
namespace {

// Not std::hypot, whose current version needs glibc 2.35.
double tiny_length(double a, double b) {
  constexpr double kScale = 0x1p600;
  return std::sqrt(a * kScale * (a * kScale) + b * kScale * (b * kScale)) / kScale;
}

// Far below the rounding errors of a matrix whose entries are near 1, and far above underflow.
constexpr double kNegligible = 1e-40;

// Applies I − tau·v·vᵀ to the entries from `first` on of each column from `first` on.
void reflect_columns(size_t n, size_t first, double tau, const double* v, double* z) {
  for (double* column = z + first * n; column < z + n * n; column += n) {
    double dot = 0;
    for (size_t i = first; i < n; ++i) dot += v[i] * column[i];
    for (size_t i = first; i < n; ++i) column[i] -= tau * dot * v[i];
  }
}

void reduce_small(size_t n, double* a, double* d, double* e, double* taus) {
  for (size_t k = 0; k < n; ++k) {
    double* __restrict v = a + k * n;
    const size_t first = k + 1;
    d[k] = v[k];
    e[k] = first < n ? v[first] : 0;
    taus[k] = 0;
    double rest = 0;
    for (size_t i = first + 1; i < n; ++i) rest += v[i] * v[i];
    if (rest < kNegligible * kNegligible) continue;
    e[k] = -std::copysign(std::sqrt(v[first] * v[first] + rest), v[first]);
    v[first] -= e[k];
    const double tau = taus[k] = -1 / (e[k] * v[first]);
    double w[kSmallEigenOrder];
    double along = 0;
    for (size_t j = first; j < n; ++j) {
      double dot = 0;
      for (size_t i = first; i < n; ++i) dot += a[j * n + i] * v[i];
      w[j] = tau * dot;
      along += w[j] * v[j];
    }
    for (size_t i = first; i < n; ++i) w[i] -= tau / 2 * along * v[i];
    for (size_t j = first; j < n; ++j) {
      for (size_t i = first; i < n; ++i) a[j * n + i] -= v[i] * w[j] + w[i] * v[j];
    }
  }
}

void rotate(size_t n, double c, double s, double* __restrict x, double* __restrict y) {
  for (size_t i = 0; i < n; ++i) {
    const double old = x[i];
    x[i] = c * old + s * y[i];
    y[i] = c * y[i] - s * old;
  }
}

// Chases a bulge down the unreduced block [low, high].
void qr_step(size_t n, size_t low, size_t high, double* d, double* e, double* z) {
  const double half = (d[high - 1] - d[high]) / 2;
  const double square = e[high - 1] * e[high - 1];
  double x =
      d[low] - d[high] + square / (half + std::copysign(std::sqrt(half * half + square), half));
  double bulge = e[low];
  double diagonal = d[low];
  double off = e[low];
  for (size_t k = low; k < high; ++k) {
    const double squares = x * x + bulge * bulge;
    const double r = squares > 1e-290 ? std::sqrt(squares) : tiny_length(x, bulge);
    const double c = r == 0 ? 1 : x / r;
    const double s = r == 0 ? 0 : bulge / r;
    if (k > low) e[k - 1] = r;
    const double mixed = (d[k + 1] - diagonal) * s + 2 * c * off;
    d[k] = diagonal + s * mixed;
    diagonal = d[k + 1] - s * mixed;
    x = c * mixed - off;
    bulge = s * e[k + 1];
    off = c * e[k + 1];
    if (z != nullptr) rotate(n, c, s, z + k * n, z + (k + 1) * n);
  }
  d[high] = diagonal;
  e[high - 1] = x;
}

}  // namespace

bool small_eigen(size_t n, double* a, double* values, double* z) {
  if (n == 0) return true;
  double e[kSmallEigenOrder];
  double taus[kSmallEigenOrder];
  reduce_small(n, a, values, e, taus);
  if (z != nullptr) {
    std::fill_n(z, n * n, 0.0);
    for (size_t k = n; k-- > 0;) {
      z[k * n + k] = 1;
      if (taus[k] != 0) reflect_columns(n, k + 1, taus[k], a + k * n, z);
    }
  }
  const auto is_coupled = [&](size_t k) {
    return std::abs(e[k]) >
           kEpsilon / 2 * (std::abs(values[k]) + std::abs(values[k + 1])) + kNegligible;
  };
  size_t steps = 0;
  for (size_t high = n - 1; high > 0; --high) {
    while (is_coupled(high - 1)) {
      size_t low = high - 1;
      while (low > 0 && is_coupled(low - 1)) --low;
      if (low > 0) e[low - 1] = 0;
      if (++steps > 10 * n) return false;
      qr_step(n, low, high, values, e, z);
    }
  }
  for (size_t k = 0; k + 1 < n; ++k) {
    const size_t least = std::min_element(values + k, values + n) - values;
    if (least == k) continue;
    std::swap(values[k], values[least]);
    if (z != nullptr) std::swap_ranges(z + k * n, z + (k + 1) * n, z + least * n);
  }
  return true;
}

}  // namespace corvec::matrix
