#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "vector/compensated.h"
#include "vector/prefetch.h"

// The terms of a linear model, in a basis that is well conditioned whatever the data's offset.
namespace corvec::fit {

using std::size_t;

// A double-double number, which has twice the working precision.
using Wide = vector::Compensated;

inline Wide times(Wide a, Wide b) {
  const double product = a.high * b.high;
  Wide result{product};
  result.add(std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
  return result;
}

// A centre for values in this range that can be subtracted from each without rounding, by
// Sterbenz's lemma. It is 0 if the range is too wide for that.
double exact_center(double min, double max);

// The terms are a constant, if there is one, and the columns less their centres. For a polynomial
// they are the Chebyshev polynomials of the one column, mapped to [−1, 1].
struct Design {
  size_t rows;
  size_t cols;
  const double* x;  // row-major
  size_t terms;
  bool is_polynomial;

  bool has_constant() const { return is_polynomial || terms > cols; }

  // The columns' centres, and then the polynomial's factor.
  size_t frame_size() const { return cols + 1; }

  // Asks for a row of x ahead of its use. It may lie past the last.
  [[gnu::always_inline]] void prefetch_row(size_t row) const {
    for (size_t j = 0; j < cols; j += 8) vector::prefetch(x, (row * cols + j) * sizeof(double));
  }

  // Rows of weight zero have no say in the frame.
  void choose_frame(const double* weights, double* frame) const;

  // Writes a panel of the terms. A polynomial's rounding errors go to `low`, unless that is null.
  void fill(const double* frame, size_t begin, size_t count, double* panel, double* low) const;

  // Turns coefficients of the terms into those of the user's columns or powers.
  std::vector<Wide> restore(const double* frame, std::vector<Wide> coefficients) const;
};

}  // namespace corvec::fit
