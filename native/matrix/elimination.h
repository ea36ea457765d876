#pragma once

#include <cstdint>

#include "runtime/blas/routines.h"

namespace corvec::matrix {

using std::size_t;

struct Pivoting {
  size_t candidates;  // the rows, from the first, that may become pivots

  // Elimination ends at a column whose best candidate is zero, or below this fraction of its
  // largest entry. With 0 it never ends early, and passes over a column of zeros.
  double threshold = 0;

  // The diagonal entry is the pivot if it is at least this fraction of the best candidate.
  double preference = 1;
};

// Gaussian elimination on an m×n block with m ≥ n, in place. Step k exchanges the whole rows k and
// swaps[k]. Returns the number of steps, which all columns have had.
size_t eliminate(size_t m, size_t n, blas::Out a, int32_t* swaps, Pivoting pivoting);

}  // namespace corvec::matrix
