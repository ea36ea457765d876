#include "optimize/cones/second_order.h"

#include <cmath>
#include <numeric>

namespace corvec::optimize {
namespace {

double tail_dot(size_t n, const double* a, const double* b) {
  return std::inner_product(a + 1, a + n, b + 1, 0.0);
}

double determinant(size_t n, const double* v) {
  const double length = std::sqrt(tail_dot(n, v, v));
  return (v[0] - length) * (v[0] + length);
}

}  // namespace

double SecondOrder::violation(size_t entries, const double* v) {
  return std::max(std::sqrt(tail_dot(entries, v, v)) - v[0], 0.0);
}

double SecondOrder::least_eigenvalue(const double* v) const {
  return v[0] - std::sqrt(tail_dot(size, v, v));
}

bool SecondOrder::set_scaling(const double* s, const double* z) {
  const double s_norm = std::sqrt(determinant(size, s)), z_norm = std::sqrt(determinant(size, z));
  if (!(s_norm > 0 && z_norm > 0 && s[0] > 0 && z[0] > 0)) return false;
  s_ = s;
  eta_ = std::sqrt(s_norm / z_norm);
  lambda_determinant_ = s_norm * z_norm;
  const double gamma =
      std::sqrt((1 + (s[0] * z[0] + tail_dot(size, s, z)) / lambda_determinant_) / 2);
  // This form of λ avoids the cancellation in W·z near the boundary.
  const double s0 = s[0] / s_norm, z0 = z[0] / z_norm, root = std::sqrt(lambda_determinant_);
  for (size_t k = 1; k < size; ++k) {
    w_[k] = (s[k] / s_norm - z[k] / z_norm) / (2 * gamma);
    lambda_[k] = root * ((gamma + z0) * s[k] / s_norm + (gamma + s0) * z[k] / z_norm) /
                 (s0 + z0 + 2 * gamma);
  }
  w_[0] = std::sqrt(1 + tail_dot(size, w_.data(), w_.data()));
  lambda_[0] = root * gamma;
  return true;
}

void SecondOrder::scale(const double* v, bool inverse, double* out) const {
  const double sign = inverse ? -1 : 1, factor = inverse ? 1 / eta_ : eta_;
  const double along = sign * tail_dot(size, w_.data(), v);
  const double shift = sign * (v[0] + along / (1 + w_[0]));
  out[0] = factor * (w_[0] * v[0] + along);
  for (size_t k = 1; k < size; ++k) out[k] = factor * (v[k] + shift * w_[k]);
}

void SecondOrder::correct(const double* ds, const double* dz, double damping, double target,
                          double* d) const {
  Scratch<double, 32> a(size), b(size);
  scale(ds, true, a.data());
  scale(dz, false, b.data());
  d[0] = damping * (a[0] * b[0] + tail_dot(size, a.data(), b.data())) - target;
  for (size_t k = 1; k < size; ++k) d[k] = damping * (a[0] * b[k] + b[0] * a[k]);
  // Divides by λ in the cone's Jordan algebra.
  d[0] = (lambda_[0] * d[0] - tail_dot(size, lambda_.data(), d)) / lambda_determinant_;
  for (size_t k = 1; k < size; ++k) d[k] = (d[k] - d[0] * lambda_[k]) / lambda_[0];
  scale(d, false, d);
  for (size_t k = 0; k < size; ++k) d[k] += s_[k];
}

// Each scaled direction is seen from λ, after the rotation that takes λ to the cone's axis.
StepLengths SecondOrder::longest_steps(const double* ds, const double* dz) const {
  const double root = std::sqrt(lambda_determinant_);
  Scratch<double, 32> v(size);
  StepLengths lengths;
  for (const bool is_primal : {true, false}) {
    scale(is_primal ? ds : dz, is_primal, v.data());
    const double head = (lambda_[0] * v[0] - tail_dot(size, lambda_.data(), v.data())) / root;
    const double shift = (head + v[0]) / (lambda_[0] + root);
    for (size_t k = 1; k < size; ++k) v[k] -= shift * lambda_[k];
    (is_primal ? lengths.primal : lengths.dual) =
        root / std::max(0.0, std::sqrt(tail_dot(size, v.data(), v.data())) - head);
  }
  return lengths;
}

void SecondOrder::divide(const double* v, double* out) const {
  scale(v, true, out);
  scale(out, true, out);
}

template <class Visit>
void SecondOrder::for_inverse(const Visit& visit) const {
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = j; i < size; ++i) {
      const double outer = 2 * w_[i] * w_[j] * (j == 0 && i > 0 ? -1 : 1);
      visit(i, j, (outer + (i != j ? 0 : (i == 0 ? -1 : 1))) / (eta_ * eta_));
    }
  }
}

void SecondOrder::add_block(size_t first, Entries& entries) const {
  for_inverse([&](size_t i, size_t j, double value) { entries.add(first + i, first + j, value); });
}

void SecondOrder::add_dense(double* a, size_t stride) const {
  for_inverse([=](size_t i, size_t j, double value) { a[j * stride + i] += value; });
}

// η²·H⁻¹ is the identity but for the eigenvalues ρ and 1/ρ, along (1, −u) and (1, u) with u ∥ w's
// tail.
void SecondOrder::add_expanded(size_t first, size_t extra, Entries& entries) const {
  const double length = std::sqrt(tail_dot(size, w_.data(), w_.data()));
  const double rho = (w_[0] + length) * (w_[0] + length);
  const double up = std::sqrt((rho - 1) / 2) / eta_, down = std::sqrt((1 - 1 / rho) / 2) / eta_;
  for (size_t k = 0; k < size; ++k) {
    const double u = length > 0 ? w_[k] / length : 0;
    entries.add(first + k, first + k, 1 / (eta_ * eta_));
    entries.add(extra, first + k, k == 0 ? up : -up * u);
    entries.add(extra + 1, first + k, k == 0 ? down : down * u);
  }
  entries.add(extra, extra, -1);
  entries.add(extra + 1, extra + 1, 1);
}

}  // namespace corvec::optimize
