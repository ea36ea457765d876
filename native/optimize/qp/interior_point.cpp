#include "optimize/qp/interior_point.h"

#include "runtime/blas/routines.h"
#include "runtime/jobs.h"

namespace corvec::optimize {

// The embedding subtracts two solutions of the KKT system, so each must be the more accurate.
constexpr double kHomogeneousAim = 1e-8;
namespace {

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }
void add(double factor, const Vector& from, Vector& to) {
  blas::axpy(to.size(), factor, from.data(), to.data());
}

}  // namespace

Solver::Solver(Problem problem, const Settings& settings, Solution warm,
               std::shared_ptr<const Analysis> earlier)
    : problem_(std::move(problem)),
      settings_(settings),
      warm_(std::move(warm)),
      model_(problem_),
      kkt_(model_, settings.storage, std::move(earlier)),
      attempt_(warm_.x.empty() ? Attempt::direct : Attempt::warm) {
  px_ = gz_ = at_.x = Vector(model_.n, 0.0);
  gx_ = correction_ = at_.s = at_.z = Vector(model_.size(), 0.0);
  delta_ = best_ = at_;
  residual_ = side_ = step_ = tau_step_ = {at_.x, at_.z};
  work_.resize(model_.n + model_.m);
  kkt_.for_cones([&](Cone& cone, size_t) { degree_ += cone.degree(); });
  if (has_crossed_limits()) status_ = Status::infeasible;
}

Status Solver::run(size_t steps) {
  for (const size_t end = iterations + steps; status_ == Status::running && iterations < end;) {
    jobs::stop_if_cancelled();
    const bool has_moved = std::exchange(needs_start_, false) ? start() : step();
    if (has_moved) status_ = judge();
    if (status_ == Status::running && (!has_moved || idle_steps_ > (is_homogeneous() ? 15 : 6)))
      next_attempt();
    if (status_ != Status::running) break;
    if (iterations >= settings_.max_iterations) status_ = Status::iteration_limit;
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count() >=
        settings_.time_limit)
      status_ = Status::time_limit;
  }
  if (status_ > Status::bound_reached) progress = best_progress_;
  return status_;
}

void Solver::next_attempt() {
  attempt_ = static_cast<Attempt>(static_cast<int>(attempt_) + 1);
  needs_start_ = true;
  if (attempt_ == Attempt::cautious) kkt_.least_regularization = 1e-7;
  if (attempt_ == Attempt::none) status_ = Status::numerical_trouble;
}

// The Newton step that removes `share` of the residuals, with Δs + H·Δz = −d and κΔτ + τΔκ =
// −d_kappa.
void Solver::direction(double share, const Vector& d, double d_kappa, double tolerance) {
  for (size_t j = 0; j < model_.n; ++j) side_.x[j] = -share * residual_.x[j];
  for (size_t k = 0; k < model_.size(); ++k) side_.z[k] = d[k] - share * residual_.z[k];
  kkt_.solve(side_, tolerance, step_);
  delta_.x = step_.x;
  delta_.z = step_.z;
  delta_.tau = delta_.kappa = 0;
  if (is_homogeneous()) {
    const auto slope = [&](const Pair& v) {
      return dot(model_.q, v.x) + 2 * dot(px_, v.x) / at_.tau + dot(model_.h, v.z);
    };
    delta_.tau = (share * tau_residual_ - d_kappa / at_.tau + slope(step_)) /
                 ((2 * at_.kappa - tau_residual_) / at_.tau - slope(tau_step_));
    delta_.kappa = -(d_kappa + at_.kappa * delta_.tau) / at_.tau;
    add(delta_.tau, tau_step_.x, delta_.x);
    add(delta_.tau, tau_step_.z, delta_.z);
  }
  // Δs comes from the equation that rounding harms least: the linear one for a slice.
  const double growth = delta_.tau / at_.tau;
  for (size_t k = model_.equalities; k < model_.sides.size(); ++k)
    delta_.s[k] = -d[k] - at_.s[k] * (delta_.z[k] / at_.z[k] + growth);
  add(growth, at_.x, delta_.x);
  add(growth, at_.z, delta_.z);
  size_t k = model_.sides.size();
  for (const Slice& slice : model_.slices) {
    for (size_t j = slice.start; j < slice.start + slice.size; ++j, ++k)
      delta_.s[k] = delta_.x[j] - share * residual_.z[k];
  }
}

double Solver::longest_step() {
  double length = INFINITY;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    length = std::min(length, cone.longest_step(delta_.s.data() + k, delta_.z.data() + k));
  });
  if (delta_.tau < 0) length = std::min(length, -at_.tau / delta_.tau);
  if (delta_.kappa < 0) length = std::min(length, -at_.kappa / delta_.kappa);
  return length;
}

bool Solver::step() {
  bool is_inside = true;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    is_inside = is_inside && cone.set_scaling(at_.s.data() + k, at_.z.data() + k);
  });
  kkt_.balance =
      std::clamp(std::sqrt((dot(at_.z, at_.z) + 1e-20) / (dot(at_.x, at_.x) + 1e-20)), 1e-8, 1e8);
  if (!is_inside || !kkt_.factor()) return false;
  ++iterations;
  if (is_homogeneous()) {
    // The response to τ is the point itself over τ plus this, which is small and so accurate.
    for (size_t j = 0; j < model_.n; ++j) side_.x[j] = -residual_.x[j] / at_.tau;
    for (size_t k = 0; k < model_.size(); ++k)
      side_.z[k] = (2 * at_.s[k] - residual_.z[k]) / at_.tau;
    kkt_.solve(side_, kHomogeneousAim, tau_step_);
  }

  direction(1, at_.s, at_.tau * at_.kappa,
            is_homogeneous() || degree_ == 0 ? kHomogeneousAim : 1e-2);
  const double predicted = std::min(1.0, longest_step());
  if (degree_ > 0 || is_homogeneous()) {
    const double centering = std::pow(1 - predicted, 3);
    // After a short prediction its second-order term misleads.
    const double trust = predicted < 0.1 ? predicted : 1;
    for (double& value : delta_.s) value *= trust;
    kkt_.for_cones([&](Cone& cone, size_t k) {
      cone.correct(delta_.s.data() + k, delta_.z.data() + k, centering * mu_,
                   correction_.data() + k);
    });
    direction(is_homogeneous() ? 1 - centering : 1, correction_,
              at_.tau * at_.kappa + trust * delta_.tau * delta_.kappa - centering * mu_,
              is_homogeneous() ? kHomogeneousAim : 1e-5);
  }

  const double margin = model_.slices.empty()
                            ? (predicted > 0.95 && attempt_ != Attempt::cautious ? 0.999 : 0.99)
                            : 0.9 + 0.09 * predicted;
  const double length = std::min(1.0, margin * longest_step());
  if (!(length > 1e-10) || !std::isfinite(dot(delta_.x, delta_.x) + dot(delta_.z, delta_.z)))
    return false;
  add(length, delta_.x, at_.x);
  add(length, delta_.s, at_.s);
  add(length, delta_.z, at_.z);
  at_.tau += length * delta_.tau;
  at_.kappa += length * delta_.kappa;
  return true;
}

}  // namespace corvec::optimize
