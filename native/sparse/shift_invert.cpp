// The spectral transformation Lanczos method (Ericsson and Ruhe, 1980). It spreads out the wanted
// eigenvalues, and because the errors of a Cholesky factor follow the scale of each row, it also
// finds those far below ‖A‖. Every shift lies outside the spectrum, so no pivoting is needed.
#include "sparse/shift_invert.h"

#include "matrix/condition.h"
#include "sparse/ldl.h"
#include "sparse/product.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

// A pivot below this fraction of its diagonal entry may be positive by rounding alone.
constexpr double kMinPivot = 1e-12;

// Lanczos leaves errors in proportion to the inverse's largest eigenvalue. So one shift serves only
// the eigenvalues that are at most this many times as far from it as the nearest.
constexpr double kReach = 1e5;

// Eigenvalues with a smaller relative gap get one shift: two would each choose their own basis.
constexpr double kCluster = 1e-4;

// Starts from the estimate, or from 0, which suits a semidefinite matrix. If that lies inside the
// spectrum, bisection on a logarithmic scale finds the distance to its end within a factor of 4.
// Returns the shift, and the least tolerance that Lanczos can meet with it.
std::pair<double, double> first_shift(const std::function<bool(double)>& factor,
                                      const RowNorms& norms, double low, double high) {
  const auto margin = [&](double origin) {
    return std::max({10 * kMinPivot * norms.min, 1e-9 * std::abs(origin), 1e-305});
  };
  double origin = std::min(high, norms.gershgorin);
  if (low <= 0 && (origin > 0 || !factor(origin + margin(origin)))) origin = 0;
  double inside = margin(origin);
  if (factor(origin + inside)) return {origin + inside, 0};
  double outside = std::max(norms.gershgorin - origin, 0.0) + 100 * kMinPivot * norms.max;
  while (outside > 4 * inside) {
    const double middle = std::sqrt(inside) * std::sqrt(outside);
    (factor(origin + middle) ? outside : inside) = middle;
  }
  // If rounding alone kept the shift this far out, it also blurs the eigenvalues next to it. A
  // graph with many outliers has a cluster there, which Lanczos would try in vain to resolve.
  return {origin + outside, std::min(matrix::kEpsilon * norms.max_off_diagonal / outside, 1e-4)};
}

}  // namespace

RowNorms::RowNorms(const Csr& a, double sign) {
  for (Index i = 0; i < static_cast<Index>(a.rows); ++i) {
    double diagonal = 0, radius = 0;
    for (auto [p, end] = a.row(i); p < end; ++p)
      a.indices[p] == i ? diagonal = a.values[p] : radius += std::abs(a.values[p]);
    if (radius > 0 || diagonal != 0) min = std::min(min, std::abs(diagonal) + radius);
    max = std::max(max, std::abs(diagonal) + radius);
    max_off_diagonal = std::max(max_off_diagonal, radius);
    gershgorin = std::max(gershgorin, sign * diagonal + radius);
  }
}

std::optional<Eigenpairs> shift_and_invert(const Csr& a, const EigenRequest& wanted,
                                           const RowNorms& norms, double low, double high,
                                           size_t& steps) {
  if (steps >= wanted.max_steps) return std::nullopt;
  const size_t n = a.rows, count = wanted.count;
  Triplets entries;
  a.for_each([&](Index i, Index j, double x) {
    if (i > j) entries.add(i, j, -wanted.sign * x);
  });
  for (size_t i = 0; i < n; ++i) entries.add(i, i, 1);
  Csr lower = std::exchange(entries, {}).assemble(n, n);
  // A fraction of a second, or the work of a few thousand Lanczos steps.
  const double max_flops = 1e10 + 5000.0 * (a.nonzeros() + 30 * n);
  Supernodes structure(lower, max_flops);
  if (!(structure.flops <= max_flops)) return std::nullopt;
  Ldl ldl(std::move(structure));
  const Buffer<int8_t> signs(n, 1);
  double factored = NAN;
  // By Sylvester's law of inertia, this succeeds only for a shift above the spectrum.
  const auto factor = [&](double shift) {
    if (shift == factored) return true;
    for (Index i = 0; i < static_cast<Index>(n); ++i)
      lower.values[lower.starts[i + 1] - 1] = shift - wanted.sign * a.at(i, i);
    factored = ldl.factor(lower.values, {signs, 0, kMinPivot}) == n ? shift : NAN;
    return shift == factored;
  };
  Buffer<double> values(count), vectors(n * count), work(n);
  const auto solve = [&](const double* x, double* y) {
    ldl.solve(std::copy_n(x, n, y) - n, work.data());
  };
  auto [shift, first_tolerance] = first_shift(factor, norms, low, high);
  for (size_t found = 0; found < count;) {
    if (!std::isfinite(shift) || !factor(shift)) return std::nullopt;
    const double tolerance = std::max(wanted.tolerance / 100, found == 0 ? first_tolerance : 0);
    Lanczos run(n, {count, 1, tolerance, wanted.max_steps - steps, wanted.start});
    run.run(solve);
    steps += run.steps;
    if (!run.converged) return std::nullopt;
    const Eigenpairs ritz = run.results();
    const auto theta = [&](size_t k) { return ritz.values[count - 1 - k]; };
    const auto is_served = [&, first = found](size_t k) {
      return theta(k) * kReach >= theta(0) ||
             (k > first && theta(k) >= (1 - kCluster) * theta(k - 1));
    };
    for (; found < count && is_served(found); ++found) {
      // One more solve removes the rounding errors that large entries of A would magnify.
      double* x = &vectors[found * n];
      solve(&ritz.vectors[(count - 1 - found) * n], x);
      if (orthonormalize(n, vectors.data(), found) == 0) return std::nullopt;
      multiply(a, 1, 1, x, 0, work.data());
      values[found] = vector::dot(Doubles(x, n), Doubles(work));
    }
    // The next eigenvalue, as far as this run resolves it, is then 100 times as far as the nearest.
    if (found < count) shift += 0.01 / std::max(theta(found), 1e-12 * theta(0));
  }
  return Eigenpairs::sorted(n, values, vectors.data(), steps);
}

}  // namespace corvec::sparse
