#pragma once

#include <cstddef>

// Single-threaded SIMD kernels for products that read their operands where they lie.
namespace corvec::matrix {

using std::size_t;

// C = beta·C + alpha·X·Yᵀ, where the rows of X have `depth` adjacent entries, Y is packed, and
// C(i, j) is c[i·c_row + j·c_col].
template <class T>
struct RowProducts {
  size_t rows;
  size_t cols;
  size_t depth;
  T alpha;
  const T* x;
  size_t x_stride;
  const T* packed;
  T beta;
  T* c;
  size_t c_row;
  size_t c_col;
};

// Row-major C = beta·C + alpha·A·B, where A(i, p) is a[i·a_row + p·a_col]. It stands for `count`
// such products, whose operands follow each other at the given distances.
template <class T>
struct Products {
  size_t k;
  T alpha;
  size_t a_row;
  size_t a_col;
  size_t b_stride;
  T beta;
  size_t c_stride;
  bool is_streamed = false;  // whether an operand is too large for the caches
  size_t count = 1;
  size_t a_next = 0;
  size_t b_next = 0;
  size_t c_next = 0;
  size_t b_below = 0;  // if B is a block of a large matrix, the distance to the next block
};

template <class T>
struct ProductKernels {
  // The entries of a vector.
  size_t lanes;

  // C is m×n, and vectors run along the rows of B. The second does a single product.
  void (*multiply_all)(size_t m, size_t n, const Products<T>& products, const T* a, const T* b,
                       T* c);
  void (*multiply)(size_t m, size_t n, size_t k, T alpha, const T* a, size_t a_row, size_t a_col,
                   const T* b, size_t b_stride, T beta, T* c, size_t c_stride);

  // Vectors run along the depth, 16 bytes at a time, so they are full however few rows Y has. Both
  // are null where vectors have no more than 16 bytes. `pack` takes Y(j, p) from y[j·y_row +
  // p·y_col], and writes at most (cols + 4)·(depth + 4) entries.
  void (*pack)(size_t cols, size_t depth, const T* y, size_t y_row, size_t y_col, T* packed);
  void (*multiply_rows)(const RowProducts<T>& product);

  // y = beta·y + alpha·A·x for a row-major A with short rows. The rows of a group share the work of
  // summing their lanes. It is null where the two above are.
  void (*times_vector)(size_t m, size_t k, T alpha, const T* a, size_t stride, const T* x, T beta,
                       T* y);

  // The row-major `to` becomes the transpose of the rows×cols block `from`.
  void (*transpose)(size_t rows, size_t cols, const T* from, size_t from_stride, T* to,
                    size_t to_stride);
};

template <class T>
const ProductKernels<T>& product_kernels();

}  // namespace corvec::matrix
