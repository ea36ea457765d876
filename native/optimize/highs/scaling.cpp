#include "optimize/highs/scaling.h"

#include <cmath>

#include "optimize/qp/scaling.h"

namespace corvec::optimize::highs {
namespace {

// All sizes here are logarithms to base 2.

constexpr int kSweeps = 20;
// A large limit that admits 0, or a big M, may be far above the values that occur. It gets this
// weight, while a small one bounds them and counts in full.
constexpr double kLooseWeight = 1.0 / 16;
// Sizes in this range suit HiGHS, and are left alone, so that it still finds whole coefficients.
constexpr double kMinSize = -3, kMaxSize = 13;
// Small costs are magnified only until the largest has this size, and none may exceed the second.
constexpr double kMaxMagnifiedCost = 20, kMaxCost = 45;
// Keeps the factors and their quotients finite.
constexpr double kMaxExponent = 500;

struct Mean {
  double sum = 0;
  double weight = 0;

  void add(double size, bool is_loose) {
    const double own = is_loose ? kLooseWeight : 1;
    sum += own * size, weight += own;
  }
  double value() const { return weight > 0 ? sum / weight : 0; }
};

double size_of(double value) { return std::log2(std::abs(value)); }

double excess(double size) { return size - std::clamp(size, kMinSize, kMaxSize); }

double power_of_two(double size) {
  return std::ldexp(1.0,
                    static_cast<int>(std::clamp(std::round(size), -kMaxExponent, kMaxExponent)));
}

// The size of the nearest limit but 0, and whether that limit excludes 0.
struct Limit {
  Limit(double lower, double upper)
      : size(std::min(lower != 0 ? size_of(lower) : INFINITY,
                      upper != 0 ? size_of(upper) : INFINITY)),
        is_forced(lower > 0 || upper < 0),
        is_floor(is_forced && !std::isfinite(upper - lower)) {}

  double size;
  bool is_forced;
  bool is_floor;  // whether it admits every larger size
};

// The sweeps below take long to pass a size along a chain of rows. Without integers, they can start
// from the exact fit to the entries, shifted to reach the limits that exclude 0.
Vector first_sizes(const Problem& problem, const std::vector<Limit>& limits) {
  const size_t n = problem.c.size();
  Vector sizes(limits.size(), 1.0);
  Csr none{n, n, true}, a = problem.a;
  scale_geometrically(none, a, sizes);
  double shift = -INFINITY;
  for (size_t t = 0; t < sizes.size(); ++t) {
    sizes[t] = t < n ? size_of(sizes[t]) : -size_of(sizes[t]);
    if (limits[t].is_forced) shift = std::max(shift, limits[t].size - sizes[t]);
  }
  for (double& size : sizes) size += std::isfinite(shift) ? shift : 0;
  return sizes;
}

// Alternates between the best sizes of the rows and of the continuous variables.
Vector fit_sizes(const Problem& problem, Indices is_integer) {
  const size_t n = problem.c.size(), count = problem.lower.size();
  const auto is_fixed = [&](size_t t) { return t < is_integer.size() && is_integer[t] != 0; };
  std::vector<Limit> limits;
  limits.reserve(count);
  for (size_t t = 0; t < count; ++t) limits.emplace_back(problem.lower[t], problem.upper[t]);
  Vector sizes = is_integer.empty() ? first_sizes(problem, limits) : Vector(count, 0.0);
  Vector entries(problem.a.nonzeros());
  std::ranges::transform(problem.a.values, entries.begin(), size_of);

  std::vector<Mean> means;
  for (int half = 0; half < 2 * kSweeps + 1; ++half) {
    const bool is_for_rows = half % 2 == 0;
    means.assign(count, {});
    const double* entry = entries.data();
    problem.a.for_each([&](Index i, Index j, double /*value*/) {
      const double size = *entry++, term = size + sizes[j];
      if (is_for_rows)
        means[n + i].add(term, is_fixed(j) && term > sizes[n + i]);
      else
        means[j].add(sizes[n + i] - size, false);
    });
    for (size_t t = is_for_rows ? n : 0; t < (is_for_rows ? count : n); ++t) {
      const auto [size, is_forced, is_floor] = limits[t];
      const bool is_far_below = is_floor && is_integer.empty() && size + kMaxSize < sizes[t];
      if (std::isfinite(size) && !is_far_below) means[t].add(size, !is_forced && size > sizes[t]);
      if (!is_fixed(t)) sizes[t] = means[t].value();
    }
  }
  return sizes;
}

// The smallest cost decides, as it must stand out from the tolerance of the reduced costs.
double objective_size(const Vector& c, const Vector& sizes) {
  double smallest = INFINITY, largest = -INFINITY;
  for (size_t j = 0; j < c.size(); ++j) {
    if (c[j] == 0) continue;
    const double size = size_of(c[j]) + size_of(sizes[j]);
    smallest = std::min(smallest, size), largest = std::max(largest, size);
  }
  if (smallest > largest) return 0;
  const double wanted = smallest - std::clamp(smallest, 0.0, kMaxSize);
  return std::max({wanted, std::min(0.0, largest - kMaxMagnifiedCost), largest - kMaxCost});
}

}  // namespace

Scaling find_scaling(const Problem& problem, Indices is_integer) {
  Vector sizes = fit_sizes(problem, is_integer);
  for (double& size : sizes) size = power_of_two(excess(size));
  const double objective = power_of_two(objective_size(problem.c, sizes));
  return {std::move(sizes), objective};
}

}  // namespace corvec::optimize::highs
