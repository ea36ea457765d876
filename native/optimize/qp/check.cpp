#include "optimize/qp/check.h"

#include "matrix/layout.h"
#include "optimize/cones/second_order.h"
#include "optimize/cones/semidefinite.h"
#include "optimize/qp/scaling.h"

namespace corvec::optimize {
namespace {

// 0 / 0 is 0 here, as an equation without terms holds.
double ratio(double residual, double scale) { return residual > 0 ? residual / scale : 0; }

double block_norm(const ConeBlock& block, const Vector& v) {
  return matrix::largest_magnitude({&v[block.start], block.size});
}

// The multiple of the cone's identity that must be added to the block of v to bring it inside.
double cone_violation(const ConeBlock& block, const Vector& v) {
  return block.kind == ConeBlock::Kind::second_order
             ? SecondOrder::violation(block.size, &v[block.start])
             : Semidefinite::violation(block.order, &v[block.start]);
}

// The largest violation of a cone, relative to its block of v.
double cone_error(const Problem& problem, const Vector& v) {
  double error = 0;
  for (const ConeBlock& block : problem.cones)
    error = std::max(error, ratio(cone_violation(block, v), block_norm(block, v)));
  return error;
}

bool has_valid_signs(const Problem& problem, const Solution& multipliers) {
  const auto is_valid = [](double y, double limit) {
    return y == 0 || (y > 0 && std::isfinite(y) && std::isfinite(limit));
  };
  return std::ranges::equal(multipliers.lower, problem.lower, is_valid) &&
         std::ranges::equal(multipliers.upper, problem.upper, is_valid);
}

// A certificate says that the inequality's sum is negative, and that those of the equations are 0.
bool is_certificate(Sum inequality, const std::vector<Sum>& equations) {
  const double margin = -inequality.value / inequality.terms;
  const double tolerance =
      std::min(Settings::kCertificateTolerance, Settings::kCertificateErrors * margin);
  return margin > Settings::kMinCertificateMargin &&
         std::ranges::all_of(equations, [=](Sum sum) { return sum.is_zero(tolerance); });
}

}  // namespace

std::vector<Sum> row_sums(const Csr& a, const Vector& x) {
  std::vector<Sum> sums(a.rows);
  for (size_t line = 0; line < a.lines(); ++line) {
    Sum sum;
    for (Index k = a.starts[line]; k < a.starts[line + 1]; ++k)
      sum.add(a.values[k] * x[a.indices[k]]);
    sums[a.row_of(line)] = sum;
  }
  return sums;
}

std::vector<Sum> column_sums(const Problem& problem, const Solution& multipliers) {
  const auto& [x, lower, upper, cones] = multipliers;
  const Csr& a = problem.a;
  std::vector<Sum> sums(a.cols);
  for (size_t j = 0; j < a.cols; ++j) sums[j].add(upper[j] - lower[j]), sums[j].add(-cones[j]);
  for (size_t line = 0; line < a.lines(); ++line) {
    const double y = upper[a.cols + a.row_of(line)] - lower[a.cols + a.row_of(line)];
    for (Index k = a.starts[line]; k < a.starts[line + 1] && y != 0; ++k)
      sums[a.indices[k]].add(a.values[k] * y);
  }
  // The entries of a cone have one scale.
  for (const ConeBlock& block : problem.cones) {
    const std::span own(&sums[block.start], block.size);
    const double terms = std::ranges::max(own, {}, &Sum::terms).terms;
    for (Sum& sum : own) sum.terms = terms;
  }
  return sums;
}

Sum weighted_limits(const Problem& problem, const Solution& multipliers) {
  Sum sum;
  for (size_t t = 0; t < problem.lower.size(); ++t) {
    if (multipliers.lower[t] > 0) sum.add(-multipliers.lower[t] * problem.lower[t]);
    if (multipliers.upper[t] > 0) sum.add(multipliers.upper[t] * problem.upper[t]);
  }
  return sum;
}

Check::Check(const Problem& problem) : problem_(problem), norms_(problem.lower.size(), 0.0) {
  const size_t n = problem.c.size();
  const Csr& a = problem.a;
  Vector curvatures(n);
  for (Index j = 0; j < static_cast<Index>(n); ++j) {
    norms_[j] = 1;
    curvatures[j] = problem.q.at(j, j);
    if (problem.c[j] != 0) min_cost_ = std::min(min_cost_, std::abs(problem.c[j]));
  }
  for (size_t line = 0; line < a.lines(); ++line) {
    norms_[n + a.row_of(line)] = matrix::largest_magnitude(
        {a.values.data() + a.starts[line], a.values.data() + a.starts[line + 1]});
  }
  typical_cost_ = typical_magnitude(problem.c);
  typical_curvature_ = typical_magnitude(curvatures);
  // A limit that excludes the origin gives a size that x must have. Without one, x may vanish, and
  // the nearest limit or unconstrained minimum takes its place. Without those, any size will do.
  double nearest = typical_cost_ > 0 ? std::min(1.0, typical_cost_ / typical_curvature_) : 1;
  for (size_t t = 0; t < norms_.size(); ++t) {
    for (const double excess : {problem.lower[t], -problem.upper[t]}) {
      if (excess == 0 || norms_[t] == 0) continue;
      min_x_size_ = std::max(min_x_size_, excess / norms_[t]);
      nearest = std::min(nearest, std::abs(excess) / norms_[t]);
    }
  }
  if (min_x_size_ == 0) min_x_size_ = nearest;
}

// The duality gap, as a sum of multipliers times slacks and of x times the dual residual. Each part
// is forgiven its own rounding error, so big multipliers excuse no slack that is open elsewhere.
struct Check::Gap {
  Sum parts;
  double forgiven = 0;
  double terms = 0;

  void add(Sum part) {
    const double rounding = std::min(std::abs(part.value), Settings::kRounding * part.terms);
    parts.add(part.value - std::copysign(rounding, part.value));
    forgiven += rounding;
    terms += part.terms;
  }
  // The parts can cancel by chance, so they must not be much larger than their sum.
  double size() const { return std::max(std::abs(parts.value), parts.terms / 10); }
};

void Check::measure_constraints(const Solution& point, double x_size, Residuals& out,
                                Gap& gap) const {
  const Vector& x = point.x;
  out.primal = out.limit_violation = 0;
  const auto count = [&](double violation, double terms, double limit, double norm) {
    const auto floor = [&](double size) { return limit + std::min({1.0, norm, norm * size}); };
    out.primal = std::max(out.primal, ratio(violation, terms + floor(x_size)));
    out.limit_violation = std::max(out.limit_violation, ratio(violation, floor(min_x_size_)));
  };
  const std::vector<Sum> ax = row_sums(problem_.a, x);
  Sum equations;
  for (size_t t = 0; t < norms_.size(); ++t) {
    const Sum entry = t < x.size() ? Sum{x[t], std::abs(x[t])} : ax[t - x.size()];
    for (const double sign : {-1, 1}) {
      const double limit = (sign < 0 ? problem_.lower : problem_.upper)[t];
      if (!std::isfinite(limit)) continue;
      const double y = (sign < 0 ? point.lower : point.upper)[t];
      const double slack = sign * (limit - entry.value), terms = entry.terms + std::abs(limit);
      if (slack < 0) count(-slack, entry.terms, std::abs(limit), norms_[t]);
      if (problem_.lower[t] != problem_.upper[t])
        gap.add({y * slack, y * terms});
      else
        equations.value += y * slack, equations.terms += y * terms;
    }
  }
  gap.add(equations);
  for (const ConeBlock& block : problem_.cones) {
    const double violation = cone_violation(block, x);
    count(violation, block_norm(block, x), 0, 1);
    Sum product;
    for (size_t j = block.start; j < block.start + block.size; ++j)
      product.add(x[j] * point.cones[j]);
    gap.add(product);
    gap.parts.terms += violation * block_norm(block, point.cones);
  }
}

// A residual of x[j] changes the optimum by as much times the distance that x[j] would move. So
// beside its own gradient it is held against `mean_cost`, the objective over the size of x, and not
// against the largest cost, which may belong to a variable that stays at 0.
double Check::dual_residual(const Solution& point, const std::vector<Sum>& qx, double mean_cost,
                            Gap& gap) const {
  const Vector& c = problem_.c;
  const double curved_cost = typical_curvature_ * min_x_size_;
  double largest = 0;
  for (size_t j = 0; j < c.size(); ++j)
    largest = std::max({largest, std::abs(c[j]), std::abs(qx[j].value)});
  largest += typical_cost_ + curved_cost > 0 ? std::min(1.0, typical_cost_ + curved_cost) : 1;
  // Without curvature the distance has no limit, so there even the smallest cost must be balanced.
  const double flat_cost = std::min(
      mean_cost, Settings::kMaxCostRatio * min_cost_ + mean_cost / Settings::kMaxCostRatio);

  const std::vector<Sum> columns = column_sums(problem_, point);
  double error = cone_error(problem_, point.cones);
  Sum effect;
  for (size_t j = 0; j < c.size(); ++j) {
    const double residual = qx[j].value + columns[j].value + c[j];
    const double own = std::abs(c[j]) + std::abs(qx[j].value) + std::min(1.0, min_cost_) +
                       (qx[j].terms > 0 ? mean_cost + curved_cost : flat_cost);
    const double cancelling = Settings::kResidualCancellation * (columns[j].terms + qx[j].terms);
    error = std::max(error, std::abs(residual) / (std::min(own, largest) + cancelling));
    effect.value += point.x[j] * residual;
    effect.terms += std::abs(point.x[j]) * columns[j].terms;
  }
  gap.add(effect);
  return error;
}

Residuals Check::measure(const Solution& point) const {
  if (!has_valid_signs(problem_, point)) return {};
  const Vector& x = point.x;
  const std::vector<Sum> qx = row_sums(problem_.q, x);
  const double x_size = std::max(matrix::largest_magnitude(x), min_x_size_);
  double linear = 0, quadratic = 0, terms = 0, noise_cost = 0;
  for (size_t j = 0; j < x.size(); ++j) {
    linear += problem_.c[j] * x[j];
    quadratic += x[j] * qx[j].value / 2;
    terms += std::abs(x[j]) * (std::abs(problem_.c[j]) + qx[j].terms / 2);
    if (std::abs(x[j]) < 10 * Settings::kRounding * x_size)
      noise_cost += std::abs(problem_.c[j] * x[j]);
  }
  Residuals out{quadratic + linear + problem_.offset,
                problem_.offset - quadratic - weighted_limits(problem_, point).value};
  const double scale = std::min(std::abs(out.objective), std::abs(quadratic + linear)) +
                       std::min(1.0, terms) + Settings::kGapCancellation * terms;
  Gap gap;
  measure_constraints(point, x_size, out, gap);
  out.dual = dual_residual(point, qx, Settings::kDualEffect * scale / x_size, gap);

  // Rounding must leave the cost some digits. That fails far out on a ray, and if huge multipliers
  // hide what a variable costs that should be 0. A pure quadratic cost may cancel altogether.
  const double rounding = gap.forgiven + Settings::kRounding / 10 * terms +
                          std::min(10 * noise_cost, Settings::kRounding * gap.terms);
  const double size =
      std::abs(quadratic + linear) + std::min(1.0, terms) +
      (typical_cost_ > 0 ? std::min(1.0, min_cost_ * std::min(1.0, x_size)) : terms);
  out.gap =
      std::max(ratio(gap.size(), scale), ratio(rounding - Settings::kMaxGapRounding * size, size));
  // An objective whose terms all vanish has no relative accuracy. It is then enough that they and
  // the gap are negligible beside a typical term of the equilibrated problem, unless it is a
  // violation that has let them vanish.
  const double typical = (typical_cost_ + typical_curvature_ * x_size) * x_size /
                         std::sqrt(matrix::largest_magnitude(norms_));
  const double vanished = std::max(gap.size(), terms) /
                          std::min(typical, 1 + Settings::kGapCancellation / 10 * gap.terms);
  out.gap =
      std::min(out.gap, typical > 0 ? std::max(vanished, out.primal / Settings::kGapCancellation)
                                    : gap.size());
  return std::isfinite(out.objective + out.dual_objective + gap.parts.terms) ? out : Residuals{};
}

bool Check::proves_infeasible(const Solution& multipliers) const {
  return has_valid_signs(problem_, multipliers) &&
         is_certificate(weighted_limits(problem_, multipliers),
                        column_sums(problem_, multipliers)) &&
         cone_error(problem_, multipliers.cones) <= Settings::kCertificateTolerance;
}

// Q must be flat, and each entry of (x, Ax) that moves towards a limit must not move at all.
bool Check::is_ray(const Vector& direction) const {
  const size_t n = direction.size();
  Sum slope;
  for (size_t j = 0; j < n; ++j) slope.add(problem_.c[j] * direction[j]);
  const std::vector<Sum> rows = row_sums(problem_.a, direction);
  std::vector<Sum> equations = row_sums(problem_.q, direction);
  for (size_t t = 0; t < norms_.size(); ++t) {
    const Sum rate = t < n ? Sum{direction[t], 0} : rows[t - n];
    if (std::isfinite((rate.value < 0 ? problem_.lower : problem_.upper)[t]))
      equations.push_back(rate);
  }
  return is_certificate(slope, equations) &&
         cone_error(problem_, direction) <= Settings::kCertificateTolerance;
}

}  // namespace corvec::optimize
