#pragma once

#include <cstdint>

#include "sparse/csr.h"
#include "sparse/iteration.h"

namespace corvec::sparse {

struct EigenRequest {
  size_t count;
  double sign;       // 1 for the largest eigenvalues, -1 for the smallest
  double tolerance;  // on each residual, over its eigenvalue
  size_t max_steps;
  Buffer<double> start{};
};

// Thick-restart Lanczos with full reorthogonalisation. One Krylov space holds only one vector of a
// multiple eigenvalue, so the converged vectors are locked and fresh runs look for missed ones.
class Lanczos final : public Iteration {
 public:
  Lanczos(size_t n, const EigenRequest& wanted);

  void advance() override;

  // Lets a run that reached its limit go on.
  void extend(size_t max_steps);

  // The locked pairs, in no order. Vectors are contiguous.
  Doubles values() const { return locked_values_; }
  const double* vectors() const { return basis_.data(); }

  // The outermost Ritz value of sign·A so far, and its residual.
  double lead = 0;
  double lead_residual = 0;

 private:
  double* column(size_t k) { return basis_.data() + k * order; }
  size_t locked() const { return locked_values_.size(); }

  void randomize(size_t k);
  double orthogonalize(size_t k);
  void begin_run(bool is_random);
  void ask();
  void examine();
  void rotate(size_t count, const double* weights);
  void finish_run(size_t count, const double* ritz, const double* weights);

  EigenRequest wanted_;
  size_t room_;  // for the vectors of one run
  Buffer<double> basis_;
  Buffer<double> projection_;
  Buffer<double> locked_values_;
  size_t size_ = 0;
  size_t kept_ = 0;
  double beta_ = 0;
  double norm_ = 0;
  uint64_t seed_ = 1;
};

struct Eigenpairs {
  Buffer<double> values;
  Buffer<double> vectors;  // contiguous
  size_t steps = 0;
};

// Sorts them ascending. Throws unless the run converged.
Eigenpairs results_of(const Lanczos& run);

// Falls back on the dense solver for small matrices, and on shift and invert for slow ones.
Eigenpairs extreme_eigenpairs(const Csr& a, const EigenRequest& wanted);

}  // namespace corvec::sparse
