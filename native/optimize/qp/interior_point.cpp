#include "optimize/qp/interior_point.h"

#include "matrix/layout.h"

namespace corvec::optimize {
namespace {

// As an iterate diverges, the entries that belong to a certificate grow beside τ, and the others do
// not. An equation whose terms are all such noise would never hold relative to them, so entries
// whose exponent is nearer to τ's than to the largest are dropped.
void drop_noise(Vector& v, double tau) {
  const double size = matrix::largest_magnitude(v), noise = size * std::pow(tau / size, 0.75);
  for (double& value : v) value = std::abs(value) > noise ? value : 0;
}

}  // namespace

InteriorPoint::InteriorPoint(const Problem& problem, Mode mode, Storage storage, KktRecord& record)
    : mode_(mode),
      form_(problem, mode == Mode::direct ? Scaling::ruiz : Scaling::geometric),
      kkt_(form_, storage, record),
      work_(form_.n + form_.m) {
  if (!is_homogeneous()) kkt_.regularize_equations(INFINITY);
  for (Index j = 0; j < static_cast<Index>(form_.n) && is_curved_; ++j)
    is_curved_ = form_.p.at(j, j) > 0;
  if (mode == Mode::feasibility) std::ranges::fill(form_.q, 0.0);
  px_ = current_.x = Vector(form_.n, 0.0);
  correction_ = current_.s = current_.z = Vector(form_.size(), 0.0);
  previous_ = delta_ = current_;
  residual_ = rhs_ = solved_ = {current_.x, current_.z};
  if (is_homogeneous()) tau_column_ = rhs_;
  kkt_.for_cones([&](Cone& cone, size_t) { degree_ += cone.degree(); });
}

bool InteriorPoint::step() {
  if (!set_scalings(current_) && !backtrack()) return false;
  kkt_.balance_regularization(dot(current_.x, current_.x), dot(current_.z, current_.z));
  if (!form_.cones.empty()) kkt_.set_active_slack(mu_ / matrix::largest_magnitude(current_.z));
  if (!is_homogeneous())
    kkt_.regularize_equations(matrix::largest_magnitude({residual_.z.data(), form_.equalities}));
  if (!kkt_.factor()) return false;
  if (is_homogeneous()) solve_tau_column();

  // Without inequalities, the predictor is Newton's step to the solution.
  const bool needs_corrector = degree_ > 0 || is_homogeneous();
  find_direction(1, current_.s, current_.tau * current_.kappa,
                 is_homogeneous() || degree_ == 0 ? Settings::kEmbeddingAccuracy
                                                  : Settings::kPredictorAccuracy);
  const StepLengths predictor = longest_steps(true);
  if (!move(needs_corrector ? correct(predictor) : predictor, std::min(1.0, predictor.both())))
    return false;
  update_residuals();
  record_progress();
  return true;
}

bool InteriorPoint::set_scalings(const Iterate& iterate) {
  bool is_inside = true;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    is_inside = is_inside && cone.set_scaling(iterate.s.data() + k, iterate.z.data() + k);
  });
  return is_inside;
}

// The length of a step is an estimate, so the last one may have left a cone. This halves it.
bool InteriorPoint::backtrack() {
  for (const auto part : {&Iterate::x, &Iterate::s, &Iterate::z}) {
    for (size_t k = 0; k < (current_.*part).size(); ++k)
      (current_.*part)[k] = ((current_.*part)[k] + (previous_.*part)[k]) / 2;
  }
  current_.tau = (current_.tau + previous_.tau) / 2;
  current_.kappa = (current_.kappa + previous_.kappa) / 2;
  update_residuals();
  return set_scalings(current_);
}

// The derivative of (x, z) with respect to τ is (x, z)/τ plus this, which is small and so accurate.
void InteriorPoint::solve_tau_column() {
  for (size_t j = 0; j < form_.n; ++j) rhs_.x[j] = -residual_.x[j] / current_.tau;
  for (size_t k = 0; k < form_.size(); ++k)
    rhs_.z[k] = (2 * current_.s[k] - residual_.z[k]) / current_.tau;
  kkt_.solve(rhs_, Settings::kEmbeddingAccuracy, tau_column_);
}

// The Newton direction that removes a fraction of the residuals, with the linearised
// complementarity conditions Δs + H·Δz = −d and κΔτ + τΔκ = −d_kappa.
void InteriorPoint::find_direction(double fraction, const Vector& d, double d_kappa,
                                   double accuracy) {
  const auto& [x, s, z, tau, kappa] = current_;
  for (size_t j = 0; j < form_.n; ++j) rhs_.x[j] = -fraction * residual_.x[j];
  for (size_t k = 0; k < form_.size(); ++k) rhs_.z[k] = d[k] - fraction * residual_.z[k];
  kkt_.solve(rhs_, accuracy, solved_);
  std::swap(delta_.x, solved_.x);
  std::swap(delta_.z, solved_.z);
  delta_.tau = delta_.kappa = 0;
  if (is_homogeneous()) {
    const auto gap_change = [&](const Vector& dx, const Vector& dz) {
      return dot(form_.q, dx) + 2 * dot(px_, dx) / current_.tau + dot(form_.h, dz);
    };
    delta_.tau = (fraction * tau_residual_ - d_kappa / tau + gap_change(delta_.x, delta_.z)) /
                 ((2 * kappa - tau_residual_) / tau - gap_change(tau_column_.x, tau_column_.z));
    delta_.kappa = -(d_kappa + kappa * delta_.tau) / tau;
    axpy(delta_.tau, tau_column_.x, delta_.x);
    axpy(delta_.tau, tau_column_.z, delta_.z);
  }
  // Δs comes from the equation that rounding harms least: complementarity for an inequality, and
  // the linear equation for a cone.
  const double growth = delta_.tau / tau;
  for (size_t k = form_.equalities; k < form_.limits.size(); ++k)
    delta_.s[k] = -d[k] - s[k] * (delta_.z[k] / z[k] + growth);
  if (is_homogeneous()) axpy(growth, x, delta_.x), axpy(growth, z, delta_.z);
  size_t k = form_.limits.size();
  for (const ConeBlock& block : form_.cones) {
    for (size_t j = block.start; j < block.start + block.size; ++j, ++k)
      delta_.s[k] = delta_.x[j] - fraction * residual_.z[k];
  }
}

StepLengths InteriorPoint::longest_steps(bool is_predictor) {
  StepLengths lengths;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    const double *ds = delta_.s.data() + k, *dz = delta_.z.data() + k;
    const StepLengths own = is_predictor ? cone.predict(ds, dz) : cone.longest_steps(ds, dz);
    lengths = {std::min(lengths.primal, own.primal), std::min(lengths.dual, own.dual)};
  });
  // Through P, two lengths leave a dual residual. That pays where the problem is much like an LP.
  if (!is_homogeneous() && (form_.cones.empty() ? !is_curved_ : form_.p.nonzeros() == 0))
    return lengths;
  double length = lengths.both();
  if (delta_.tau < 0) length = std::min(length, -current_.tau / delta_.tau);
  if (delta_.kappa < 0) length = std::min(length, -current_.kappa / delta_.kappa);
  return {length, length};
}

// Mehrotra's σ: the cube of the fraction of the complementarity that the predictor would leave.
double InteriorPoint::centering(StepLengths predictor) const {
  const double p = std::min(1.0, predictor.primal), d = std::min(1.0, predictor.dual);
  double left = 1 - p;
  if (!is_homogeneous()) {
    left = 1 + (p * dot(delta_.s, current_.z) + d * dot(current_.s, delta_.z) +
                p * d * dot(delta_.s, delta_.z)) /
                   dot(current_.s, current_.z);
  }
  left = std::clamp(left, 0.0, 1.0);
  return left * left * left;
}

// Mehrotra's corrector aims at σμ, and allows for the predictor's second-order term.
StepLengths InteriorPoint::correct(StepLengths predictor) {
  const double sigma = centering(predictor), target = sigma * mu_;
  const double damping = predictor.both() < Settings::kShortStep ? predictor.both() : 1;
  kkt_.for_cones([&](Cone& cone, size_t k) {
    cone.correct(delta_.s.data() + k, delta_.z.data() + k, damping, target, correction_.data() + k);
  });
  if (is_homogeneous()) {
    find_direction(1 - sigma, correction_,
                   current_.tau * current_.kappa + damping * delta_.tau * delta_.kappa - target,
                   Settings::kEmbeddingAccuracy);
    return longest_steps();
  }
  find_direction(1, correction_, 0, Settings::kCorrectorAccuracy);
  return form_.cones.empty() ? correct_centrality(target, longest_steps()) : longest_steps();
}

// Gondzio's corrector aims at a longer step, and pulls the products s·z that would then stray from
// the target back into a band around it. It is kept if it lengthens the step.
StepLengths InteriorPoint::correct_centrality(double target, StepLengths lengths) {
  const bool is_costly = kkt_.is_costly();
  const double enough = is_costly ? Settings::kLongStep : Settings::kCentralityStep;
  const double low = target / Settings::kCentralityBand, high = target * Settings::kCentralityBand;
  const auto sum = [](StepLengths l) { return std::min(1.0, l.primal) + std::min(1.0, l.dual); };
  for (int left = is_costly ? Settings::kMaxCorrectors : 1; left > 0 && lengths.both() < enough;
       --left) {
    const double primal = std::min(1.0, lengths.primal + Settings::kCentralityReach),
                 dual = std::min(1.0, lengths.dual + Settings::kCentralityReach);
    for (size_t k = form_.equalities; k < form_.limits.size(); ++k) {
      const double product =
          (current_.s[k] + primal * delta_.s[k]) * (current_.z[k] + dual * delta_.z[k]);
      correction_[k] -= std::max(std::clamp(product, low, high) - product, -high) / current_.z[k];
    }
    saved_delta_ = delta_;
    find_direction(1, correction_, 0, Settings::kCorrectorAccuracy);
    const StepLengths longer = longest_steps();
    if (!(sum(longer) >= sum(lengths) + Settings::kCentralityGain))
      return std::swap(delta_, saved_delta_), lengths;
    lengths = longer;
  }
  return lengths;
}

bool InteriorPoint::move(StepLengths lengths, double predicted) {
  double fraction =
      predicted > Settings::kLongStep ? Settings::kFinalStepFraction : Settings::kStepFraction;
  if (!form_.cones.empty())
    fraction = std::lerp(Settings::kConeStepFraction, Settings::kStepFraction, predicted);
  const double primal = std::min(1.0, fraction * lengths.primal),
               dual = std::min(1.0, fraction * lengths.dual);
  if (!(std::max(primal, dual) > Settings::kMinStep) ||
      !std::isfinite(dot(delta_.x, delta_.x) + dot(delta_.z, delta_.z)))
    return false;
  previous_ = current_;
  axpy(primal, delta_.x, current_.x);
  axpy(primal, delta_.s, current_.s);
  axpy(dual, delta_.z, current_.z);
  current_.tau += primal * delta_.tau;
  current_.kappa += primal * delta_.kappa;
  return true;
}

void InteriorPoint::update_residuals() {
  const auto& [x, s, z, tau, kappa] = current_;
  multiply(form_.p, x.data(), false, px_.data());
  form_.transposed_times(z.data(), residual_.x.data(), work_.data());
  for (size_t j = 0; j < form_.n; ++j) residual_.x[j] = px_[j] + residual_.x[j] + tau * form_.q[j];
  form_.times(x.data(), residual_.z.data(), work_.data());
  for (size_t k = 0; k < form_.size(); ++k)
    residual_.z[k] = residual_.z[k] + s[k] - tau * form_.h[k];
  if (is_homogeneous())
    tau_residual_ = dot(form_.q, x) + dot(form_.h, z) + dot(x, px_) / tau + kappa;
  mu_ = (dot(s, z) + tau * kappa) /
        static_cast<double>(std::max<size_t>(degree_ + (is_homogeneous() ? 1 : 0), 1));
}

// The merit falls in the embedding too, whether or not τ vanishes. Each of its factors stops
// counting at the level of rounding.
void InteriorPoint::record_progress() {
  if (first_mu_ == 0) first_mu_ = mu_;
  const double merit = std::max(matrix::largest_magnitude(residual_.x), Settings::kMinResidual) *
                       std::max(matrix::largest_magnitude(residual_.z), Settings::kMinResidual) *
                       std::max(mu_, Settings::kMinMu * std::max(first_mu_, 1e4));
  idle_steps_ = merit < Settings::kProgress * best_merit_ ? 0 : idle_steps_ + 1;
  if (idle_steps_ == 0) best_merit_ = merit;
}

bool InteriorPoint::has_stalled() const {
  if (is_homogeneous()) return idle_steps_ > Settings::kMaxIdleEmbeddingSteps;
  // An LP whose dual objective runs away is most likely infeasible, which simplex will soon prove.
  if (idle_steps_ > 0 && form_.p.nonzeros() == 0 && form_.cones.empty() &&
      -dot(form_.h, current_.z) > Settings::kRunaway * (std::abs(dot(form_.q, current_.x)) + 1))
    return true;
  return idle_steps_ > Settings::kMaxIdleSteps || !(mu_ <= Settings::kDivergence * (first_mu_ + 1));
}

bool InteriorPoint::is_near_end(double error) const {
  if (is_homogeneous() || may_hold_certificate()) return true;
  const double objective_terms = dot(current_.x, px_) + std::abs(dot(form_.q, current_.x)) + 1 +
                                 std::abs(form_.problem.offset) / form_.cost_scale;
  return dot(current_.s, current_.z) <= std::max(Settings::kCheckGap, 10 * error) * objective_terms;
}

// Outside the embedding, Gᵀz balances the cost's gradient until z is huge. A Newton step towards
// Gᵀz = 0 gives the certificate much sooner.
std::optional<Solution> InteriorPoint::farkas_estimate() {
  if (!(dot(form_.h, current_.z) < 0) || !kkt_.is_factored()) return {};
  Iterate farkas = current_;
  if (is_homogeneous()) {
    drop_noise(farkas.z, farkas.tau);
  } else {
    form_.transposed_times(farkas.z.data(), rhs_.x.data(), work_.data());
    std::ranges::fill(rhs_.z, 0.0);
    kkt_.solve(rhs_, Settings::kEmbeddingAccuracy, solved_);
    axpy(-1, solved_.z, farkas.z);
  }
  return form_.unscaled(farkas, SolutionKind::farkas);
}

// With a quadratic cost, Px falls only as the root of τ, and so do the slacks of the limits that
// the ray runs along. A Newton step towards Px = 0 that closes those slacks doubles the digits.
std::optional<Solution> InteriorPoint::ray_estimate() {
  if (!(dot(form_.q, current_.x) < 0)) return {};
  Iterate ray = current_;
  const double size = matrix::largest_magnitude(ray.x);
  const double max_closed_slack = size * std::pow(ray.tau / size, 0.25);
  for (int pass = 0; pass < 2 && form_.p.nonzeros() > 0 && kkt_.is_factored(); ++pass) {
    multiply(form_.p, ray.x.data(), false, rhs_.x.data());
    form_.times(ray.x.data(), rhs_.z.data(), work_.data());
    for (size_t k = form_.equalities; k < form_.size(); ++k) {
      if (k >= form_.limits.size() || ray.s[k] > max_closed_slack) rhs_.z[k] = 0;
    }
    kkt_.solve(rhs_, 1, solved_);
    axpy(-1, solved_.x, ray.x);
  }
  drop_noise(ray.x, ray.tau);
  return form_.unscaled(ray, SolutionKind::ray);
}

}  // namespace corvec::optimize
