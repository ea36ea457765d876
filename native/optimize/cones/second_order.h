#pragma once

#include "optimize/cones/cone.h"

namespace corvec::optimize {

// The formulas for the scaling follow Vandenberghe, "The CVXOPT linear and quadratic cone program
// solvers" (2010), and the expansion of a large cone follows ECOS (Domahidi, Chu and Boyd, 2013).
//
// The vectors (t, u) with ‖u‖ ≤ t. With J = diag(1, −I), H is η²·(2wwᵀ − J).
class SecondOrder final : public Cone {
 public:
  explicit SecondOrder(size_t entries) : Cone(entries), w_(entries), lambda_(entries) {}

  // The multiple of (1, 0) that must be added to v to bring it into the cone.
  static double violation(size_t entries, const double* v);

  size_t degree() const override { return 1; }
  double least_eigenvalue(const double* v) const override;
  void add_identity(double amount, double* v) const override { v[0] += amount; }
  bool set_scaling(const double* s, const double* z) override;
  void correct(const double* ds, const double* dz, double damping, double target,
               double* d) const override;
  StepLengths longest_steps(const double* ds, const double* dz) const override;
  void divide(const double* v, double* out) const override;
  void add_dense(double* a, size_t stride) const override;

  // Adds H⁻¹ as a dense block.
  void add_block(size_t first, Entries& entries) const;

  // Adds H⁻¹ as a diagonal plus two outer products, through a negative and a positive extra pivot.
  void add_expanded(size_t first, size_t extra, Entries& entries) const;

 private:
  // Calls visit(i, j, value) for the lower triangle of H⁻¹, by columns.
  template <class Visit>
  void for_inverse(const Visit& visit) const;

  // W·v, or W⁻¹·v.
  void scale(const double* v, bool inverse, double* out) const;

  const double* s_ = nullptr;
  Vector w_;
  Vector lambda_;
  double eta_ = 1;
  double lambda_determinant_ = 1;
};

}  // namespace corvec::optimize
