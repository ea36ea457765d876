#include "matrix/orthogonal.h"

#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/lapack.h"
#include "vector/compensated.h"

namespace corvec::matrix {
namespace {

using lapack::Int;

Buffer<double> transposed(size_t rows, size_t cols, const double* a, size_t room = 0) {
  Buffer<double> result(std::max(room, rows * cols));
  transpose(rows, cols, a, result.data());
  return result;
}

// Column-major Householder QR.
struct Reflectors {
  Int m;
  Int n;
  Buffer<double> a;
  Buffer<double> tau = Buffer<double>(std::min(m, n));

  void factor(Int* pivots) {
    (void)lapack::run_with_workspace(
        "dgeqrf", 2.0 * m * n * tau.size(), [&](double* work, Int* length, Int* info) {
          if (pivots == nullptr)
            return LAPACK_dgeqrf(&m, &n, a.data(), &m, tau.data(), work, length, info);
          LAPACK_dgeqp3(&m, &n, a.data(), &m, pivots, tau.data(), work, length, info);
        });
  }

  double reciprocal_condition() const {
    Buffer<double> work(3 * size_t{1} * n);
    Buffer<Int> integers(n);
    double result = 0;
    (void)lapack::run("dtrcon", 0, [&](Int* info) {
      LAPACK_dtrcon("1", "U", "N", &n, a.data(), &m, &result, work.data(), integers.data(), info);
    });
    return result;
  }

  // The first n rows of the m×width block b become R⁻¹·Qᵀ·b.
  void solve(Int width, double* b) const {
    (void)lapack::run_with_workspace("dormqr", 4.0 * m * n * width,
                                     [&](double* work, Int* length, Int* info) {
                                       LAPACK_dormqr("L", "T", &m, &width, &n, a.data(), &m,
                                                     tau.data(), b, &m, work, length, info);
                                     });
    const auto stride = static_cast<size_t>(m);
    blas::trsm(CblasLeft, {{a.data(), stride}, CblasUpper}, n, width, {b, stride});
  }
};

// b − A·x for one column, with twice the working precision.
void exact_residual(size_t m, size_t n, const double* a, const double* x, const double* b,
                    size_t width, double* residual) {
  for (size_t i = 0; i < m; ++i) {
    vector::Compensated sum{b[i * width]};
    for (size_t j = 0; j < n; ++j) {
      const double product = a[i * n + j] * x[j * width];
      sum.add(-product);
      sum.low -= std::fma(a[i * n + j], x[j * width], -product);
    }
    residual[i] = sum.value();
  }
}

// Judges the rank with the columns scaled alike, so that their units don't matter.
bool solve_full_rank(size_t m, size_t n, const double* a, size_t width, const double* b,
                     double tolerance, double* x) {
  Reflectors qr{blas::to_int(m), blas::to_int(n), transposed(m, n, a)};
  Buffer<double> scales(n);
  for (size_t j = 0; j < n; ++j) {
    const std::span column(qr.a.data() + j * m, m);
    scales[j] = unit_scale(largest_magnitude(column));
    for (double& value : column) value *= scales[j];
  }
  qr.factor(nullptr);
  const double reciprocal = qr.reciprocal_condition();
  if (!(reciprocal > tolerance)) return false;

  Buffer<double> rest = transposed(m, width, b);
  std::fill_n(x, n * width, 0.0);
  const auto add_correction = [&] {
    qr.solve(blas::to_int(width), rest.data());
    for (size_t j = 0; j < n; ++j) {
      for (size_t c = 0; c < width; ++c) x[j * width + c] += scales[j] * rest[c * m + j];
    }
  };
  add_correction();
  // One step of refinement recovers digits of an ill-conditioned fit, when it is cheap.
  if (reciprocal > 1e-3 || width > 4) return true;
  for (size_t c = 0; c < width; ++c) exact_residual(m, n, a, x + c, b + c, width, &rest[c * m]);
  add_correction();
  return true;
}

void solve_least_norm(size_t m, size_t n, const double* a, size_t width, const double* b,
                      double tolerance, double* x) {
  const size_t height = std::max(m, n);
  Buffer<double> columns = transposed(m, n, a);
  Buffer<double> sides(height * width, 0.0);
  for (size_t k = 0; k < m * width; ++k) sides[k % width * height + k / width] = b[k];
  Buffer<double> values(std::min(m, n));
  Buffer<Int> integers(values.size() * 128);  // dgelsd needs 11 + 3·levels for each
  const Int rows = blas::to_int(m), cols = blas::to_int(n);
  const Int count = blas::to_int(width), stride = blas::to_int(height);
  Int rank = 0;
  const Int failed = lapack::run_with_workspace(
      "dgelsd", 4.0 * m * n * values.size(), [&](double* work, Int* length, Int* info) {
        LAPACK_dgelsd(&rows, &cols, &count, columns.data(), &rows, sides.data(), &stride,
                      values.data(), &tolerance, &rank, work, length, integers.data(), info);
      });
  if (failed != 0) fail("ERR_NO_CONVERGENCE", "the singular values did not converge");
  for (size_t k = 0; k < n * width; ++k) x[k] = sides[k % width * height + k / width];
}

}  // namespace

void factor_qr(size_t m, size_t n, const double* a, bool pivot, size_t width, double* q, double* r,
               int32_t* permutation) {
  std::iota(permutation, permutation + n, 0);
  if (width == 0) return;
  Reflectors qr{blas::to_int(m), blas::to_int(n), transposed(m, n, a, m * width)};
  Buffer<Int> pivots(n, 0);
  if (n > 0) qr.factor(pivot ? pivots.data() : nullptr);
  for (size_t j = 0; j < n && pivot; ++j) permutation[j] = pivots[j] - 1;
  for (size_t i = 0; i < width; ++i) {
    for (size_t j = 0; j < n; ++j) r[i * n + j] = j < i ? 0 : qr.a[j * m + i];
  }
  const Int cols = blas::to_int(width), count = blas::to_int(qr.tau.size());
  (void)lapack::run_with_workspace(
      "dorgqr", 2.0 * m * width * count, [&](double* work, Int* length, Int* info) {
        LAPACK_dorgqr(&qr.m, &cols, &count, qr.a.data(), &qr.m, qr.tau.data(), work, length, info);
      });
  transpose(width, m, qr.a.data(), q);
}

// To LAPACK the row-major A is Aᵀ = V·Σ·Uᵀ, whose last factor is the row-major U.
void factor_svd(size_t m, size_t n, const double* a, double* values, double* u, double* v) {
  const size_t k = std::min(m, n);
  if (k == 0) return;
  if (u != nullptr && 4.0 * k * k + 7.0 * k > INT32_MAX) {
    fail("ERR_TOO_LARGE", "the SVD needs more workspace than LAPACK can address");
  }
  const Int rows = blas::to_int(n), cols = blas::to_int(m), count = blas::to_int(k);
  const char* job = u != nullptr ? "S" : "N";
  Buffer<double> left(u != nullptr ? n * k : 1);
  Buffer<Int> integers(8 * k);
  for (const bool divides : {true, false}) {
    Buffer<double> copy(a, a + m * n);
    const Int failed = lapack::run_with_workspace(
        "dgesdd", 4.0 * m * n * k, [&](double* work, Int* length, Int* info) {
          if (divides)
            return LAPACK_dgesdd(job, &rows, &cols, copy.data(), &rows, values, left.data(), &rows,
                                 u, &count, work, length, integers.data(), info);
          LAPACK_dgesvd(job, job, &rows, &cols, copy.data(), &rows, values, left.data(), &rows, u,
                        &count, work, length, info);
        });
    if (failed != 0) continue;
    if (v != nullptr) transpose(k, n, left.data(), v);
    return;
  }
  fail("ERR_NO_CONVERGENCE", "the singular values did not converge");
}

void least_squares(size_t m, size_t n, const double* a, size_t width, const double* b,
                   double tolerance, double* x) {
  if (m == 0 || n == 0 || width == 0) return (void)std::fill_n(x, n * width, 0.0);
  if (!(tolerance >= 0)) {
    tolerance = kEpsilon * std::max(m, n);
    if (m >= n && solve_full_rank(m, n, a, width, b, tolerance, x)) return;
  }
  solve_least_norm(m, n, a, width, b, tolerance, x);
}

}  // namespace corvec::matrix
