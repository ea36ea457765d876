// Solution polishing, as in OSQP (Stellato et al., 2020). An interior point only nears its limits:
// where the multiplier vanishes too, as slowly as the root of the gap. Polishing guesses the active
// set, and solves for the point at which its limits hold exactly. Unlike OSQP's, it keeps the
// pattern of the KKT matrix, and gives huge weights to the active limits and tiny ones to the rest.
#include "matrix/layout.h"
#include "optimize/qp/interior_point.h"

namespace corvec::optimize {
namespace {

// The weights z/s are spread further by kSpread, up to kMaxWeight either way. What remains of them
// picks, among many solutions, one near the interior point.
constexpr double kSpread = 1e6, kMaxWeight = 1e14;

// The relative residual of the first solve.
constexpr double kAccuracy = 1e-4;

// A slack that polishing has shrunk by this factor, or to the rounding of x, is 0.
constexpr double kClosed = 1e-9;

}  // namespace

// Tapia's indicators (El-Bakry, Tapia and Zhang, 1994): the last step shows which of a slack and
// its multiplier is on its way to 0, whatever their units.
Buffer<uint8_t> InteriorPoint::guess_active_set() const {
  Buffer<uint8_t> is_active(form_.size(), 1);
  for (size_t k = form_.equalities; k < is_active.size(); ++k) {
    const double s_ratio = current_.s[k] / previous_.s[k], z_ratio = current_.z[k] / previous_.z[k];
    is_active[k] = s_ratio != z_ratio ? s_ratio < z_ratio : current_.s[k] < current_.z[k];
  }
  return is_active;
}

std::optional<Solution> InteriorPoint::polished(Buffer<uint8_t>& is_active) {
  const size_t first = form_.equalities, end = form_.size();
  Iterate point = current_;
  auto& [x, s, z, tau, kappa] = point;
  const double balance = kkt_.balance();
  for (size_t k = first; k < end; ++k) {
    const double weight = z[k] / std::exchange(s[k], 1) / balance;
    z[k] = balance * (is_active[k] ? std::clamp(weight * kSpread, kSpread, kMaxWeight)
                                   : std::clamp(weight / kSpread, 1 / kMaxWeight, 1 / kSpread));
  }
  set_scalings(point);
  if (!kkt_.factor()) return {};
  kkt_.verify_next_solve();

  for (double& value : x) value /= tau;
  for (size_t k = 0; k < end; ++k) z[k] = is_active[k] ? current_.z[k] / tau : 0;
  tau = 1;
  // The weights are finite, so a second pass removes the residual that they leave.
  for (const double accuracy : {kAccuracy, 1.0}) {
    form_.transposed_times(z.data(), rhs_.x.data(), work_.data());
    multiply(form_.p, x.data(), true, rhs_.x.data());
    axpy(1, form_.q, rhs_.x);
    form_.times(x.data(), rhs_.z.data(), work_.data());
    for (size_t k = 0; k < end; ++k) rhs_.z[k] = is_active[k] ? rhs_.z[k] - form_.h[k] : 0;
    if (kkt_.solve(rhs_, accuracy, solved_) == INFINITY) return {};
    axpy(-1, solved_.x, x);
    for (size_t k = 0; k < end; ++k) z[k] -= is_active[k] ? solved_.z[k] : 0;
  }
  form_.times(x.data(), rhs_.z.data(), work_.data());
  const double rounding = 10 * Settings::kRounding * matrix::largest_magnitude(x);
  for (size_t k = first; k < end; ++k) {
    const double slack = form_.h[k] - rhs_.z[k];
    s[k] = is_active[k] || slack <= kClosed * current_.s[k] / current_.tau + rounding ? 0 : slack;
    is_active[k] = is_active[k] ? z[k] >= 0 : slack < 0;
    z[k] = std::max(z[k], 0.0);
  }
  return form_.unscaled(point, SolutionKind::point);
}

}  // namespace corvec::optimize
