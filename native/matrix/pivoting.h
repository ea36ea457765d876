#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "runtime/blas/routines.h"

// What the symmetric factorisations with pivoting share. They work in a column-major lower
// triangle.
namespace corvec::matrix {

// They bring only the pivot's column up to date, and the rest once in so many steps.
inline constexpr size_t kPivotPanel = 48;

inline void swap_rows(size_t cols, blas::Out a, size_t i, size_t j) {
  for (size_t c = 0; c < cols; ++c) std::swap(a(i, c), a(j, c));
}

// Exchanges the rows and the columns i and j, where i <= j.
inline void swap_symmetric(size_t n, blas::Out a, size_t i, size_t j, int32_t* permutation) {
  if (i == j) return;
  std::swap(permutation[i], permutation[j]);
  swap_rows(i, a, i, j);
  std::swap(a(i, i), a(j, j));
  for (size_t k = i + 1; k < j; ++k) std::swap(a(k, i), a(j, k));
  for (size_t k = j + 1; k < n; ++k) std::swap(a(k, i), a(k, j));
}

struct Largest {
  size_t place;
  double size;
};

// The first entry of the largest magnitude in [begin, end), leaving out the one at `skip`.
inline Largest find_largest(const double* x, size_t begin, size_t end, size_t skip = SIZE_MAX) {
  Largest best{begin, 0};
  for (size_t i = begin; i < end; ++i) {
    if (std::abs(x[i]) > best.size && i != skip) best = {i, std::abs(x[i])};
  }
  return best;
}

}  // namespace corvec::matrix
