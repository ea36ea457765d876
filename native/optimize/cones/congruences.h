#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// The rows of a matrix as symmetric matrices Bᵢ of order n, of which they are the svecs. Their
// inner products form the Schur complement. As in Fujisawa, Kojima and Nakata (1997), each row
// takes the cheaper of their formulas F1 and F2.
class Congruences {
 public:
  Congruences(size_t n, const Csr& b);

  // ⟨Bᵢ, W·Bⱼ·W⟩ for i ≥ j, as a packed triangle.
  void inner_products(const double* w, double* packed) const;

 private:
  // Of the lower triangle. Its matrix is the sum of value·(eᵢeⱼᵀ + eⱼeᵢᵀ).
  struct Entry {
    Index i;
    Index j;
    double value;
  };

  struct Workspace;

  void column(size_t line, const double* w, double* out, Workspace& space) const;

  size_t n_;
  Buffer<Index> starts_;
  Buffer<Entry> entries_;
};

}  // namespace corvec::optimize
