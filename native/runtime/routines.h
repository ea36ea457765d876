#pragma once

#include "runtime/blas.h"

// The BLAS routines in column-major form, each with its own lease. Empty operands are fine.
namespace corvec::blas {

using std::size_t;

// A column-major block, as it is or transposed.
struct In {
  const double* data;
  size_t stride;
  bool transposed = false;

  In t() const { return {data, stride, !transposed}; }
  CBLAS_TRANSPOSE flag() const { return transposed ? CblasTrans : CblasNoTrans; }
};

struct Out {
  double* data;
  size_t stride;
};

struct Triangle {
  In block;
  CBLAS_UPLO part = CblasLower;
  CBLAS_DIAG diagonal = CblasNonUnit;

  Triangle t() const { return {block.t(), part, diagonal}; }
};

inline double dot(size_t n, const double* x, const double* y) {
  return cblas_ddot(to_int(n), x, 1, y, 1);
}

inline void axpy(size_t n, double a, const double* x, double* y) {
  cblas_daxpy(to_int(n), a, x, 1, y, 1);
}

// y = beta·y + alpha·op(A)·x, where op(A) is m×n.
void gemv(size_t m, size_t n, double alpha, In a, const double* x, double beta, double* y);

// C = beta·C + alpha·op(A)·op(B), where C is m×n.
void gemm(size_t m, size_t n, size_t k, double alpha, In a, In b, double beta, Out c);

// The lower triangle of C = beta·C + alpha·op(A)·op(A)ᵀ, where op(A) is n×k.
void syrk(size_t n, size_t k, double alpha, In a, double beta, Out c);

// The lower triangle of C = beta·C + alpha·(A·Bᵀ + B·Aᵀ).
void syr2k(size_t n, size_t k, double alpha, In a, In b, double beta, Out c);

// Divides or multiplies the m×n block B by a triangle, from the given side.
void trsm(CBLAS_SIDE side, Triangle a, size_t m, size_t n, Out b);
void trmm(CBLAS_SIDE side, Triangle a, size_t m, size_t n, Out b);
void trsv(Triangle a, size_t n, double* x);

}  // namespace corvec::blas
