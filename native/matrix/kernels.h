#pragma once

#include <cstddef>

// Single-threaded SIMD kernels, for work that BLAS lacks or starts too slowly.
namespace corvec::matrix {

using std::size_t;

// The lower triangle of a column-major matrix, or a packed one, whose stride is then n.
struct LowerTriangle {
  size_t n;
  const double* data;
  size_t stride;
  bool is_packed = false;

  // Entry (i, j) is column(j)[i].
  const double* column(size_t j) const {
    return data + j * stride - (is_packed ? j * (j + 1) / 2 : 0);
  }
};

// Column-major columns, and the reflector I − tau·u·uᵀ that they meet.
struct Reflected {
  size_t rows;
  size_t cols;
  const double* a;
  size_t stride;
  const double* u;
  double tau;
};

// A loop over more than the cache holds finds a part of it there if it starts where it last ended.
enum class Sweep { forwards, backwards };

inline Sweep alternating(size_t step) { return step % 2 == 0 ? Sweep::forwards : Sweep::backwards; }

struct Kernels {
  // Row-major C = beta·C + alpha·A·B, where A(i, p) is a[i·a_row + p·a_col].
  void (*multiply)(size_t m, size_t n, size_t k, double alpha, const double* a, size_t a_row,
                   size_t a_col, const double* b, size_t b_stride, double beta, double* c,
                   size_t c_stride);

  // y += S·x, for the columns [begin, end) of S's lower triangle. It is quickest if n − end is a
  // multiple of 8.
  void (*add_symmetric_product)(const LowerTriangle& s, size_t begin, size_t end, const double* x,
                                double* y, Sweep sweep);

  // For each column c in turn: y[j] = tau·(c·u − y[j]), row[j] += c[0] − y[j], sum += row[j]·c.
  void (*reflect_and_combine)(const Reflected& columns, double* y, double* row, double* sum,
                              Sweep sweep);

  // Divides the m×4 column-major block that lies under a lower triangle by its transpose.
  void (*divide_below)(size_t m, double* triangle, size_t stride);

  void (*transpose)(size_t rows, size_t cols, const double* from, size_t from_stride, double* to,
                    size_t to_stride);

  // The largest magnitude, ignoring NaN.
  double (*largest)(size_t n, const double* x);
};

const Kernels& kernels();

}  // namespace corvec::matrix
