// Least squares. Householder QR serves a matrix of full column rank, and the SVD any other that is
// well scaled. In mixed units neither can tell a small row or column from rounding errors, so there
// the method is elimination, the check is `Fit`, and the fallback is the SVD with equilibrated
// columns. A well-conditioned square system is solved by LU. Right-hand sides and solutions are
// column-major in all of these.
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/rank.h"
#include "matrix/reflectors.h"
#include "matrix/svd/svd.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

// A backward error up to this passes the check, and residuals that differ by less count as equal.
constexpr double kAcceptable = 1e-10;

// Below this rcond, QR has lost digits that refinement or a better treatment of rows can recover.
constexpr double kIllConditioned = 1e-3;

// QR rounds light rows as coarsely as heavy ones, which matters beyond this spread of exponents.
constexpr int kMaxRowSpread = 16;

// Returns the rcond of A with equilibrated columns; or 0, without a solution, if they are
// dependent.
double solve_full_rank(const Rows& a, size_t width, const double* b, double* x) {
  const size_t m = a.count, n = a.cols;
  Buffer<double> columns = transposed(m, n, a.values), scales(n), tau(n);
  const blas::Out r{columns.data(), m};
  parallel_ranges(n, 1 + 65536 / m, [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      scales[j] = unit_scale(largest_magnitude({r.column(j), m}));
      blas::scal(m, scales[j], r.column(j));
    }
  });
  const Reflectors q = householder_qr(m, n, r, tau.data());
  const double rcond = independence_of(n, r).rcond;
  if (rcond <= rank_tolerance(m, n)) return 0;
  Buffer<double> residuals(b, b + m * width);
  std::fill_n(x, n * width, 0.0);
  // The second step is a refinement, where that helps and is cheap.
  for (int step = 0; step < (rcond < kIllConditioned && width <= 4 ? 2 : 1); ++step) {
    for (size_t c = 0; c < width && step > 0; ++c)
      precise_residual(a, x + c * n, b + c * m, &residuals[c * m]);
    q.apply(true, width, {residuals.data(), m});
    blas::trsm(blas::Side::left, {r, blas::Half::upper}, n, width, {residuals.data(), m});
    for (size_t k = 0; k < n * width; ++k) x[k] += scales[k % n] * residuals[k / n * m + k % n];
  }
  return rcond;
}

// LU with refinement gets each unknown of a square system right, which no pivots do alone. Returns
// false, and leaves x as it is, if A is not square, or is so ill-conditioned that LU could fit
// rounding errors with tiny columns.
bool solve_square(const Rows& a, size_t width, const double* b, double* x) {
  const size_t n = a.cols;
  if (a.count != n) return false;
  Buffer<double> rows = transposed(width, n, b);
  if (solve_by_lu(n, a.values, width, rows.data(), limits::kIllConditioned) < n) return false;
  transpose(n, width, rows.data(), x);
  return true;
}

void solve_truncated(const Rows& a, size_t width, const double* b, double tolerance, double* x) {
  const size_t m = a.count, n = a.cols, k = std::min(m, n);
  const Svd svd(m, n, a.values, true);
  Buffer<double> rhs(b, b + m * width), weights(k * width);
  const double b_scale = unit_scale(largest_magnitude(rhs)), least = tolerance * svd.values[0];
  blas::scal(rhs.size(), b_scale, rhs.data());
  svd.left().project(width, {rhs.data(), m}, {weights.data(), k});
  for (size_t p = 0; p < weights.size(); ++p)
    weights[p] = svd.values[p % k] > least ? weights[p] / svd.values[p % k] : 0;
  svd.right().combine(width, weights.data(), {x, n});
  const int exponent = exponent_of(svd.scale) - exponent_of(b_scale);
  for (size_t p = 0; p < n * width; ++p) x[p] = times_power(x[p], exponent);
}

// The check, by the stopping rules of Paige and Saunders's LSQR: the residual is negligible beside
// b, or orthogonal to every equilibrated column. Rounding x must not matter either.
struct Fit {
  Fit(const Rows& a, const double* equilibrated, const double* b, const double* x) {
    Buffer<double> r(a.count), terms(a.count), gradient(a.cols);
    find_residual(a, 1, x, b, r.data(), terms.data());
    blas::gemv(a.cols, a.count, 1, {equilibrated, a.cols}, r.data(), 0, gradient.data());
    residual = vector::norm(Doubles(r));
    rounding = kEpsilon * vector::norm(Doubles(terms));
    negligible = kAcceptable * vector::norm(Doubles(b, a.count));
    const bool is_orthogonal =
        max_norm(a.cols, gradient.data()) <= kAcceptable * std::sqrt(a.count) * residual;
    is_solution = rounding <= negligible && (residual <= negligible || is_orthogonal);
  }

  double residual, negligible;
  double rounding;  // what rounding x can add to the residual's norm
  bool is_solution;
};

// Elimination fails where the singular values fall to the noise without a gap, and where only a
// huge x can meet a row of tiny entries. The fallback then fits better, although its solution need
// not have the least norm.
void solve_in_mixed_units(const Rows& a, Scaling s, size_t width, const double* b, double* x) {
  const size_t m = a.count, n = a.cols;
  // A column that is smaller still would get a coefficient that overflows, so it stays negligible.
  const int max_exponent = std::ranges::min(s.col) + 600;
  for (int& exponent : s.col) exponent = std::min(exponent, max_exponent);
  std::ranges::fill(s.row, 0);
  const Buffer<double> scaled = scaled_values(a, s);
  if (!solve_square(a, width, b, x)) solve_by_elimination(a, width, b, x);
  Buffer<double> y;
  for (size_t c = 0; c < width; ++c) {
    const Fit first(a, scaled.data(), b + c * m, x + c * n);
    if (first.is_solution) continue;
    if (y.empty()) {
      y.resize(n * width);
      solve_truncated(a.with_values(scaled.data()), width, b, rank_tolerance(m, n), y.data());
      for (size_t k = 0; k < y.size(); ++k) y[k] = times_power(y[k], s.col[k % n]);
    }
    const Fit second(a, scaled.data(), b + c * m, &y[c * n]);
    const double bound = second.residual + 4 * second.rounding + second.negligible;
    if (std::isfinite(bound) && !(first.residual + first.rounding <= bound))
      std::copy_n(&y[c * n], n, x + c * n);
  }
}

// Where the rank is ambiguous, a method that ignores units can fit rounding errors with tiny
// columns, which lengthens x. The SVD in the matrix's own units does not. Its solution is taken if
// it is shorter, and fits as well but for rounding, both in all and in each row.
void prefer_shorter(const Rows& a, size_t width, const double* b, double* x) {
  const size_t m = a.count, n = a.cols;
  Buffer<double> solutions(n * width), own(m), other(m), terms(m);
  solve_truncated(a, width, b, rank_tolerance(m, n), solutions.data());
  const auto norm = [](const double* v, size_t length) { return vector::norm(Doubles(v, length)); };
  for (size_t c = 0; c < width; ++c, b += m, x += n) {
    const double* y = &solutions[c * n];
    if (!(norm(y, n) < 0.99 * norm(x, n))) continue;
    find_residual(a, 1, x, b, own.data(), terms.data());
    find_residual(a, 1, y, b, other.data(), terms.data());
    bool fits = norm(other.data(), m) <= norm(own.data(), m) + kAcceptable * norm(b, m);
    for (size_t i = 0; i < m; ++i)
      fits &= std::abs(other[i]) <= std::abs(own[i]) + pivot_tolerance(m, n) * terms[i];
    if (fits) std::copy_n(y, n, x);
  }
}

void solve_at_any_rank(const Rows& a, size_t width, const double* b, double* x) {
  const double rcond = a.count >= a.cols ? solve_full_rank(a, width, b, x) : 0;
  if (rcond >= kIllConditioned && a.count > a.cols) return;
  Scaling s(a);
  equilibrate_columns(a, s);
  equilibrate_rows(a, s);
  if (rcond > 0 && spread_of(s.row) <= kMaxRowSpread) return (void)solve_square(a, width, b, x);
  if (std::max(spread_of(s.row), spread_of(s.col)) <= kNegligibleSpread)
    return solve_truncated(a, width, b, rank_tolerance(a.count, a.cols), x);
  solve_in_mixed_units(a, std::move(s), width, b, x);
  if (rcond == 0) prefer_shorter(a, width, b, x);
}

}  // namespace

void least_squares(size_t m, size_t n, const double* a, size_t width, const double* b,
                   double tolerance, double* x) {
  if (m == 0 || n == 0 || width == 0) return (void)std::fill_n(x, n * width, 0.0);
  Buffer<double> rhs = transposed(m, width, b), solutions(n * width);
  tolerance < 0 ? solve_at_any_rank({m, n, a}, width, rhs.data(), solutions.data())
                : solve_truncated({m, n, a}, width, rhs.data(), tolerance, solutions.data());
  require_no_overflow(solutions);
  transpose(width, n, solutions.data(), x);
}

}  // namespace corvec::matrix
