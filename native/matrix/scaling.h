#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "runtime/memory.h"

// Scales rows and columns by powers of two, which rounds nothing, so that their units don't matter.
namespace corvec::matrix {

using std::size_t;

// A row-major matrix: dense, or compressed if it has `starts`.
struct Rows {
  size_t count;
  size_t cols;
  const double* values;
  const int32_t* starts = nullptr;
  const int32_t* indices = nullptr;

  // Calls visit(i, j, value) for each entry that is not zero.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t i = 0; i < count; ++i) {
      const size_t begin = starts != nullptr ? starts[i] : i * cols;
      const size_t end = starts != nullptr ? starts[i + 1] : begin + cols;
      for (size_t p = begin; p < end; ++p) {
        if (values[p] != 0) visit(i, starts != nullptr ? indices[p] : p - begin, values[p]);
      }
    }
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

// Entry (i, j) is multiplied by 2 to the power row[i] + col[j].
struct Scaling {
  Scaling() = default;
  explicit Scaling(const Rows& a) : row(a.count, 0), col(a.cols, 0) {}

  double operator()(size_t i, size_t j, double x) const { return times_power(x, row[i] + col[j]); }
  bool operator==(const Scaling&) const = default;

  Buffer<int> row;
  Buffer<int> col;
};

// The largest less the least, or 0 for none.
int spread_of(const Buffer<int>& exponents);

// Brings the largest entry of each row, or of each column, to between 1 and 2.
void level_rows(const Rows& a, Scaling& scaling);
void level_columns(const Rows& a, Scaling& scaling);

// Both, or for a symmetric matrix nearly both with equal factors for a row and its column.
Scaling leveled(const Rows& a, Scaling start, bool symmetric);

// Brings all exponents as near to 0 as least squares can. The scaled matrix is then the same
// whatever units it came in, which levelling alone does not achieve where there are zeros.
Scaling centered(const Rows& a);

// The scaled matrix, dense and row-major.
Buffer<double> scaled_copy(const Rows& a, const Scaling& scaling);

}  // namespace corvec::matrix
