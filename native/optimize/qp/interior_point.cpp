#include "optimize/qp/interior_point.h"

#include "optimize/qp/propagation.h"
#include "runtime/blas/routines.h"
#include "runtime/jobs.h"

namespace corvec::optimize {

// The embedding subtracts two solutions of the KKT system, so each must be the more accurate.
constexpr double kHomogeneousAim = 1e-8;
constexpr double kPredictorAim = 1e-2;
constexpr double kCorrectorAim = 1e-5;

namespace {

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }
void add(double factor, const Vector& from, Vector& to) {
  blas::axpy(to.size(), factor, from.data(), to.data());
}

}  // namespace

Solver::Solver(Problem problem, const Settings& settings, Solution warm,
               std::shared_ptr<const Analysis> earlier)
    : problem_(without_dust(std::move(problem))),
      settings_(settings),
      warm_(std::move(warm)),
      presolve_(warm_.x.empty() ? std::optional(Presolve(problem_)) : std::nullopt),
      model_(problem_),
      kkt_(model_, settings.storage, std::move(earlier)),
      attempt_(warm_.x.empty() ? Attempt::direct : Attempt::warm) {
  px_ = gz_ = at_.x = Vector(model_.n, 0.0);
  gx_ = correction_ = at_.s = at_.z = Vector(model_.size(), 0.0);
  before_ = delta_ = best_ = at_;
  residual_ = side_ = step_ = tau_step_ = {at_.x, at_.z};
  work_.resize(model_.n + model_.m);
  kkt_.for_cones([&](Cone& cone, size_t) { degree_ += cone.degree(); });
  if (has_crossed_limits()) status_ = Status::infeasible;
}

Status Solver::run(size_t steps) {
  for (const size_t end = iterations + steps; status_ == Status::running && iterations < end;) {
    jobs::stop_if_cancelled();
    const bool is_start = std::exchange(needs_start_, false);
    const bool has_moved = is_start ? start() : step();
    if (has_moved && is_start) before_ = at_;
    if (has_moved) status_ = judge();
    if (status_ == Status::running && (!has_moved || idle_steps_ > (is_homogeneous() ? 15 : 6)))
      next_attempt();
    if (status_ == Status::optimal) polish();
    if (status_ == Status::running && has_moved && polish_early()) status_ = Status::optimal;
    if (status_ != Status::running) break;
    if (iterations >= settings_.max_iterations) status_ = Status::iteration_limit;
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count() >=
        settings_.time_limit)
      status_ = Status::time_limit;
  }
  if (status_ > Status::bound_reached) progress = best_progress_;
  return status_;
}

// Equilibration sees the entries of A, but not that their products make the solution huge.
bool Solver::rescale() {
  constexpr double kHuge = 1e6;
  if (!model_.slices.empty() || !ray_.empty()) return false;
  Vector sizes(model_.n);
  double largest = 0;
  for (size_t j = 0; j < model_.n; ++j) {
    const double size = std::max(std::abs(best_.x[j]) / best_.tau, 1.0);
    sizes[j] = size * model_.unit[j];
    largest = std::max(largest, size);
  }
  if (!(largest > kHuge && largest < 1e100)) return false;
  const Model old = std::exchange(model_, Model(problem_, sizes));
  for (size_t j = 0; j < model_.n; ++j) best_.x[j] *= old.unit[j] / model_.unit[j];
  for (size_t k = 0; k < model_.size(); ++k) {
    const double change = old.unit[old.sides[k].target] / model_.unit[old.sides[k].target];
    best_.s[k] *= change;
    best_.z[k] *= old.cost_unit / model_.cost_unit / change;
  }
  kkt_.forget_matrix();
  return true;
}

void Solver::next_attempt() {
  // On a nearly solved problem the embedding gains up to a digit, and later attempts nothing.
  const double worst = best_progress_.worst();
  const bool is_futile = attempt_ != Attempt::warm && ray_.empty() && is_nearly_solved(worst) &&
                         (is_homogeneous() || worst > 10 * settings_.tolerance);
  attempt_ = is_futile ? Attempt::none : static_cast<Attempt>(static_cast<int>(attempt_) + 1);
  needs_start_ = true;
  if (attempt_ == Attempt::feasibility) {
    if (best_progress_.primal_residual <= settings_.tolerance || !ray_.empty())
      return next_attempt();
    cost_ = std::exchange(model_.q, Vector(model_.n, 0.0));
  } else if (!cost_.empty()) {
    model_.q = std::exchange(cost_, {});
  }
  if (attempt_ == Attempt::rescaled && !rescale()) return next_attempt();
  if (attempt_ == Attempt::cautious) kkt_.least_regularization = 1e-7;
  if (attempt_ == Attempt::homogeneous) refutation_ = refute_by_propagation(problem_);
  if (refutation_) status_ = Status::infeasible;
  if (attempt_ != Attempt::none) return;
  // A neglected cost that has led to no ray was too small to matter.
  progress = best_progress_;
  const bool is_solved = ray_.empty() && progress.worst() <= settings_.tolerance;
  status_ = is_solved ? Status::optimal : Status::numerical_trouble;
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

Lengths Solver::longest_steps() {
  Lengths lengths;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    const Lengths own = cone.longest_steps(delta_.s.data() + k, delta_.z.data() + k);
    lengths = {std::min(lengths.primal, own.primal), std::min(lengths.dual, own.dual)};
  });
  // Only a linear cost leaves the primal and the dual equations apart.
  if (!is_homogeneous() && model_.p.nonzeros() == 0) return lengths;
  double length = lengths.both();
  if (delta_.tau < 0) length = std::min(length, -at_.tau / delta_.tau);
  if (delta_.kappa < 0) length = std::min(length, -at_.kappa / delta_.kappa);
  return {length, length};
}

// Gondzio's corrector: aims at a longer step, and pulls the products s·z that would stray there
// back towards the target.
void Solver::recenter(double target, Lengths& lengths) {
  constexpr double kLongEnough = 0.7, kReach = 0.25, kLeastGain = 0.02, kBand = 10;
  if (lengths.both() >= kLongEnough) return;
  const double primal = std::min(1.0, lengths.primal + kReach),
               dual = std::min(1.0, lengths.dual + kReach);
  for (size_t k = model_.equalities; k < model_.sides.size(); ++k) {
    const double product = (at_.s[k] + primal * delta_.s[k]) * (at_.z[k] + dual * delta_.z[k]);
    const double pull = std::clamp(product, target / kBand, target * kBand) - product;
    correction_[k] -= std::max(pull, -target * kBand) / at_.z[k];
  }
  spare_ = delta_;
  direction(1, correction_, 0, kCorrectorAim);
  const Lengths longer = longest_steps();
  const auto sum = [](Lengths l) { return std::min(1.0, l.primal) + std::min(1.0, l.dual); };
  if (sum(longer) >= sum(lengths) + kLeastGain)
    lengths = longer;
  else
    std::swap(delta_, spare_);
}

bool Solver::set_scalings() {
  bool is_inside = true;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    is_inside = is_inside && cone.set_scaling(at_.s.data() + k, at_.z.data() + k);
  });
  return is_inside;
}

// A step's length is an estimate, so it may have left a cone.
bool Solver::retreat() {
  for (const auto part : {&Point::x, &Point::s, &Point::z}) {
    for (size_t k = 0; k < (at_.*part).size(); ++k)
      (at_.*part)[k] = ((at_.*part)[k] + (before_.*part)[k]) / 2;
  }
  at_.tau = (at_.tau + before_.tau) / 2;
  at_.kappa = (at_.kappa + before_.kappa) / 2;
  find_residuals();
  return set_scalings();
}

bool Solver::step() {
  const bool is_inside = set_scalings() || retreat();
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
            is_homogeneous() || degree_ == 0 ? kHomogeneousAim : kPredictorAim);
  Lengths lengths = longest_steps();
  const double predicted = std::min(1.0, lengths.both());
  if (degree_ > 0 || is_homogeneous()) {
    const double p = std::min(1.0, lengths.primal), d = std::min(1.0, lengths.dual);
    const double left = is_homogeneous()
                            ? 1 - predicted
                            : 1 + (p * dot(delta_.s, at_.z) + d * dot(at_.s, delta_.z) +
                                   p * d * dot(delta_.s, delta_.z)) /
                                      dot(at_.s, at_.z);
    const double centering = std::pow(std::clamp(left, 0.0, 1.0), 3);
    // After a short prediction its second-order term misleads.
    const double trust = predicted < 0.1 ? predicted : 1;
    for (double& value : delta_.s) value *= trust;
    kkt_.for_cones([&](Cone& cone, size_t k) {
      cone.correct(delta_.s.data() + k, delta_.z.data() + k, centering * mu_,
                   correction_.data() + k);
    });
    direction(is_homogeneous() ? 1 - centering : 1, correction_,
              at_.tau * at_.kappa + trust * delta_.tau * delta_.kappa - centering * mu_,
              is_homogeneous() ? kHomogeneousAim : kCorrectorAim);
    lengths = longest_steps();
    if (!is_homogeneous() && model_.slices.empty()) recenter(centering * mu_, lengths);
  }

  const double margin = model_.slices.empty()
                            ? (predicted > 0.95 && attempt_ != Attempt::cautious ? 0.999 : 0.99)
                            : 0.9 + 0.09 * predicted;
  const double length = std::min(1.0, margin * lengths.primal),
               dual_length = std::min(1.0, margin * lengths.dual);
  if (!(std::max(length, dual_length) > 1e-10) ||
      !std::isfinite(dot(delta_.x, delta_.x) + dot(delta_.z, delta_.z)))
    return false;
  before_ = at_;
  add(length, delta_.x, at_.x);
  add(length, delta_.s, at_.s);
  add(dual_length, delta_.z, at_.z);
  at_.tau += length * delta_.tau;
  at_.kappa += length * delta_.kappa;
  return true;
}

}  // namespace corvec::optimize
