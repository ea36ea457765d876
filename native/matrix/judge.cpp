#include "matrix/judge.h"

#include <algorithm>
#include <climits>
#include <optional>

#include "matrix/product.h"

namespace corvec::matrix {
namespace {

// Beyond this spread of exponents, levelling may hide units behind zeros.
constexpr int kWildSpread = 40;

// Centring that needs this much more than levelling has lifted negligible entries into pivots.
constexpr int kDustSpread = 200;

// Beyond this spread, a scaled vector would not fit the range of a double.
constexpr int kMostSpread = 2200;

// A later try must be this much better, so that none is called regular by luck.
constexpr double kHandicap = 4;

// A probe's residual shows growth if it is above both: the most that stable factors leave, over
// the sizes of A and x, and the most that a few steps of refinement remove.
constexpr double kStableResidual = 1e4 * kEpsilon;
constexpr double kRefinableResidual = 1e-3;

Buffer<double> row_sums(const Rows& a, const Scaling& scaling) {
  Buffer<double> sums(a.count, 0.0);
  a.for_each([&](size_t i, size_t j, double x) { sums[i] += std::abs(scaling(i, j, x)); });
  return sums;
}

// A step towards Bauer's optimal scaling, whose columns follow the Perron vector of |A⁻¹|·|A|.
std::optional<Scaling> improved(const System& system, const Verdict& verdict) {
  if (verdict.condition < kSolvable || !std::isfinite(verdict.condition)) return std::nullopt;
  const size_t n = system.matrix.count;
  const Buffer<double> sums = row_sums(system.matrix, verdict.scaling);
  Buffer<double> x(n), most(n, 1.0);
  for (unsigned seed = 1; seed <= 3; ++seed) {
    fill_probe(n, x.data(), seed);
    for (size_t k = 0; k < n; ++k) x[k] *= sums[k];
    system.solve(false, x.data());
    for (size_t k = 0; k < n; ++k) most[k] = std::max(most[k], std::abs(x[k]));
  }
  Scaling next = verdict.scaling;
  for (size_t k = 0; k < n; ++k) next.col[k] += exponent_of(most[k]);
  level_rows(system.matrix, next);
  return system.symmetric ? leveled(system.matrix, next, true) : next;
}

// Partial pivoting grows exponentially only along a delicate sequence of pivots, as in multiple
// shooting. Slightly different units for the rows break that sequence.
Verdict judge_stably(const System& system, const Scaling& scaling) {
  constexpr unsigned kMostTries = 4;
  Verdict verdict = judge_as(system, scaling);
  for (unsigned seed = 1; seed <= kMostTries && verdict.is_unstable && !system.symmetric; ++seed) {
    Buffer<double> chance(scaling.row.size());
    fill_probe(chance.size(), chance.data(), seed);
    Scaling shaken = scaling;
    for (size_t k = 0; k < chance.size(); ++k)
      shaken.row[k] -= static_cast<int>(8 * (1 - std::abs(chance[k])));
    verdict = judge_as(system, std::move(shaken));
  }
  return verdict;
}

// residual = B − A·X, and sizes = |B| + |A|·|X|. Both come in as B.
void measure(const Rows& a, const Buffer<double>& magnitudes, size_t width, const double* x,
             double* residual, double* sizes) {
  const size_t n = a.count;
  for (size_t k = 0; k < n * width; ++k) sizes[k] = std::abs(sizes[k]);
  if (a.starts != nullptr) {
    return a.for_each([&](size_t i, size_t j, double value) {
      for (size_t c = 0; c < width; ++c) {
        residual[i * width + c] -= value * x[j * width + c];
        sizes[i * width + c] += std::abs(value * x[j * width + c]);
      }
    });
  }
  Buffer<double> lengths(n * width);
  for (size_t k = 0; k < n * width; ++k) lengths[k] = std::abs(x[k]);
  multiply<double>(n, width, n, -1, {a.values, n}, {x, width}, 1, residual, width);
  multiply<double>(n, width, n, 1, {magnitudes.data(), n}, {lengths.data(), width}, 1, sizes,
                   width);
}

}  // namespace

Verdict judge_as(const System& system, Scaling scaling) {
  const size_t n = system.matrix.count;
  if (!system.factor(scaling)) return {std::move(scaling), INFINITY};
  const double norm = size_of_vector(n, row_sums(system.matrix, scaling).data());
  Buffer<double> residual(n);
  fill_probe(n, residual.data());
  Buffer<double> x = residual;
  system.solve(false, x.data());
  system.matrix.for_each(
      [&](size_t i, size_t j, double value) { residual[i] -= scaling(i, j, value) * x[j]; });
  const double usual = kStableResidual * norm * size_of_vector(n, x.data());
  if (size_of_vector(n, residual.data()) > std::max(kRefinableResidual, usual))
    return {std::move(scaling), INFINITY, true};
  return {std::move(scaling), estimate_condition(n, system.solve, norm, x.data())};
}

Verdict judge(const System& system) {
  const Rows& a = system.matrix;
  const Scaling plain = leveled(a, Scaling(a), system.symmetric);
  const auto spread = [](const Scaling& s) { return spread_of(s.row) + spread_of(s.col); };
  const bool is_wild = spread(plain) > kWildSpread;
  const auto unitless = [&] {
    const Scaling s = leveled(a, centered(a), system.symmetric);
    return std::max(spread_of(s.row), spread_of(s.col)) > kMostSpread ? plain : s;
  };
  Scaling first = is_wild ? unitless() : plain;
  if (spread(first) > spread(plain) + kDustSpread) first = plain;
  Verdict best = judge_stably(system, first);
  if (best.condition < (is_wild ? 1e3 * kHarmlessGrowth : kSolvable)) return best;

  std::optional<Scaling> next = improved(system, best);
  bool has_factors = true;
  const auto consider = [&](const Scaling& scaling) {
    if (scaling == best.scaling) return;
    Verdict other = judge_stably(system, scaling);
    other.condition *= kHandicap;
    has_factors = other.condition < best.condition;
    if (has_factors) next = improved(system, best = std::move(other));
  };
  consider(first == plain ? unitless() : plain);
  for (int step = 0; step < 3 && next; ++step) consider(*std::exchange(next, std::nullopt));
  if (!has_factors) system.factor(best.scaling);
  return best;
}

void solve_scaled(const Scaling& s, const Transform& solve, size_t width, double* x) {
  const size_t n = s.row.size();
  // Each scaled side gets the middle of the range, whatever the scaling's own level.
  Buffer<int> most(width, INT_MIN), least(width, INT_MAX);
  const auto each = [&](const auto& visit) {
    for (size_t i = 0; i < n; ++i) {
      for (size_t c = 0; c < width; ++c) visit(i, c, x[i * width + c]);
    }
  };
  each([&](size_t i, size_t c, double value) {
    if (value == 0) return;
    most[c] = std::max(most[c], exponent_of(value) + s.row[i]);
    least[c] = std::min(least[c], exponent_of(value) + s.row[i]);
  });
  for (size_t c = 0; c < width; ++c)
    most[c] = most[c] == INT_MIN ? 0 : most[c] - std::min((most[c] - least[c]) / 2, 900);
  each([&](size_t i, size_t c, double& value) { value = times_power(value, s.row[i] - most[c]); });
  solve(width, x);
  each([&](size_t i, size_t c, double& value) { value = times_power(value, s.col[i] + most[c]); });
}

void solve_and_refine(const Rows& a, const Transform& solve, size_t width, double* x) {
  // A step can gain 16 digits, so the larger limit spans the range of a double.
  constexpr int kUsualSteps = 5, kMostSteps = 40;
  const size_t n = a.count, length = n * width;
  const Buffer<double> b(x, x + length);
  solve(width, x);
  Buffer<double> magnitudes(a.starts == nullptr ? n * n : 0);
  for (size_t k = 0; k < magnitudes.size(); ++k) magnitudes[k] = std::abs(a.values[k]);
  const double enough = (4 + std::sqrt(a.starts == nullptr ? n : 100)) * kEpsilon;
  double previous = INFINITY;
  for (int step = 0; step < kMostSteps; ++step) {
    Buffer<double> residual = b, sizes = b;
    measure(a, magnitudes, width, x, residual.data(), sizes.data());
    double error = 0;
    bool misses_b = false;
    for (size_t k = 0; k < length; ++k) {
      const double own = std::abs(residual[k]) / sizes[k];
      error = std::max(error, own);
      misses_b |= own > kStableResidual && b[k] != 0;
      // The rounding errors of rows that are done would drown the residual of a much smaller one.
      if (own <= enough) residual[k] = 0;
    }
    // Where b is zero, the noise in an entry that should be zero shrinks but never ends.
    if (step >= kUsualSteps && !misses_b) return;
    // An entry that has no right digit yet may need several steps before the error shows it.
    if (error <= enough || (error < kStableResidual && error > previous / 2)) return;
    previous = error;
    if (!std::isfinite(size_of_vector(length, residual.data()))) return;
    solve(width, residual.data());
    if (!std::isfinite(size_of_vector(length, residual.data()))) return;
    blas::axpy(length, 1, residual.data(), x);
  }
}

}  // namespace corvec::matrix
