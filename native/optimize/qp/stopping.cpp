// Decides when to stop. Optimality is judged in the problem's own units.
#include "matrix/layout.h"
#include "optimize/qp/certificates.h"
#include "optimize/qp/interior_point.h"
#include "runtime/blas/routines.h"
#include "sparse/product.h"

namespace corvec::optimize {
namespace {

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }
double largest(const Vector& v) { return matrix::largest_magnitude(v); }

// Near the end, the worst measure must fall to this share within so many steps.
constexpr double kFairGain = 0.8;
constexpr size_t kPatience = 5;

}  // namespace

bool Solver::has_crossed_limits() {
  for (size_t k = model_.equalities; k + 1 < model_.sides.size(); ++k) {
    if (model_.sides[k].target != model_.sides[k + 1].target || model_.h[k] + model_.h[k + 1] >= 0)
      continue;
    best_.z[k] = best_.z[k + 1] = 1;
    return true;
  }
  return false;
}

void Solver::find_residuals() {
  multiply(model_.p, at_.x.data(), false, px_.data());
  model_.transposed_times(at_.z.data(), gz_.data(), work_.data());
  for (size_t j = 0; j < model_.n; ++j) residual_.x[j] = px_[j] + gz_[j] + at_.tau * model_.q[j];
  // A huge solution can have multipliers whose rounding errors exceed the whole cost.
  for (size_t j = 0; j < model_.n && attempt_ == Attempt::rescaled; ++j) {
    double terms = 0;
    for (auto [k, end] = model_.at.row(static_cast<Index>(j)); k < end; ++k)
      terms += std::abs(model_.at.values[k] * work_[model_.n + model_.at.indices[k]]);
    if (std::abs(residual_.x[j]) <= 1e-14 * terms) residual_.x[j] = 0;
  }
  model_.times(at_.x.data(), gx_.data(), work_.data());
  for (size_t k = 0; k < model_.size(); ++k)
    residual_.z[k] = gx_[k] + at_.s[k] - at_.tau * model_.h[k];
  curvature_ = dot(at_.x, px_);
  tau_residual_ = dot(model_.q, at_.x) + dot(model_.h, at_.z) + curvature_ / at_.tau + at_.kappa;
  mu_ = (dot(at_.s, at_.z) + at_.tau * at_.kappa) /
        static_cast<double>(std::max<size_t>(degree_ + (is_homogeneous() ? 1 : 0), 1));
}

// A variable without a cost can pass a neglected one on, so it is held against the smallest.
double Solver::neglect(double largest_term) const {
  constexpr double kResolution = 1e-10;
  double least = INFINITY, worst = 0;
  for (const double cost : model_.q) least = cost != 0 ? std::min(least, std::abs(cost)) : least;
  for (size_t j = 0; j < model_.n; ++j) {
    double terms = model_.q[j] != 0 ? std::abs(model_.q[j]) : least;
    const auto [begin, end] = model_.p.row(static_cast<Index>(j));
    if (begin != end) terms += model_.p.at(static_cast<Index>(j), static_cast<Index>(j));
    worst = std::max(worst, std::abs(residual_.x[j]) /
                                (at_.tau * terms + kResolution * largest_term * model_.unit[j]));
  }
  return worst;
}

// Each constraint is held against its own terms, so that a large one hides no other's violation.
Progress Solver::measure() {
  const double tau = at_.tau, cost = model_.cost_unit;
  const size_t n = model_.n;
  for (size_t t = 0; t < work_.size(); ++t) work_[t] = t < n ? std::abs(at_.x[t]) : 0;
  model_.a.for_each([&](Index i, Index j, double a) { work_[n + i] += std::abs(a * at_.x[j]); });
  Progress p{(curvature_ / tau / 2 + dot(model_.q, at_.x)) / tau * cost + problem_.offset,
             -(curvature_ / tau / 2 + dot(model_.h, at_.z)) / tau * cost + problem_.offset, 0};
  const auto count = [&](double violation, size_t t, double size) {
    p.primal_residual =
        std::max(p.primal_residual, violation / (tau * std::min(1.0, 1 / model_.unit[t]) + size));
  };
  size_t k = 0;
  for (const Side& side : model_.sides) {
    count(k < model_.equalities ? std::abs(residual_.z[k]) : gx_[k] - tau * model_.h[k],
          side.target, work_[side.target]);
    ++k;
  }
  for (const Slice& slice : model_.slices) {
    count(matrix::largest_magnitude({&residual_.z[k], slice.size}), slice.start,
          matrix::largest_magnitude({&at_.s[k], slice.size}));
    k += slice.size;
  }

  double error = 0, size = tau * std::min(1.0, 1 / cost), doubt = dot(at_.s, at_.z);
  for (size_t j = 0; j < n; ++j) {
    error = std::max(error, std::abs(residual_.x[j]) / model_.unit[j]);
    size =
        std::max(size, std::max({std::abs(px_[j]), std::abs(gz_[j]), std::abs(tau * model_.q[j])}) /
                           model_.unit[j]);
  }
  p.dual_residual = error / size;
  if (p.dual_residual <= settings_.tolerance) p.neglect = neglect(size);
  // The two objectives can agree by chance, when the residuals' effects cancel the products s·z.
  doubt = std::max({doubt, std::abs(dot(at_.x, residual_.x)), std::abs(dot(at_.z, residual_.z))}) /
          (tau * tau) * cost;
  const double scale = std::min(1.0, cost) +
                       std::min(std::abs(p.objective), std::abs(p.objective - problem_.offset)) +
                       1e-6 * std::abs(p.objective - problem_.offset);
  p.gap = std::max(std::abs(p.objective - p.dual_objective), doubt / 10) / scale;
  return std::isfinite(p.objective + p.dual_objective + doubt) ? p : Progress{};
}

// Leaves the certificate in spare_.
Status Solver::find_certificate() {
  spare_ = at_;
  if (dot(model_.h, at_.z) < 0 && proves_infeasible(model_, spare_.z)) return Status::infeasible;
  return proves_unbounded(model_, spare_.x, at_.s) ? Status::unbounded : Status::running;
}

// A semidefinite problem without an interior converges slowly, and stops a few digits short.
bool Solver::is_nearly_solved(double worst) const {
  constexpr size_t kSlow = 20;
  constexpr double kShortfall = 1000;
  return iterations >= kSlow && worst <= kShortfall * settings_.tolerance &&
         std::ranges::any_of(model_.slices, [](const Slice& slice) {
           return slice.kind == Slice::Kind::semidefinite;
         });
}

// Without a cost the point may drift along a ray, until the terms of a row dwarf any violation.
bool Solver::keeps_limits() const {
  constexpr double kViolation = 1e-5;
  for (size_t k = 0; k < model_.sides.size(); ++k) {
    const double excess = gx_[k] / at_.tau - model_.h[k];
    if ((k < model_.equalities ? std::abs(excess) : excess) >
        kViolation *
            (std::abs(model_.h[k]) + std::min(1.0, 1 / model_.unit[model_.sides[k].target])))
      return false;
  }
  return true;
}

Status Solver::judge() {
  find_residuals();
  progress = measure();
  const double tolerance = settings_.tolerance;
  const bool has_cost = ray_.empty() && attempt_ != Attempt::feasibility;
  const bool is_feasible = progress.primal_residual <= tolerance && (has_cost || keeps_limits());
  Status status = is_homogeneous() && (at_.tau < at_.kappa || progress.neglect > kMostNeglect)
                      ? find_certificate()
                      : Status::running;
  if (!ray_.empty() && is_feasible) {
    status = Status::unbounded;
  } else if (status == Status::unbounded) {
    // A ray proves that only if some point is feasible, which a run without the linear cost shows.
    ray_ = spare_.x;
    std::ranges::fill(model_.q, 0.0);
    attempt_ = Attempt::direct;
    needs_start_ = true;
    return Status::running;
  } else if (status == Status::running && has_cost) {
    const bool is_low = is_feasible && progress.objective <= settings_.lower_bound;
    const bool is_high =
        progress.dual_residual <= tolerance && progress.dual_objective >= settings_.upper_bound;
    status = progress.worst() <= tolerance && progress.neglect <= kMostNeglect
                 ? Status::optimal
                 : (is_low || is_high ? Status::bound_reached : status);
  }
  if (has_cost && progress.worst() < kFairGain * marked_worst_) {
    marked_worst_ = progress.worst();
    marked_iteration_ = iterations;
  }
  if (status != Status::running || (has_cost && progress.worst() <= best_progress_.worst())) {
    best_ = status == Status::infeasible ? spare_ : at_;
    best_progress_ = progress;
  }

  // The method's own measure of progress, which the embedding lowers whether or not τ vanishes.
  if (first_mu_ == 0) first_mu_ = mu_;
  const double merit = std::log(std::max(largest(residual_.x), 1e-13)) +
                       std::log(std::max(largest(residual_.z), 1e-13)) +
                       std::log(std::max(mu_, std::max(1e-18, 1e-22 * first_mu_)));
  idle_steps_ = merit < best_merit_ - 0.2 ? 0 : idle_steps_ + 1;
  if (idle_steps_ == 0) best_merit_ = merit;
  const bool diverges = !is_homogeneous() && !(mu_ <= 1e6 * first_mu_ + 1e6);
  const bool has_halted =
      iterations >= marked_iteration_ + kPatience && is_nearly_solved(marked_worst_);
  if (diverges || has_halted || (attempt_ == Attempt::feasibility && is_feasible))
    idle_steps_ = SIZE_MAX / 2;
  return status;
}

Solution Solver::solution() const {
  using Meaning = Presolve::Meaning;
  Solution reduced = refutation_ ? *refutation_ : reduced_solution();
  if (!presolve_) return reduced;
  const Meaning other = status_ == Status::unbounded ? Meaning::ray : Meaning::point;
  return presolve_->restore(
      std::move(reduced), status_ == Status::infeasible ? Meaning::proof_of_infeasibility : other);
}

Solution Solver::reduced_solution() const {
  const size_t given = problem_.lower.size();
  const bool is_ray = status_ == Status::unbounded;
  const Vector& x = is_ray ? ray_ : best_.x;
  const double weight = status_ == Status::infeasible ? -1 / dot(model_.h, best_.z)
                                                      : (is_ray ? 0 : model_.cost_unit / best_.tau);
  Solution result{Vector(model_.n), Vector(given, 0.0), Vector(given, 0.0), Vector(model_.n, 0.0)};
  for (size_t j = 0; j < model_.n; ++j)
    result.x[j] = x[j] * model_.unit[j] / (is_ray ? 1 : best_.tau);
  size_t k = 0;
  for (const Side& side : model_.sides) {
    const size_t t =
        static_cast<size_t>(side.target) < given ? side.target : model_.fixed[side.target - given];
    if (t < model_.n && status_ == Status::optimal && best_.s[k] == 0)
      result.x[t] = (side.sign > 0 ? problem_.upper : problem_.lower)[t];
    const double net = side.sign * best_.z[k++] * weight / model_.unit[side.target];
    (net < 0 ? result.lower : result.upper)[t] = std::abs(net);
  }
  for (const Slice& slice : model_.slices) {
    for (size_t j = slice.start; j < slice.start + slice.size; ++j)
      result.cones[j] = best_.z[k++] * weight / model_.unit[j];
  }
  // The bounds then hold exactly, unless that would cost the rows their accuracy.
  Vector clipped = result.x, change(model_.n), effect(problem_.a.rows);
  for (size_t j = 0; j < model_.n; ++j)
    change[j] =
        (clipped[j] = std::min(std::max(clipped[j], problem_.lower[j]), problem_.upper[j])) -
        result.x[j];
  sparse::multiply(problem_.a, 1, 1, change.data(), 0, effect.data());
  if (status_ == Status::optimal && largest(effect) <= 10 * settings_.tolerance) result.x = clipped;
  return result;
}

}  // namespace corvec::optimize
