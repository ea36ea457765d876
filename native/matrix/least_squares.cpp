#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/least_norm.h"
#include "matrix/orthogonal.h"
#include "matrix/reflectors.h"
#include "matrix/svd/svd.h"
#include "runtime/blas/fortran.h"
#include "runtime/parallel.h"
#include "vector/compensated.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

double reciprocal_condition(size_t n, blas::In upper) {
  Buffer<double> work(3 * n);
  Buffer<blas::Int> integers(n);
  double result = 0;
  (void)lapack::dtrcon('1', 'U', 'N', n, upper.data, upper.stride, &result, work.data(),
                       integers.data());
  return result;
}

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

// Judges the rank with the columns scaled alike, so that their units don't matter. Returns false if
// QR does not suit the matrix.
bool solve_full_rank(size_t m, size_t n, const double* a, size_t width, const double* b,
                     double tolerance, double* x) {
  if (m == n && has_mixed_units({m, n, a})) return false;
  Buffer<double> columns = transposed(m, n, a), scales(n), tau(n);
  const blas::Out r{columns.data(), m};
  parallel_ranges(n, 1 + 65536 / m, [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      scales[j] = unit_scale(largest_magnitude({r.column(j), m}));
      blas::scal(m, scales[j], r.column(j));
    }
  });
  const Reflectors q = householder_qr(m, n, r, tau.data());
  const double reciprocal = reciprocal_condition(n, r);
  if (!(reciprocal > tolerance)) return false;
  // This QR rounds light rows as coarsely as heavy ones.
  if (reciprocal < 1e-4 && has_heavy_rows({m, n, a})) return false;

  Buffer<double> rest = transposed(m, width, b);
  std::fill_n(x, n * width, 0.0);
  const auto add_correction = [&] {
    q.apply(true, width, {rest.data(), m});
    blas::trsm(blas::Side::left, {r, blas::Half::upper}, n, width, {rest.data(), m});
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
  const Svd svd(m, n, a, true);
  const size_t k = std::min(m, n);
  Buffer<double> sides = transposed(m, width, b), weights(k * width), result(n * width);
  const double b_scale = unit_scale(largest_magnitude(sides));
  blas::scal(sides.size(), b_scale, sides.data());
  svd.left().project(width, {sides.data(), m}, {weights.data(), k});
  const double least = tolerance * svd.values[0];
  for (size_t c = 0; c < width; ++c) {
    for (size_t i = 0; i < k; ++i)
      weights[c * k + i] = svd.values[i] > least ? weights[c * k + i] / svd.values[i] : 0;
  }
  svd.right().combine(width, weights.data(), {result.data(), n});
  const int exponent = std::ilogb(svd.scale) - std::ilogb(b_scale);
  for (double& value : result) value = std::ldexp(value, exponent);
  transpose(width, n, result.data(), x);
}

// The SVD of the matrix with levelled columns, which keeps the small ones in the fit.
Buffer<double> solve_levelled(const Rows& a, size_t width, const double* b, double tolerance) {
  Scaling s(a);
  level_columns(a, s);
  Buffer<double> x(a.cols * width);
  solve_least_norm(a.count, a.cols, scaled_copy(a, s).data(), width, b, tolerance, x.data());
  for (size_t k = 0; k < x.size(); ++k) x[k] = times_power(x[k], s.col[k / width]);
  return x;
}

// What rounding column c of x does to A·x.
double rounding_of(const Rows& a, size_t width, const double* x, size_t c) {
  Buffer<double> sizes(a.count, 0.0);
  a.for_each(
      [&](size_t i, size_t j, double value) { sizes[i] += std::abs(value * x[j * width + c]); });
  return kEpsilon * vector::norm(Doubles(sizes));
}

// Shares of b by which a fit may be worse than another's, and than that of a longer solution.
constexpr double kHarmless = 1e-10, kWorthLength = 1e-5;

double column_norm(size_t rows, size_t width, const double* x, size_t c) {
  Buffer<double> column(rows);
  for (size_t i = 0; i < rows; ++i) column[i] = x[i * width + c];
  return vector::norm(Doubles(column));
}

// Replaces each column of x that `other` fits clearly better.
void keep_better(const Rows& a, size_t width, const double* b, bool is_shortest,
                 const Buffer<double>& other, double* x) {
  Buffer<double> residual(a.count);
  for (size_t c = 0; c < width; ++c) {
    const auto misfit = [&](const double* y, double roundings) {
      exact_residual(a.count, a.cols, a.values, y + c, b + c, width, residual.data());
      return vector::norm(Doubles(residual)) + roundings * rounding_of(a, width, y, c);
    };
    const bool is_longer =
        column_norm(a.cols, width, other.data(), c) > column_norm(a.cols, width, x, c);
    const double share = is_shortest && is_longer ? kWorthLength : kHarmless;
    const double worst = misfit(other.data(), 4) + share * column_norm(a.count, width, b, c);
    if (!std::isfinite(worst) || misfit(x, 1) <= worst) continue;
    for (size_t j = 0; j < a.cols; ++j) x[j * width + c] = other[j * width + c];
  }
}

// In mixed units, elimination gives the shortest solution. But if a row of negligible entries can
// be met only by a huge x, rounding that x spoils the fit, and an SVD does better by giving the row
// up.
void solve_hard(const Rows& a, size_t width, const double* b, double tolerance, double* x) {
  const size_t m = a.count;
  if (!has_mixed_units(a)) return solve_least_norm(m, a.cols, a.values, width, b, tolerance, x);
  const bool is_solved = solve_by_elimination(a, width, b, tolerance, x);
  bool is_sound = is_solved;
  for (size_t c = 0; c < width && is_sound; ++c)
    is_sound = rounding_of(a, width, x, c) <= kHarmless * column_norm(m, width, b, c);
  if (is_sound) return;
  Buffer<double> plain(a.cols * width);
  solve_least_norm(m, a.cols, a.values, width, b, tolerance, is_solved ? plain.data() : x);
  if (is_solved) keep_better(a, width, b, true, plain, x);
  keep_better(a, width, b, is_solved, solve_levelled(a, width, b, tolerance), x);
}

}  // namespace

void least_squares(size_t m, size_t n, const double* a, size_t width, const double* b,
                   double tolerance, double* x) {
  if (m == 0 || n == 0 || width == 0) return (void)std::fill_n(x, n * width, 0.0);
  if (tolerance >= 0) {
    solve_least_norm(m, n, a, width, b, tolerance, x);
  } else {
    tolerance = kEpsilon * std::max(m, n);
    if (m < n || !solve_full_rank(m, n, a, width, b, tolerance, x))
      solve_hard({m, n, a}, width, b, tolerance, x);
  }
  require_no_overflow({x, n * width});
}

}  // namespace corvec::matrix
