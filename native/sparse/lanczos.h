#pragma once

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

struct Eigenpairs {
  static Eigenpairs sorted(size_t n, Doubles values, const double* vectors, size_t steps);

  Buffer<double> values;   // ascending
  Buffer<double> vectors;  // one after another
  size_t steps = 0;
  double resolution = 0;  // eigenvalues within this distance may have been confused
};

// Makes vector k of the basis a unit vector orthogonal to those before. Returns the length that it
// had after the projection, or 0 if it lay in their span.
double orthonormalize(size_t n, double* basis, size_t k);

// Makes it a random such vector, for k below n.
void append_random(size_t n, double* basis, size_t k, uint64_t& seed);

// Thick-restart Lanczos (Wu and Simon, 2000) with full reorthogonalisation. One Krylov space holds
// only one vector of a multiple eigenvalue, so the converged vectors are locked and fresh runs look
// for missed ones.
class Lanczos final : public Iteration {
 public:
  Lanczos(size_t n, const EigenRequest& wanted);

  void advance() override;

  // Throws unless the run has converged.
  Eigenpairs results() const;

  // The largest Ritz value of sign·A so far.
  struct Lead {
    double value = 0;
    double residual = 0;
  } lead;

 private:
  double* column(size_t k) { return basis_.data() + k * order; }
  size_t locked() const { return locked_values_.size(); }

  void randomize(size_t k) { append_random(order, basis_.data(), k, seed_); }
  double orthogonalize(size_t k) { return orthonormalize(order, basis_.data(), k); }
  void begin_run(bool is_random);
  void ask();
  void examine();
  void rotate(size_t count, const double* weights);
  void finish_run(size_t count, const double* ritz, const double* weights);

  EigenRequest wanted_;
  size_t max_size_;  // of one run's Krylov basis
  Buffer<double> basis_;
  Buffer<double> projection_;
  Buffer<double> locked_values_;
  size_t size_ = 0;
  size_t kept_ = 0;
  double beta_ = 0;
  double norm_ = 0;
  uint64_t seed_ = 1;
};

// The checked eigenpairs of a stored matrix, by the methods that eigen.cpp describes.
Eigenpairs extreme_eigenpairs(const Csr& a, const EigenRequest& wanted);

}  // namespace corvec::sparse
