#pragma once

#include <memory>

#include "sparse/csr.h"

namespace corvec::sparse {

// `automatic` takes Cholesky where it works, and LU otherwise.
enum class Method { cholesky, ldl, lu, automatic };

class Factor {
 public:
  virtual ~Factor() = default;

  virtual void solve(double* x) const = 0;

  // Solves for each column of the row-major x, in place.
  void solve_columns(size_t width, double* x) const;

  size_t bytes() const { return 10 * nonzeros + 64 * order; }

  Method method = Method::lu;
  size_t order = 0;
  size_t nonzeros = 0;
  double sign = 1;
  double log_determinant = 0;
};

// An LDLᵀ that would need pivoting becomes an LU. Throws for a matrix that the method cannot take.
std::shared_ptr<const Factor> factorize(const Stored& matrix, bool transposed, Method method);

std::shared_ptr<const Factor> factor_lu(const Csr& columns);

}  // namespace corvec::sparse
