#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>

// BLAS in column-major form. Large work is split into tiles on the thread handler, each of which is
// one single-threaded call, and an aborted job stops between them. Empty operands are fine.
namespace corvec::blas {

using std::size_t;

// A column-major block, as it is or transposed.
template <class T>
struct Input {
  const T* data;
  size_t stride;
  bool transposed = false;

  Input t() const { return {data, stride, !transposed}; }
  char flag() const { return transposed ? 'T' : 'N'; }

  // The block that starts at this entry of op(A).
  Input at(size_t i, size_t j) const {
    return {data + (transposed ? i * stride + j : j * stride + i), stride, transposed};
  }
};

template <class T>
struct Output {
  T* data;
  size_t stride;

  operator Input<T>() const { return {data, stride}; }
  Input<T> t() const { return {data, stride, true}; }
  Output at(size_t i, size_t j) const { return {data + j * stride + i, stride}; }
  T* column(size_t j) const { return data + j * stride; }
  T& operator()(size_t i, size_t j) const { return data[j * stride + i]; }
};

using In = Input<double>;
using Out = Output<double>;

enum class Side : char { left = 'L', right = 'R' };
enum class Half : char { lower = 'L', upper = 'U' };
enum class Diagonal : char { stored = 'N', unit = 'U' };

struct Triangle {
  In block;
  Half half = Half::lower;
  Diagonal diagonal = Diagonal::stored;

  Triangle t() const { return {block.t(), half, diagonal}; }
  bool acts_as_lower() const { return (half == Half::lower) != block.transposed; }
};

// These four are corvec's own kernels, on the calling thread.
double dot(size_t n, const double* x, const double* y);
void axpy(size_t n, double a, const double* x, double* y);
void scal(size_t n, double a, double* x);
// (x, y) = (c·x + s·y, c·y − s·x).
void rot(size_t n, double* x, double* y, double c, double s);

// C = beta·C + alpha·op(A)·op(B), where C is m×n. With beta = 0, C is only written.
template <class T>
void product(size_t m, size_t n, size_t k, T alpha, Input<T> a, Input<T> b, T beta, Output<T> c);

inline void gemm(size_t m, size_t n, size_t k, double alpha, In a, In b, double beta, Out c) {
  product(m, n, k, alpha, a, b, beta, c);
}

// y = beta·y + alpha·op(A)·x, where op(A) is m×n.
inline void gemv(size_t m, size_t n, double alpha, In a, const double* x, double beta, double* y) {
  gemm(m, 1, n, alpha, a, {x, n}, beta, {y, m});
}

// The lower triangle of C = beta·C + alpha·op(A)·op(A)ᵀ, where op(A) is n×k.
void syrk(size_t n, size_t k, double alpha, In a, double beta, Out c);

// The lower triangle of C += alpha·op(A)·op(B)ᵀ, where both are n×k.
void add_lower_product(size_t n, size_t k, double alpha, In a, In b, Out c);

// Divides or multiplies the m×n block B by a triangle, from the given side.
void trsm(Side side, Triangle a, size_t m, size_t n, Out b);
void trmm(Side side, Triangle a, size_t m, size_t n, Out b);
void trsv(Triangle a, size_t n, double* x);

}  // namespace corvec::blas
