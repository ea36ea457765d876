#pragma once

#include <cstddef>
#include <span>

// Work on each row or each column of a row-major matrix of float or double.
namespace corvec::matrix {

using std::size_t;

enum class LineReduction { sum, min, max, sum_of_magnitudes, sum_of_squares };

// `weights`, which may be empty, multiply the terms along each line.
template <class T>
void reduce_lines(size_t rows, size_t cols, const T* a, bool by_row, LineReduction kind,
                  std::span<const double> weights, double* out);

template <class T>
void scale_lines(size_t rows, size_t cols, const T* a, bool by_row, const double* factors, T* out);

}  // namespace corvec::matrix
