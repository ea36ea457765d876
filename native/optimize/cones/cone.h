#pragma once

#include <cmath>

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// How far s and z can go along their directions.
struct StepLengths {
  double primal = INFINITY;
  double dual = INFINITY;

  double both() const { return std::min(primal, dual); }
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

// A symmetric cone with its scaling W (Nesterov and Todd, 1997): W·z = W⁻ᵀ·s = λ, and H = WᵀW maps
// z to s. Pointers are to the cone's own entries.
class Cone {
 public:
  explicit Cone(size_t entries) : size(entries) {}
  virtual ~Cone() = default;

  virtual size_t degree() const = 0;
  virtual double least_eigenvalue(const double* v) const = 0;
  virtual void add_identity(double amount, double* v) const = 0;

  // Returns false unless both points are strictly inside.
  virtual bool set_scaling(const double* s, const double* z) = 0;

  // Takes the predictor, for which Δs + H·Δz = −s, and estimates its longest steps.
  virtual StepLengths predict(const double* ds, const double* dz) { return longest_steps(ds, dz); }

  // The right-hand side d of Δs + H·Δz = −d, with Mehrotra's second-order term of that predictor
  // times `damping`.
  virtual void correct(const double* ds, const double* dz, double damping, double target,
                       double* d) const = 0;

  // The longest steps that keep s and z inside. Beyond 2, any length may be given.
  virtual StepLengths longest_steps(const double* ds, const double* dz) const = 0;

  // out = H⁻¹·v
  virtual void divide(const double* v, double* out) const = 0;

  // Adds H⁻¹ to the lower triangle of a column-major matrix.
  virtual void add_dense(double* a, size_t stride) const = 0;

  // Adds B·H⁻¹·Bᵀ, at the places that are the ids of B's rows.
  virtual void add_projection(const Csr& b, Entries& entries) {
    Scratch<double, 32> row(size), product(size);
    for (size_t j = 0; j < b.lines(); ++j) {
      std::fill_n(row.data(), size, 0.0);
      for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k) row[b.indices[k]] = b.values[k];
      divide(row.data(), product.data());
      for (size_t i = j; i < b.lines(); ++i)
        entries.add(b.row_of(i), b.row_of(j), line_times(b, i, product.data()));
    }
  }

  const size_t size;
};

}  // namespace corvec::optimize
