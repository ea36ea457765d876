#pragma once

#include <cstddef>

// The roots λ of 1 + Σ weight[i] / (p[i] − λ), for positive weights and ascending poles p. They are
// the eigenvalues of diag(p) + z·zᵀ, where weight = z². For singular values, p is pole².
namespace corvec::matrix {

using std::size_t;

struct SecularEquation {
  size_t n;
  const double* poles;
  const double* weights;
  bool squared;
};

// A root as its distance from the nearest pole, which gives all of p[i] − λ to full precision.
struct Root {
  double pole;
  double offset;
};

struct SecularKernels {
  // The root above pole j. `work` has room for n numbers.
  Root (*solve)(const SecularEquation& equation, size_t j, double* work);

  // For i in [begin, end), the weights of which the computed roots are the exact ones (Löwner).
  // Vectors made from those are orthogonal however close the roots lie.
  void (*exact_weights)(const SecularEquation& equation, const Root* roots, size_t begin,
                        size_t end, double* weights);

  // out[i] = z[i] / (p[i] − λ). The poles may be in any order.
  void (*vector)(const SecularEquation& equation, const double* z, Root root, double* out);
};

const SecularKernels& secular_kernels();

}  // namespace corvec::matrix
