#pragma once

#include <memory>

#include "matrix/judge.h"
#include "sparse/csr.h"

namespace corvec::sparse {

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
  // Cholesky's solutions need no refining, so it keeps no copy of the matrix.
  Factor(Method kind, const Csr& a)
      : method(kind), order(a.rows), matrix_(kind == Method::cholesky ? Csr() : a) {}

  static matrix::Rows rows_of(const Csr& a) {
    return {a.rows, a.cols, a.values.data(), a.starts.data(), a.indices.data()};
  }

  static Buffer<double> scaled_values(const Csr& a, const matrix::Scaling& scaling);

  // Says which scaled matrix has been factored, and the logarithm of its determinant's size.
  void adopt(matrix::Scaling scaling, double scaled_log);

  virtual void solve_scaled(double* x) const = 0;

 private:
  void solve(double* x) const;

  Csr matrix_;
  matrix::Scaling scaling_;
};

// An LDLᵀ that would need pivoting becomes an LU. Throws for a matrix that the method cannot take.
std::shared_ptr<const Factor> factorize(const Stored& matrix, bool transposed, Method method);

std::shared_ptr<const Factor> factor_lu(const Csr& a, const Csr& columns);

}  // namespace corvec::sparse
