#pragma once

#include "matrix/condition.h"
#include "runtime/blas/routines.h"

// The rule for numerical rank: a quantity counts as zero if rounding could have made it, that is,
// if it is at most `rank_tolerance` times the size of what it was computed from. lib/matrix/rank.ts
// applies it to computed spectra.
namespace corvec::matrix {

// It is NumPy's and MATLAB's, for a singular value over the largest.
inline double rank_tolerance(size_t m, size_t n) { return std::max(m, n) * kEpsilon; }

// Pivots reveal the rank less sharply than singular values, so they get a margin. An entry that has
// been through k steps of elimination also has their errors, amplified by both triangles' inverses.
inline double pivot_tolerance(size_t m, size_t n, size_t k = 0) {
  return 4 * (rank_tolerance(m, n) + k * k * kEpsilon);
}

// Where the alternative to a solution is a refusal, the usual error counts, not the worst. Errors
// add up as in a random walk, so that is this for a sum, or a Householder step, over m entries.
inline double usual_rounding(size_t m) { return std::sqrt(m) * kEpsilon; }

struct Independence {
  double rcond;
  size_t weakest;  // the column with the least diagonal entry
};

// How independent the columns of an upper triangle are, once each has a length of 1. That scaling
// gives nearly the largest rcond (van der Sluis, 1969).
Independence independence_of(size_t n, blas::In upper);

}  // namespace corvec::matrix
