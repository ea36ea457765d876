// Decides when to stop. Optimality is judged in the problem's own units.
#include "matrix/layout.h"
#include "optimize/qp/interior_point.h"
#include "runtime/blas/routines.h"
#include "sparse/product.h"

namespace corvec::optimize {
namespace {

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }
double largest(const Vector& v) { return matrix::largest_magnitude(v); }

// How nearly a certificate must satisfy its equations, next to what it proves.
constexpr double kCertainty = 1e-9;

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
  sparse::multiply(model_.p, 1, 1, at_.x.data(), 0, px_.data());
  model_.transposed_times(at_.z.data(), gz_.data(), work_.data());
  model_.times(at_.x.data(), gx_.data(), work_.data());
  for (size_t j = 0; j < model_.n; ++j) residual_.x[j] = px_[j] + gz_[j] + at_.tau * model_.q[j];
  for (size_t k = 0; k < model_.size(); ++k)
    residual_.z[k] = gx_[k] + at_.s[k] - at_.tau * model_.h[k];
  curvature_ = dot(at_.x, px_);
  tau_residual_ = dot(model_.q, at_.x) + dot(model_.h, at_.z) + curvature_ / at_.tau + at_.kappa;
  mu_ = (dot(at_.s, at_.z) + at_.tau * at_.kappa) /
        static_cast<double>(std::max<size_t>(degree_ + (is_homogeneous() ? 1 : 0), 1));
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
  // The two objectives can agree by chance, when the residuals' effects cancel the products s·z.
  doubt = std::max({doubt, std::abs(dot(at_.x, residual_.x)), std::abs(dot(at_.z, residual_.z))}) /
          (tau * tau) * cost;
  const double scale = std::min(1.0, cost) +
                       std::min(std::abs(p.objective), std::abs(p.objective - problem_.offset)) +
                       1e-6 * std::abs(p.objective - problem_.offset);
  p.gap = std::max(std::abs(p.objective - p.dual_objective), doubt / 10) / scale;
  return std::isfinite(p.objective + p.dual_objective + doubt) ? p : Progress{};
}

Status Solver::find_certificate() {
  const double shortfall = -dot(model_.h, at_.z), descent = -dot(model_.q, at_.x);
  if (shortfall > 1e-8 * largest(at_.z) &&
      largest(gz_) <= kCertainty * std::min(shortfall, 10 * largest(at_.z)))
    return Status::infeasible;
  double drift = largest(px_);
  for (size_t k = 0; k < model_.size(); ++k) drift = std::max(drift, std::abs(gx_[k] + at_.s[k]));
  return descent > 1e-8 * largest(at_.x) &&
                 drift <= kCertainty * std::min(descent, 10 * largest(at_.x))
             ? Status::unbounded
             : Status::running;
}

Status Solver::judge() {
  find_residuals();
  progress = measure();
  const double tolerance = settings_.tolerance;
  const bool is_feasible = progress.primal_residual <= tolerance;
  Status status = is_homogeneous() && at_.tau < at_.kappa ? find_certificate() : Status::running;
  if (!ray_.empty() && is_feasible) {
    status = Status::unbounded;
  } else if (status == Status::unbounded) {
    // A ray proves that only if some point is feasible, which a run without the linear cost shows.
    ray_ = at_.x;
    std::ranges::fill(model_.q, 0.0);
    attempt_ = Attempt::direct;
    needs_start_ = true;
    return Status::running;
  } else if (status == Status::running && ray_.empty()) {
    const bool is_low = is_feasible && progress.objective <= settings_.lower_bound;
    const bool is_high =
        progress.dual_residual <= tolerance && progress.dual_objective >= settings_.upper_bound;
    status = progress.worst() <= tolerance ? Status::optimal
                                           : (is_low || is_high ? Status::bound_reached : status);
  }
  if (status != Status::running || (ray_.empty() && progress.worst() <= best_progress_.worst())) {
    best_ = at_;
    best_progress_ = progress;
  }

  // The method's own measure of progress, which the embedding lowers whether or not τ vanishes.
  if (first_mu_ == 0) first_mu_ = mu_;
  const double merit = std::log(std::max(largest(residual_.x), 1e-13)) +
                       std::log(std::max(largest(residual_.z), 1e-13)) +
                       std::log(std::max(mu_, 1e-18));
  idle_steps_ = merit < best_merit_ - 0.2 ? 0 : idle_steps_ + 1;
  if (idle_steps_ == 0) best_merit_ = merit;
  if (!is_homogeneous() && !(mu_ <= 1e6 * first_mu_ + 1e6)) idle_steps_ = SIZE_MAX / 2;
  return status;
}

Solution Solver::solution() const {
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
