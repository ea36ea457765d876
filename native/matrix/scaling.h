#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "runtime/memory.h"

// Equilibration: scaling rows and columns by powers of two, which rounds nothing, so that their
// units don't matter.
namespace corvec::matrix {

using std::size_t;

// A row-major matrix: dense, or compressed if it has `starts`.
struct Rows {
  size_t count;
  size_t cols;
  const double* values;
  const int32_t* starts = nullptr;
  const int32_t* indices = nullptr;

  bool is_dense() const { return starts == nullptr; }
  size_t start(size_t i) const { return is_dense() ? i * cols : starts[i]; }
  Rows with_values(const double* others) const { return {count, cols, others, starts, indices}; }

  // Calls visit(j, place) for each stored entry of row i.
  template <class Visit>
  void for_row(size_t i, const Visit& visit) const {
    for (size_t begin = start(i), end = start(i + 1), p = begin; p < end; ++p)
      visit(is_dense() ? p - begin : indices[p], p);
  }

  // Calls visit(i, j, value) for each entry that is not zero.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t i = 0; i < count; ++i)
      for_row(i,
              [&](size_t j, size_t p) { values[p] != 0 ? (void)visit(i, j, values[p]) : void(); });
  }
};

inline double times_power(double x, int exponent) {
  if (exponent < -1022 || exponent > 1023) return std::ldexp(x, exponent);
  return x * std::bit_cast<double>(static_cast<uint64_t>(exponent + 1023) << 52);
}

// For x other than zero.
inline int exponent_of(double x) {
  const int biased = static_cast<int>(std::bit_cast<uint64_t>(x) >> 52 & 0x7ff);
  return biased != 0 ? biased - 1023 : std::ilogb(x);
}

// The exponent of the scale factor that brings a magnitude to between 1 and 2, as far as a normal
// number can.
inline int unit_exponent(double magnitude) {
  return magnitude > 0 ? std::clamp(-exponent_of(magnitude), -1022, 1022) : 0;
}

// Entry (i, j) is multiplied by 2 to the power row[i] + col[j]. An empty scaling changes nothing.
struct Scaling {
  // Sums of a few exponents up to this cannot overflow.
  static constexpr int kMaxExponent = 1 << 24;

  Scaling() = default;
  explicit Scaling(const Rows& a) : row(a.count, 0), col(a.cols, 0) {}

  bool empty() const { return row.empty(); }

  Buffer<int> row;
  Buffer<int> col;
};

// The largest magnitude, and infinity if there is a NaN.
double max_norm(size_t n, const double* x);

// The largest less the least, or 0 for none.
int spread_of(const Buffer<int>& exponents);

// Scale factors that differ by up to 2 to this power cost a solve too few digits to be worth a
// copy.
inline constexpr int kNegligibleSpread = 8;

// Brings the largest entry of each row, or of each column, to between 1 and 2.
void equilibrate_rows(const Rows& a, Scaling& scaling);
void equilibrate_columns(const Rows& a, Scaling& scaling);

// For a square matrix: the rows and then the columns, as in LAPACK's xGEEQUB. The scale of a column
// does not affect partial pivoting, so a dense matrix is left as it is if the 1-norms of its rows
// are alike. Its entries must be finite, or it is refused.
Scaling equilibrate(const Rows& a);

// Ruiz's iteration, which keeps a matrix symmetric ("A scaling algorithm to equilibrate both rows
// and columns norms in matrices", 2001). It starts from the mean of the given rows and columns.
Scaling equilibrate_symmetric(const Rows& a, Scaling start);

// The values of the scaled matrix, in the places of A's own.
Buffer<double> scaled_values(const Rows& a, const Scaling& scaling);

}  // namespace corvec::matrix
