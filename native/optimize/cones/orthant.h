#pragma once

#include <cmath>

#include "optimize/cones/cone.h"

namespace corvec::optimize {

// Vectors without a negative entry.
class Orthant final : public Cone {
 public:
  explicit Orthant(size_t entries)
      : Cone(entries), weights(entries), over_s_(entries), over_z_(entries) {}

  size_t degree() const override { return size; }

  double least_eigenvalue(const double* v) const override {
    return size == 0 ? INFINITY : *std::min_element(v, v + size);
  }

  void add_identity(double amount, double* v) const override {
    for (size_t k = 0; k < size; ++k) v[k] += amount;
  }

  bool set_scaling(const double* s, const double* z) override {
    s_ = s;
    for (size_t k = 0; k < size; ++k) {
      over_s_[k] = 1 / s[k];
      over_z_[k] = 1 / z[k];
      weights[k] = z[k] * over_s_[k];
    }
    return std::ranges::all_of(weights,
                               [](double weight) { return weight > 0 && weight < INFINITY; });
  }

  void correct(const double* ds, const double* dz, double damping, double target,
               double* d) const override {
    for (size_t k = 0; k < size; ++k)
      d[k] = s_[k] + (damping * ds[k] * dz[k] - target) * over_z_[k];
  }

  StepLengths longest_steps(const double* ds, const double* dz) const override {
    double primal = 0, dual = 0;
    for (size_t k = 0; k < size; ++k) {
      primal = std::max(primal, -ds[k] * over_s_[k]);
      dual = std::max(dual, -dz[k] * over_z_[k]);
    }
    return {1 / primal, 1 / dual};
  }

  void divide(const double* v, double* out) const override {
    for (size_t k = 0; k < size; ++k) out[k] = weights[k] * v[k];
  }

  void add_dense(double* a, size_t stride) const override {
    for (size_t k = 0; k < size; ++k) a[k * stride + k] += weights[k];
  }

  Vector weights;  // the diagonal of H⁻¹

 private:
  const double* s_ = nullptr;
  Vector over_s_;
  Vector over_z_;
};

}  // namespace corvec::optimize
