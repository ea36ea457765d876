#include "matrix/layout.h"
#include "optimize/qp/interior_point.h"
#include "runtime/blas/routines.h"

namespace corvec::optimize {
namespace {

// A limit this many times farther than the typical one is most likely a stand-in for infinity.
constexpr double kFar = 1e4;

}  // namespace

void Solver::move_inside(Vector& v, double margin) {
  double least = INFINITY;
  kkt_.for_cones(
      [&](Cone& cone, size_t k) { least = std::min(least, cone.least_eigenvalue(v.data() + k)); });
  kkt_.for_cones([&](Cone& cone, size_t k) {
    cone.add_identity(margin + std::max(0.0, -1.5 * least), v.data() + k);
  });
}

// The least-squares point, moved into the cones.
bool Solver::start() {
  const size_t first = model_.equalities, end = model_.sides.size();
  best_merit_ = marked_worst_ = INFINITY;
  first_mu_ = 0;
  idle_steps_ = 0;
  kkt_.regularization = 0;
  kkt_.balance = 1;
  kkt_.doubt();
  at_.tau = 1;
  at_.kappa = 0;
  if (attempt_ == Attempt::warm) return start_warm(), true;

  double scale = 1;
  for (size_t k = 0; k < end; ++k)
    scale = std::max(scale, k < first ? std::abs(model_.h[k]) : -model_.h[k]);
  const auto is_far = [&](size_t k) { return model_.h[k] > kFar * scale; };
  std::ranges::fill(at_.s, 0.0);
  kkt_.for_cones([&](Cone& cone, size_t k) { cone.add_identity(1, at_.s.data() + k); });
  at_.z = at_.s;
  for (size_t k = first; k < end; ++k) {
    if (is_far(k)) at_.z[k] = 1 / (at_.s[k] = model_.h[k] / scale);
  }
  kkt_.for_cones(
      [&](Cone& cone, size_t k) { cone.set_scaling(at_.s.data() + k, at_.z.data() + k); });
  if (!kkt_.factor()) return false;
  std::ranges::transform(model_.q, side_.x.begin(), std::negate<>());
  side_.z = model_.h;
  if (kkt_.solve(side_, degree_ == 0 ? 1e-12 : 1e-4, step_) == INFINITY) return false;
  at_.x = step_.x;
  at_.z = step_.z;
  model_.times(at_.x.data(), gx_.data(), work_.data());
  for (size_t k = first; k < model_.size(); ++k)
    at_.s[k] = k < end && is_far(k) ? 0 : model_.h[k] - gx_[k];

  // Mehrotra's second shift balances the products s·z.
  move_inside(at_.s, 1e-2);
  move_inside(at_.z, 1e-2);
  Vector identity(model_.size(), 0.0);
  kkt_.for_cones([&](Cone& cone, size_t k) { cone.add_identity(1, identity.data() + k); });
  const auto inner = [&](const Vector& a, const Vector& b) {
    return blas::dot(a.size(), a.data(), b.data());
  };
  const double product = inner(at_.s, at_.z), s_trace = inner(at_.s, identity),
               z_trace = inner(at_.z, identity);
  if (degree_ > 0) {
    blas::axpy(identity.size(), product / z_trace / 2, identity.data(), at_.s.data());
    blas::axpy(identity.size(), product / s_trace / 2, identity.data(), at_.z.data());
  }
  const double mu = degree_ > 0 ? inner(at_.s, at_.z) / static_cast<double>(degree_) : 1;
  for (size_t k = first; k < end; ++k) {
    if (is_far(k)) at_.z[k] = mu / (at_.s[k] += std::abs(model_.h[k] - gx_[k]));
  }
  if (is_homogeneous()) at_.kappa = mu;
  return true;
}

// An old optimum lies on the boundary, so it is drawn inside by as much as the new residuals
// suggest.
void Solver::start_warm() {
  const size_t first = model_.equalities, end = model_.sides.size(), given = warm_.lower.size();
  for (size_t j = 0; j < model_.n; ++j) at_.x[j] = warm_.x[j] / model_.unit[j];
  model_.times(at_.x.data(), gx_.data(), work_.data());
  for (size_t k = 0; k < end; ++k) {
    const size_t target = model_.sides[k].target;
    const size_t t = target < given ? target : model_.fixed[target - given];
    const double net = model_.sides[k].sign * (warm_.upper[t] - warm_.lower[t]) *
                       model_.unit[target] / model_.cost_unit;
    at_.z[k] = k < first ? net : std::max(net, 0.0);
    at_.s[k] = k < first ? 0 : std::max(model_.h[k] - gx_[k], 0.0);
  }
  size_t next = end;
  for (const Slice& slice : model_.slices) {
    for (size_t j = slice.start; j < slice.start + slice.size; ++j, ++next) {
      at_.s[next] = at_.x[j];
      at_.z[next] = warm_.cones[j] * model_.unit[j] / model_.cost_unit;
    }
  }
  find_residuals();
  const double root = std::max(
      {matrix::largest_magnitude(residual_.x), matrix::largest_magnitude(residual_.z), 1e-5});
  for (size_t k = first; k < end; ++k) {
    const bool is_slack = at_.s[k] > at_.z[k];
    double& larger = is_slack ? at_.s[k] : at_.z[k];
    double& smaller = is_slack ? at_.z[k] : at_.s[k];
    larger = std::max(larger, root);
    smaller = std::max(smaller, root * root / larger);
  }
  kkt_.for_cones([&](Cone& cone, size_t k) {
    if (dynamic_cast<Orthant*>(&cone) != nullptr) return;
    for (double* v : {&at_.s[k], &at_.z[k]})
      cone.add_identity(root + std::max(0.0, -cone.least_eigenvalue(v)), v);
  });
}

}  // namespace corvec::optimize
