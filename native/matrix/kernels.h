#pragma once

#include <cstddef>

// Single-threaded SIMD kernels, for work that BLAS lacks or starts too slowly.
namespace corvec::matrix {

using std::size_t;

struct Kernels {
  // Row-major C = beta·C + alpha·A·B, where A(i, p) is a[i·a_row + p·a_col].
  void (*multiply)(size_t m, size_t n, size_t k, double alpha, const double* a, size_t a_row,
                   size_t a_col, const double* b, size_t b_stride, double beta, double* c,
                   size_t c_stride);

  // y += S·x, for the columns [begin, end) of the lower triangle of a column-major S.
  void (*add_symmetric_product)(size_t n, size_t begin, size_t end, const double* s, size_t stride,
                                const double* x, double* y);

  void (*transpose)(size_t rows, size_t cols, const double* from, size_t from_stride, double* to,
                    size_t to_stride);

  // The largest magnitude, ignoring NaN.
  double (*largest)(size_t n, const double* x);
};

const Kernels& kernels();

}  // namespace corvec::matrix
