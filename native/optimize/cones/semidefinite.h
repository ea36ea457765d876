#pragma once

#include <optional>

#include "optimize/cones/cone.h"
#include "optimize/cones/congruences.h"

namespace corvec::optimize {

// The svec of positive semidefinite matrices. Rᵀ·Z·R = R⁻¹·S·R⁻ᵀ = Λ, and H maps X to W·X·W with
// W = R·Rᵀ (Todd, Toh and Tütüncü, 1998).
class Semidefinite final : public Cone {
 public:
  explicit Semidefinite(size_t order);

  // The multiple of the identity that must be added to v to bring it into the cone.
  static double violation(size_t order, const double* v);

  size_t degree() const override { return n_; }
  double least_eigenvalue(const double* v) const override;
  void add_identity(double amount, double* v) const override;
  bool set_scaling(const double* s, const double* z) override;
  StepLengths predict(const double* ds, const double* dz) override;
  void correct(const double* ds, const double* dz, double damping, double target,
               double* d) const override;
  StepLengths longest_steps(const double* ds, const double* dz) const override;
  void divide(const double* v, double* out) const override;
  void add_dense(double* a, size_t stride) const override;
  void add_projection(const Csr& b, Entries& entries) override;

  // Adds H⁻¹ as a dense block.
  void add_block(size_t first, Entries& entries) const;

  // Where the cost's curvature on the cone is shift·I, its variables can be eliminated instead:
  // this adds −B·(shift·I + H⁻¹)⁻¹·Bᵀ, for the rows of A that meet the cone.
  void add_schur_complement(const Csr& b, double shift, Entries& entries);

  // v = (shift·I + H⁻¹)⁻¹·v, with the shift of the last add_schur_complement.
  void solve_shifted(double* v) const;

 private:
  // Calls visit(i, j, value) for the lower triangle of H⁻¹, by columns.
  template <class Visit>
  void for_inverse(const Visit& visit) const;

  void congruence(const double* v, const Vector& factor, bool transposed, double* out) const;
  Vector over_lambda(Vector v) const;
  void add_products(const Csr& b, double sign, Entries& entries);

  size_t n_;
  Buffer<Index> row_of_, col_of_;
  const double* s_ = nullptr;
  Vector lambda_;
  Vector r_;
  Vector r_inverse_transposed_;
  Vector predictor_;  // the svec of Rᵀ·ΔZ·R
  double shift_ = 0;
  bool is_well_conditioned_ = false;
  Vector w_;  // W, or W⁻¹ for a projection, or with a shift W's eigenvectors
  Vector w_values_;
  std::optional<Congruences> rows_;  // B, which is the same at every step
};

}  // namespace corvec::optimize
