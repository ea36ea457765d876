#include "optimize/qp/standard_form.h"

#include <cmath>

#include "matrix/layout.h"
#include "optimize/qp/scaling.h"
#include "runtime/blas/routines.h"
#include "sparse/product.h"

namespace corvec::optimize {
namespace {

bool suits_gemv(const Csr& a) {
  constexpr size_t kMinDenseWork = 200;
  return is_full(a) && a.nonzeros() >= kMinDenseWork;
}

// Rows without limits are left empty, and each fixed variable gets a row of its own.
Csr constraint_rows(const Problem& problem, const Buffer<Index>& fixed) {
  const Csr& a = problem.a;
  Csr rows{a.rows + fixed.size(), a.cols};
  rows.indices.reserve(a.nonzeros() + fixed.size());
  rows.values.reserve(a.nonzeros() + fixed.size());
  rows.starts.reserve(rows.rows + 1);
  for (size_t i = 0; i < a.rows; ++i) {
    const auto [begin, end] = a.row(static_cast<Index>(i));
    if (std::isfinite(problem.lower[a.cols + i]) || std::isfinite(problem.upper[a.cols + i])) {
      rows.indices.insert(rows.indices.end(), a.indices.begin() + begin, a.indices.begin() + end);
      rows.values.insert(rows.values.end(), a.values.begin() + begin, a.values.begin() + end);
    }
    rows.starts.push_back(static_cast<Index>(rows.values.size()));
  }
  for (const Index j : fixed) {
    rows.indices.push_back(j);
    rows.values.push_back(1);
    rows.starts.push_back(rows.starts.back() + 1);
  }
  return rows;
}

}  // namespace

StandardForm::StandardForm(const Problem& source, Scaling scaling)
    : problem(source), n(source.c.size()), p(source.q), q(source.c), cones(source.cones) {
  for (size_t j = 0; j < n; ++j) {
    if (problem.lower[j] == problem.upper[j]) fixed_.push_back(static_cast<Index>(j));
  }
  a = constraint_rows(problem, fixed_);
  m = a.rows;
  list_limits();
  scale_data(scaling);
  if (!suits_gemv(a) || !cones.empty()) at = sparse::transpose(a);
}

void StandardForm::list_limits() {
  const size_t given = problem.lower.size();
  limits.reserve(2 * given);
  h.reserve(2 * given);
  const auto add = [&](size_t index, Index sign, double limit) {
    limits.push_back({static_cast<Index>(index), sign});
    h.push_back(sign * limit);
  };
  for (size_t t = n; t < given; ++t) {
    if (problem.lower[t] == problem.upper[t]) add(t, 1, problem.upper[t]);
  }
  for (size_t k = 0; k < fixed_.size(); ++k) add(given + k, 1, problem.upper[fixed_[k]]);
  equalities = limits.size();
  for (size_t t = 0; t < given; ++t) {
    if (problem.lower[t] == problem.upper[t]) continue;
    if (std::isfinite(problem.lower[t])) add(t, -1, problem.lower[t]);
    if (std::isfinite(problem.upper[t])) add(t, 1, problem.upper[t]);
  }
  for (const ConeBlock& block : cones) h.resize(h.size() + block.size, 0.0);
}

void StandardForm::scale_data(Scaling scaling) {
  const auto scale_cost = [&](double size) {
    const double factor = size > 0 ? matrix::unit_scale(size) : 1;
    for (double& value : p.values) value *= factor;
    for (double& value : q) value *= factor;
    cost_scale /= factor;
  };
  Vector factors(n + m, 1.0);
  if (scaling == Scaling::geometric && cones.empty()) scale_geometrically(p, a, factors);
  // The cost is scaled before the equilibration, so that this does not depend on its units.
  double largest_cost = matrix::largest_magnitude(p.values);
  for (size_t j = 0; j < n; ++j) largest_cost = std::max(largest_cost, std::abs(q[j]) * factors[j]);
  scale_cost(largest_cost);
  equilibrate(p, a, cones, factors);
  for (size_t j = 0; j < n; ++j) q[j] *= factors[j];
  scale = std::move(factors);
  for (size_t t = n; t < n + m; ++t) scale[t] = 1 / scale[t];
  for (size_t k = 0; k < limits.size(); ++k) h[k] /= scale[limits[k].index];

  // The starting point and the regularisation expect variables that are not tiny. For the embedding
  // they must not be huge either, or P is lost beside its regularisation, and with it any ray.
  const double minimizer_size =
      p.nonzeros() > 0 ? matrix::largest_magnitude(q) / matrix::largest_magnitude(p.values) : 0;
  const double max_limit = matrix::largest_magnitude(h);
  double x_size = max_limit > 0 ? max_limit : minimizer_size;
  if (x_size > 1) {
    if (max_limit > 0) x_size = std::min(typical_magnitude(h), minimizer_size);
    x_size = scaling == Scaling::geometric ? std::max(x_size, 1.0) : 1;
  }
  if (x_size > 0 && x_size != 1) {
    const double factor = matrix::unit_scale(x_size);
    for (double& value : h) value *= factor;
    for (double& value : scale) value /= factor;
    for (double& value : p.values) value /= factor;
    cost_scale /= factor;
  }

  // Typical costs, not the largest, set the size of the multipliers.
  Vector costs(n);
  for (Index j = 0; j < static_cast<Index>(n); ++j)
    costs[j] = std::abs(q[j]) + std::abs(p.at(j, j));
  scale_cost(typical_magnitude(costs));
}

size_t StandardForm::index_in_problem(Limit limit) const {
  const size_t index = limit.index, given = problem.lower.size();
  return index < given ? index : fixed_[index - given];
}

Solution StandardForm::unscaled(const Iterate& iterate, SolutionKind kind) const {
  const bool is_point = kind == SolutionKind::point;
  const double weight = is_point ? 1 / iterate.tau : 1;
  Solution result = Solution::zero(n, problem.lower.size());
  for (size_t j = 0; j < n; ++j) {
    result.x[j] = iterate.x[j] * scale[j] * weight;
    if (is_point) result.x[j] = std::clamp(result.x[j], problem.lower[j], problem.upper[j]);
  }
  size_t k = 0;
  for (const Limit& limit : limits) {
    const size_t t = index_in_problem(limit);
    if (is_point && t < n && iterate.s[k] == 0)
      result.x[t] = (limit.sign > 0 ? problem.upper : problem.lower)[t];
    result.upper[t] += limit.sign * iterate.z[k++] * weight * cost_scale / scale[limit.index];
  }
  // Of a pair of limits, only the net multiplier is kept.
  for (size_t t = 0; t < result.upper.size(); ++t) {
    if (result.upper[t] < 0) result.lower[t] = -std::exchange(result.upper[t], 0);
  }
  for (const ConeBlock& block : cones) {
    for (size_t j = block.start; j < block.start + block.size; ++j)
      result.cones[j] = iterate.z[k++] * weight * cost_scale / scale[j];
  }
  return result;
}

Iterate StandardForm::scaled(const Solution& point) const {
  Iterate result{Vector(n), Vector(size()), Vector(size())};
  for (size_t j = 0; j < n; ++j) result.x[j] = point.x[j] / scale[j];
  times(result.x.data(), result.s.data(), Vector(n + m).data());
  size_t k = 0;
  for (const Limit& limit : limits) {
    const size_t t = index_in_problem(limit);
    const double net =
        limit.sign * (point.upper[t] - point.lower[t]) * scale[limit.index] / cost_scale;
    result.z[k] = k < equalities ? net : std::max(net, 0.0);
    result.s[k] = k < equalities ? 0 : std::max(h[k] - result.s[k], 0.0);
    ++k;
  }
  for (const ConeBlock& block : cones) {
    for (size_t j = block.start; j < block.start + block.size; ++j, ++k) {
      result.s[k] = result.x[j];
      result.z[k] = point.cones[j] * scale[j] / cost_scale;
    }
  }
  return result;
}

void multiply(const Csr& a, const double* x, bool adds, double* out) {
  constexpr size_t kSerialWork = 20000;
  if (suits_gemv(a))
    return blas::gemv(a.rows, a.cols, 1, {a.values.data(), a.cols, true}, x, adds ? 1 : 0, out);
  if (a.is_listed || a.nonzeros() > std::min(kSerialWork, 12 * a.rows))
    return sparse::multiply(a, 1, 1, x, adds ? 1 : 0, out);
  for (size_t i = 0; i < a.rows; ++i) out[i] = (adds ? out[i] : 0) + line_times(a, i, x);
}

void StandardForm::times(const double* x, double* out, double* work) const {
  std::copy_n(x, n, work);
  multiply(a, x, false, work + n);
  for (const Limit& limit : limits) *out++ = limit.sign * work[limit.index];
  for (const ConeBlock& block : cones)
    out = std::transform(x + block.start, x + block.start + block.size, out, std::negate<>());
}

void StandardForm::transposed_times(const double* z, double* out, double* work) const {
  std::fill_n(work, n + m, 0.0);
  for (const Limit& limit : limits) work[limit.index] += limit.sign * *z++;
  for (const ConeBlock& block : cones) {
    for (size_t j = block.start; j < block.start + block.size; ++j) work[j] -= *z++;
  }
  std::copy_n(work, n, out);
  if (suits_gemv(a)) return blas::gemv(n, m, 1, {a.values.data(), n}, work + n, 1, out);
  multiply(at, work + n, true, out);
}

}  // namespace corvec::optimize
