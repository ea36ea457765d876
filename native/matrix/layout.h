#pragma once

#include <cstddef>
#include <span>

#include "runtime/memory.h"

// Moves entries between layouts. "Packed" is the lower triangle, column after column.
namespace corvec::matrix {

using std::size_t;
using Doubles = std::span<const double>;

constexpr size_t packed_length(size_t n) { return n * (n + 1) / 2; }

// Entry (i, j) with i >= j is at packed_column(n, j) + i.
constexpr size_t packed_column(size_t n, size_t j) { return j * (2 * n - j - 1) / 2; }

// `to` becomes the row-major transpose of the rows×cols matrix `from`.
// The rows of `from` start `stride` entries apart.
template <class T>
void transpose(size_t rows, size_t cols, const T* from, size_t stride, T* to);

template <class T>
void transpose(size_t rows, size_t cols, const T* from, T* to) {
  transpose(rows, cols, from, cols, to);
}

inline Buffer<double> transposed(size_t rows, size_t cols, const double* a) {
  Buffer<double> result(rows * cols);
  transpose(rows, cols, a, result.data());
  return result;
}

template <class T>
void copy_block(size_t rows, size_t cols, const T* from, size_t from_stride, T* to,
                size_t to_stride);

// Fills the lower triangle of a column-major matrix, and leaves the rest as it is.
void unpack_lower(size_t n, const double* packed, double* full, double factor = 1);
void unpack(size_t n, const double* packed, double* full);

// Which entries of a row-major matrix are packed. Its upper triangle is LAPACK's lower one.
enum class Part { upper, mean, symmetric };

// packed = beta·packed + alpha·part. Part::symmetric is the mean, but refuses an asymmetric matrix.
void pack(size_t n, const double* full, double* packed, Part part = Part::upper, double alpha = 1,
          double beta = 0, const char* name = "the matrix");

// These refuse NaN and infinities, on which LAPACK can hang, and name the entry.
void require_finite(Doubles rows, size_t cols, const char* name);
void require_finite_packed(Doubles packed, size_t n);

double largest_magnitude(Doubles values);

// The power of two that brings `magnitude` near 1.
double unit_scale(double magnitude);

}  // namespace corvec::matrix
