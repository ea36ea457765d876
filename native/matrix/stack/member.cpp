#include "matrix/stack/member.h"

#include <utility>

#include "matrix/eigen/eigen.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/orthogonal.h"

namespace corvec::matrix::stack {
namespace {

// The default of `SymmetricMatrix.cholesky`.
constexpr double kCholeskyTolerance = 4 * kEpsilon;

bool solve(size_t n, const double* a, size_t width, double* x) {
  return solve_by_lu(n, a, width, x) == n;
}

double sign_of(size_t n, const int32_t* permutation) {
  Buffer<int32_t> rest(permutation, permutation + n);
  double sign = 1;
  for (size_t k = 0; k < n; ++k) {
    for (; rest[k] != static_cast<int32_t>(k); sign = -sign) std::swap(rest[k], rest[rest[k]]);
  }
  return sign;
}

// The product is kept as fraction·2^exponent, so that only the result can overflow.
double determinant(size_t n, const double* a) {
  Buffer<double> triangles(n * n);
  Buffer<int32_t> permutation(n);
  const Findings found = factor_lu(n, a, triangles.data(), permutation.data());
  // As for one matrix, the scaled factors count unless the matrix is singular.
  const bool is_scaled = found.is_regular && !found.scaling.empty();
  const Scaling& scaling = found.scaling;
  if (is_scaled) triangles = found.triangles;
  double fraction = sign_of(n, (is_scaled ? found.permutation : permutation).data());
  int64_t exponent = 0;
  for (size_t k = 0; k < n; ++k) {
    int own = 0, carried = 0;
    fraction = std::frexp(fraction * std::frexp(triangles[k * (n + 1)], &own), &carried);
    exponent += own + carried - (is_scaled ? scaling.row[k] + scaling.col[k] : 0);
  }
  return 0 + std::ldexp(fraction, static_cast<int>(std::clamp<int64_t>(exponent, -2000, 2000)));
}

bool is_symmetric(const Shape& shape, const double* a) {
  const size_t n = shape.rows;
  Scratch<double, 64> sizes(n);
  for (size_t i = 0; i < n; ++i) {
    sizes[i] = std::sqrt(max_norm(n, a + i * n));
    for (size_t j = 0; j < i; ++j) {
      if (std::abs(a[i * n + j] - a[j * n + i]) > shape.asymmetry * sizes[i] * sizes[j])
        return false;
    }
  }
  return true;
}

Buffer<double> packed_mean(size_t n, const double* a) {
  Buffer<double> packed(packed_length(n));
  pack(n, a, packed.data(), Part::mean);
  return packed;
}

bool cholesky(size_t n, const double* a, double* lower) {
  if (factor_cholesky(n, packed_mean(n, a).data(), kCholeskyTolerance, lower) < n) return false;
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j) lower[i * n + j] = std::exchange(lower[j * n + i], 0);
  }
  return true;
}

}  // namespace

bool factor_member(Operation operation, const Shape& shape, const double* in, double* out) {
  const size_t m = shape.rows, n = shape.cols, k = std::min(m, n);
  if (max_norm(m * (n + shape.width), in) == INFINITY) return false;
  switch (operation) {
    case Operation::inverse:
      std::fill_n(out, n * n, 0.0);
      for (size_t i = 0; i < n; ++i) out[i * (n + 1)] = 1;
      return solve(n, in, n, out);
    case Operation::solve:
      std::copy_n(in + n * n, n * shape.width, out);
      return solve(n, in, shape.width, out);
    case Operation::determinant:
      *out = n == 0 ? 1 : determinant(n, in);
      return true;
    case Operation::cholesky:
      return is_symmetric(shape, in) && cholesky(n, in, out);
    case Operation::symmetric_eigen:
      if (!is_symmetric(shape, in)) return false;
      packed_eigenpairs(n, packed_mean(n, in).data(), {0, n}, out, out + n);
      return true;
    case Operation::svd:
      factor_svd(m, n, in, out, out + k, out + k + m * k);
      return true;
  }
  return false;
}

}  // namespace corvec::matrix::stack
