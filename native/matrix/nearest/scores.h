#pragma once

#include <cstddef>
#include <cstdint>

// Single-threaded SIMD kernels that compare rows of float or double with a query.
namespace corvec::matrix {

using std::size_t;

template <class T>
struct Points {
  size_t count;
  size_t dimension;
  const T* data;

  const T* row(size_t i) const { return data + i * dimension; }
  Points part(size_t first, size_t n) const { return {n, dimension, row(first)}; }
};

inline constexpr size_t kColumnBlock = 64;

template <class T>
struct ScoreKernels {
  // For each row p, in double: p·q, and |p − q|².
  void (*dots)(Points<T> points, const double* q, double* out);
  void (*gaps)(Points<T> points, const double* q, double* out);

  // p·q and |p|², in turn.
  void (*dots_and_squares)(Points<T> points, const double* q, double* out);

  // In T: |p − center|² and, with a center, the rows p − center.
  void (*squares)(Points<T> points, const T* center, T* moved, double* out);

  // The first j from `begin` on at which s[j]·w[j] + u[j] is not below `bar`, or `end`.
  size_t (*next_candidate)(const T* s, const double* w, const double* u, size_t begin, size_t end,
                           double bar);

  // |p − q|² for up to kColumnBlock points, whose coordinate j starts at columns[j·stride]. It
  // reads and writes whole vectors. Bit i of the result says whether point i's is at most `limit`.
  uint64_t (*column_gaps)(const double* columns, size_t stride, size_t dimension, size_t count,
                          const double* q, double limit, double* out);

  // Up to this dimension, `column_gaps` sums in the order of `gaps`, and so gives the same bits.
  size_t max_serial_dimension;

  // Replaces squares by their roots, and those that are not `is_safe_square` by NaN. Returns
  // whether all were safe.
  bool (*safe_roots)(size_t count, double* x);
};

template <class T>
const ScoreKernels<T>& score_kernels();

}  // namespace corvec::matrix
