// An interior point only nears its bounds: where the multiplier vanishes too, as the root of the
// gap. This guesses which limits are active, and solves for the point at which they hold exactly.
#include "optimize/qp/interior_point.h"

namespace corvec::optimize {
namespace {

// The weights z/s are spread further by this. What remains of them picks, among many solutions,
// one near the interior point.
constexpr double kSpread = 1e6;

// A point this near to optimal has few wrong guesses, which a second solve corrects.
constexpr double kNearly = 1e-3;

// After a wrong guess, further steps separate the active limits from the others.
constexpr int kMostSteps = 3;

}  // namespace

// Leaves the point in at_, and a better guess in `is_active`. Returns false if the system fails.
bool Solver::solve_on_active(const Point& inner, Buffer<uint8_t>& is_active) {
  const size_t first = model_.equalities, end = model_.sides.size();
  for (size_t k = first; k < end; ++k) {
    const double weight = inner.z[k] / inner.s[k] / kkt_.balance;
    at_.s[k] = 1;
    at_.z[k] = kkt_.balance * (is_active[k] ? std::clamp(weight * kSpread, kSpread, 1e14)
                                            : std::clamp(weight / kSpread, 1e-14, 1 / kSpread));
  }
  kkt_.for_cones(
      [&](Cone& cone, size_t k) { cone.set_scaling(at_.s.data() + k, at_.z.data() + k); });
  if (!kkt_.factor()) return false;
  kkt_.doubt();
  at_.x = inner.x;
  for (size_t k = 0; k < end; ++k) at_.z[k] = is_active[k] ? inner.z[k] : 0;
  std::ranges::fill(at_.s, 0.0);
  // The weights are finite, so the second pass takes out what they leave.
  for (int pass = 0; pass < 2; ++pass) {
    find_residuals();
    for (size_t j = 0; j < model_.n; ++j) side_.x[j] = -residual_.x[j];
    for (size_t k = 0; k < end; ++k) side_.z[k] = is_active[k] ? -residual_.z[k] : 0;
    if (kkt_.solve(side_, pass == 0 ? 1e-4 : 1, step_) == INFINITY) return false;
    for (size_t j = 0; j < model_.n; ++j) at_.x[j] += step_.x[j];
    for (size_t k = 0; k < end; ++k) at_.z[k] += is_active[k] ? step_.z[k] : 0;
  }
  model_.times(at_.x.data(), gx_.data(), work_.data());
  for (size_t k = first; k < end; ++k) {
    const double slack = model_.h[k] - gx_[k];
    const size_t t = model_.sides[k].target;
    const bool is_touching = is_active[k] || slack <= 1e-9 * inner.s[k];
    if (t < model_.n && is_touching) at_.x[t] = model_.sides[k].sign * model_.h[k];
    at_.s[k] = is_touching ? 0 : slack;
    is_active[k] = is_active[k] ? at_.z[k] >= 0 : slack < 0;
    at_.z[k] = std::max(at_.z[k], 0.0);
  }
  return true;
}

bool Solver::try_polish() {
  Point inner = best_;
  for (Vector* part : {&inner.x, &inner.s, &inner.z}) {
    for (double& value : *part) value /= best_.tau;
  }
  Buffer<uint8_t> is_active(model_.size(), 1);
  for (size_t k = model_.equalities; k < is_active.size(); ++k) {
    // The last step shows which of the two is on its way to 0, whatever their units.
    const double slack_fall = best_.s[k] / before_.s[k],
                 multiplier_fall = best_.z[k] / before_.z[k];
    is_active[k] =
        slack_fall != multiplier_fall ? slack_fall < multiplier_fall : inner.s[k] < inner.z[k];
  }
  at_.tau = 1;
  at_.kappa = 0;
  for (int round = 0; round < 2 && solve_on_active(inner, is_active); ++round) {
    find_residuals();
    const Progress polished = measure();
    if (!(polished.worst() <= kNearly)) break;
    if (polished.worst() > settings_.tolerance || polished.neglect > kMostNeglect) continue;
    best_ = at_;
    progress = polished;
    return true;
  }
  return false;
}

// A right guess spares the last two or three steps, and a wrong one costs about one.
bool Solver::polish_early() {
  constexpr double kEarly = 1e-5;
  const bool is_due = may_polish_early_ && !needs_start_ && !is_homogeneous() && ray_.empty() &&
                      degree_ > 0 && model_.slices.empty() && progress.worst() <= kEarly &&
                      progress.worst() == best_progress_.worst();
  if (!is_due) return false;
  may_polish_early_ = false;
  if (try_polish()) return true;
  at_ = best_;
  find_residuals();
  return false;
}

void Solver::polish() {
  if (degree_ == 0 || !model_.slices.empty()) return;
  const size_t last = std::min(iterations + kMostSteps, settings_.max_iterations);
  while (!try_polish() && iterations < last) {
    at_ = best_;
    find_residuals();
    if (!step()) return;
    find_residuals();
    const Progress next = measure();
    if (!(next.worst() <= settings_.tolerance)) return;
    best_ = at_;
    progress = next;
  }
}

}  // namespace corvec::optimize
