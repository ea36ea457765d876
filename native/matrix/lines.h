#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// Work on each row or each column of a row-major matrix of float or double.
namespace corvec::matrix {

using std::size_t;

template <class T>
struct Lines {
  size_t rows;
  size_t cols;
  const T* data;
  bool by_row;

  size_t count() const { return by_row ? rows : cols; }
  size_t length() const { return by_row ? cols : rows; }
};

// As in vector/reduce.h. `largest` is the largest magnitude. The place of an extreme is −1 in a
// line that has only NaN to skip.
enum class LineReduction {
  sum,
  mean,
  variance,
  deviation,
  min,
  max,
  argmin,
  argmax,
  magnitudes,
  squares,
  length,
  largest
};

struct LineRequest {
  LineReduction kind;
  bool skips_nan;
  double ddof;
  // One for each entry of a line, or null. They count for the moments and for `squares`.
  const double* weights;
};

template <class T>
void reduce_lines(const Lines<T>& lines, const LineRequest& request, double* out);

// `out` has a row for each level.
template <class T>
void line_quantiles(const Lines<T>& lines, bool skips_nan, std::span<const double> levels,
                    double* out);

enum class LineTransform { cumulative_sum, sort, rank };

template <class T>
void transform_lines(const Lines<T>& lines, LineTransform transform, T* out);

// k results for each line, one line after another.
template <class T>
void top_of_lines(const Lines<T>& lines, size_t k, bool smallest, int32_t* indices, T* values);

// (entry − center)·factor, or divided by it, with one of each for each line. `centers` may be null.
template <class T>
void scale_lines(const Lines<T>& lines, const double* centers, const double* factors, bool divides,
                 T* out);

}  // namespace corvec::matrix
