#pragma once

#include <memory>

#include "matrix/condition.h"
#include "sparse/csr.h"

namespace corvec::sparse {

inline matrix::Rows rows_of(const Csr& a) {
  return {a.rows, a.cols, a.values.data(), a.starts.data(), a.indices.data()};
}

// `automatic` takes Cholesky where it works, and LU otherwise.
enum class Method { cholesky, ldl, lu, automatic };

class Factor {
 public:
  virtual ~Factor() = default;

  // Solves for each column of the row-major x, in place.
  void solve_columns(size_t width, double* x) const;

  size_t bytes() const { return 10 * nonzeros + 12 * matrix_.nonzeros() + 64 * order; }

  Method method;
  size_t order;
  size_t nonzeros = 0;
  double sign = 1;
  double log_determinant = 0;

 protected:
  Factor(Method kind, size_t rows) : method(kind), order(rows) {}

  // Says which scaled form of A has been factored, and the logarithm of its determinant's size.
  void adopt(const Csr& a, matrix::Scaling scaling, Buffer<double> values, double scaled_log);

  virtual void solve_scaled(double* x) const = 0;

 private:
  Csr matrix_;  // scaled, for refinement; Cholesky's solutions need none
  matrix::Scaling scaling_;
};

// An LDLᵀ that would need pivoting becomes an LU. Throws for a matrix that the method cannot take.
std::shared_ptr<const Factor> factorize(const Stored& matrix, bool transposed, Method method);

std::shared_ptr<const Factor> factor_lu(const Csr& a, const Csr& columns);

}  // namespace corvec::sparse
