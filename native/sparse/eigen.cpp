// The extreme eigenpairs of a symmetric matrix. The method is Lanczos, or the dense solver for a
// small matrix. If it is slow, or its result fails the check, the one fallback is shift and invert.
#include "matrix/eigen/eigen.h"

#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "sparse/entries.h"
#include "sparse/product.h"
#include "sparse/shift_invert.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

constexpr struct {
  // The method cannot tell eigenvalues apart within this fraction of ‖A‖.
  double resolution = 1e-14;
  // Up to this backward error the fallback is not tried, as it would gain few digits.
  double full_accuracy = 1e-9;
  // After the fallback, the better result is returned if it meets this one.
  double reduced_accuracy = 1e-4;
  // In that last test, a row counts as at least this fraction of the off-diagonal norm. So the
  // eigenvalue of a graph's outlier, zero to working precision, need not have digits of its own.
  // Penalty supports are on the diagonal, and excuse nothing.
  double negligible_row = 1e-8;
} kSettings;

// The worst pair's error. Its residual, less what the caller's tolerance allows, is divided by
// ‖|A|·|x|‖, and the method's resolution by |x|ᵀ·|A|·|x|. Unlike ‖A‖, these show when huge rows, in
// which x is nearly zero, have spoilt a small eigenvalue. Both divisors are at least `floor`.
double backward_error(const Csr& a, const Eigenpairs& pairs, double tolerance, double floor) {
  const size_t n = a.rows;
  const double largest = matrix::largest_magnitude(pairs.values);
  std::optional<Csr> magnitudes;
  double worst = 0;
  for (size_t k = 0; k < pairs.values.size(); ++k) {
    // A method that states its resolution leaves no larger residual. |λ| is a lower bound of both
    // divisors, so most eigenvalues need no product.
    const double value = pairs.values[k], *x = &pairs.vectors[k * n];
    if (pairs.resolution > 0 && pairs.resolution <= kSettings.full_accuracy * std::abs(value))
      continue;
    if (!magnitudes) magnitudes = scale(a, 1, 1, {}, {}, true);
    Buffer<double> residual(x, x + n), sizes(n), terms(n);
    for (size_t i = 0; i < n; ++i) sizes[i] = std::abs(x[i]);
    multiply(a, 1, 1, x, -value, residual.data());
    multiply(*magnitudes, 1, 1, sizes.data(), 0, terms.data());
    const double quadratic = vector::dot(Doubles(terms), Doubles(sizes));
    const double norm = std::max(vector::norm(Doubles(terms)), floor);
    const double error =
        (vector::norm(Doubles(residual)) - 4 * tolerance * std::min(norm, largest)) / norm +
        pairs.resolution / std::max(quadratic, floor);
    worst = std::isnan(error) ? INFINITY : std::max(worst, error);
  }
  return worst;
}

Eigenpairs solve_densely(const Csr& a, const EigenRequest& wanted) {
  const size_t n = a.rows, k = wanted.count;
  require_memory(32.0 * n * n, "the dense eigenproblem");
  Buffer<double> packed(matrix::packed_length(n), 0.0), by_rows(n * k);
  a.for_each([&](Index i, Index j, double x) {
    if (i >= j) packed[matrix::packed_column(n, j) + i] = x;
  });
  Eigenpairs pairs{Buffer<double>(k), Buffer<double>(n * k)};
  matrix::packed_eigenpairs(n, packed.data(), {wanted.sign > 0 ? n - k : 0, k}, pairs.values.data(),
                            by_rows.data());
  matrix::transpose(n, k, by_rows.data(), pairs.vectors.data());
  return pairs;
}

Eigenpairs solve(const Csr& a, const EigenRequest& wanted) {
  const RowNorms norms(a, wanted.sign);
  const double resolution = kSettings.resolution * norms.max;
  const auto times_a = [&](const double* x, double* y) { multiply(a, 1, 1, x, 0, y); };
  const bool is_small = a.rows <= 128 || wanted.count * 5 > a.rows;
  Lanczos run(is_small ? 0 : a.rows, wanted);  // one of order 0 does nothing
  std::optional<Eigenpairs> best;
  if (is_small) {
    best = solve_densely(a, wanted);
    run.lead.value = wanted.sign > 0 ? best->values.back() : -best->values.front();
  }
  // Most problems that Lanczos finds easy are done in this many steps.
  run.run(times_a, 200 + 20 * wanted.count);
  if (!is_small && run.converged) best = run.results();
  const auto error_of = [&](const std::optional<Eigenpairs>& pairs, double floor) {
    return pairs ? backward_error(a, *pairs, wanted.tolerance, floor) : double{INFINITY};
  };
  if (best) best->resolution = resolution;
  if (error_of(best, norms.min) <= kSettings.full_accuracy) return std::move(*best);

  const auto [lead, lead_residual] = run.lead;
  auto other = shift_and_invert(a, wanted, norms, lead - resolution,
                                lead + lead_residual + resolution, run.steps);
  if (!best && !other) {
    run.run(times_a);
    (best = run.results())->resolution = resolution;
  }
  const double floor = std::max(norms.min, kSettings.negligible_row * norms.max_off_diagonal);
  if (!best || error_of(other, norms.min) < error_of(best, norms.min)) std::swap(best, other);
  if (error_of(best, floor) <= kSettings.reduced_accuracy) return std::move(*best);
  if (error_of(other, floor) <= kSettings.reduced_accuracy) return std::move(*other);
  fail("ERR_NO_CONVERGENCE", "the eigenvalues are lost in the rounding errors of rows that are ",
       norms.max / norms.min, " times as large as others; remove those, or ask for fewer");
}

}  // namespace

Eigenpairs extreme_eigenpairs(const Csr& a, const EigenRequest& wanted) {
  if (wanted.count == 0) return {};
  const double factor = matrix::unit_scale(matrix::largest_magnitude(a.values));
  if (factor > 1e-100 && factor < 1e100) return solve(a, wanted);
  Eigenpairs pairs = solve(scale(a, factor, 1, {}, {}, false), wanted);
  for (double& value : pairs.values) value /= factor;
  return pairs;
}

}  // namespace corvec::sparse
