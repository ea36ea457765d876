#pragma once

#include <cstddef>
#include <cstdint>

// Single-threaded SIMD passes down the columns of a row-major block, in double precision.
namespace corvec::matrix {

using std::size_t;

// What each fold leaves in a column's three numbers.
enum class Fold {
  sum,         // the sum, its rounding errors, and how many terms it had
  deviations,  // the sums of d and d², for d = x − the third, which is given
  magnitudes,  // the sums of |x| and of weight·x², and the largest |x|
  least        // the least of sign·x, or the first NaN, and its row
};

struct Folding {
  Fold fold;
  bool skips_nan;
  double sign;
  const double* weights;  // one for each row, or null

  // The hardware does not foresee strips, so each read also prefetches the byte this far on.
  std::uintptr_t ahead = 0;
};

// `state` has three arrays of `cols` numbers, one after another.
template <class T>
using FoldKernel = void (*)(const Folding& folding, size_t rows, size_t cols, const T* a,
                            double* state);

template <class T>
FoldKernel<T> fold_kernel();

}  // namespace corvec::matrix
