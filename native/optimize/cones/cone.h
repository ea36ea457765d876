#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// A symmetric cone with its Nesterov-Todd scaling W: W·z = W⁻ᵀ·s = λ, and H = WᵀW maps z to s.
// Pointers are to the cone's own entries.
class Cone {
 public:
  explicit Cone(size_t entries) : size(entries) {}
  virtual ~Cone() = default;

  virtual size_t degree() const = 0;
  virtual double least_eigenvalue(const double* v) const = 0;
  virtual void add_identity(double amount, double* v) const = 0;

  // Returns false unless both points are strictly inside.
  virtual bool set_scaling(const double* s, const double* z) = 0;

  // The right side d of Δs + H·Δz = −d, with Mehrotra's correction from the predicted step.
  virtual void correct(const double* ds, const double* dz, double target, double* d) const = 0;

  // The longest step that keeps s and z inside, or infinity.
  virtual double longest_step(const double* ds, const double* dz) const = 0;

  // out = H⁻¹·v
  virtual void divide(const double* v, double* out) const = 0;

  // Adds H⁻¹ to the lower triangle of a column-major matrix.
  virtual void add_dense(double* a, size_t stride) const = 0;

  const size_t size;
};

// Collects the entries of the KKT matrix that change at each step. Their places never do.
class Entries {
 public:
  void add(size_t i, size_t j, double value) {
    if (next_ == list.values.size()) list.add(std::max(i, j), std::min(i, j), 0);
    list.values[next_++] = value;
  }

  void rewind() { next_ = 0; }

  sparse::Triplets list;

 private:
  size_t next_ = 0;
};

}  // namespace corvec::optimize
