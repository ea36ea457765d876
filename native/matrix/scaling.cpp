#include "matrix/scaling.h"

#include <climits>

#include "matrix/layout.h"
#include "matrix/refinement.h"
#include "runtime/parallel.h"

namespace corvec::matrix {
namespace {

// The exponent of each row's or column's largest scaled entry, or 0 if it has none.
Buffer<int> largest_exponents(const Rows& a, const Scaling& s, bool by_row) {
  Buffer<int> largest(by_row ? a.count : a.cols, INT_MIN);
  a.for_each([&](size_t i, size_t j, double x) {
    int& own = largest[by_row ? i : j];
    own = std::max(own, exponent_of(x) + s.row[i] + s.col[j]);
  });
  std::ranges::replace(largest, INT_MIN, 0);
  return largest;
}

Scaling equilibrate_dense_rows(const Rows& a) {
  // Up to this exponent, products of entries are far from the ends of the range.
  constexpr int kModerate = 330;
  const size_t n = a.count;
  Scratch<double, 384> memory(3 * n);
  double *ones = memory.data(), *zeros = ones + n, *norms = zeros + n;
  std::fill_n(std::fill_n(ones, n, 1.0), n, 0.0);
  find_residual(a, 1, ones, zeros, zeros, norms);
  const double least = *std::min_element(norms, norms + n), most = max_norm(n, norms);
  if (most < times_power(least, kNegligibleSpread) && std::abs(unit_exponent(most)) < kModerate)
    return {};
  if (!std::isfinite(most)) require_finite({a.values, n * n}, n, "the matrix");
  Scaling s(a);
  std::transform(norms, norms + n, s.row.begin(), unit_exponent);
  return s;
}

}  // namespace

double max_norm(size_t n, const double* x) {
  double size = 0;
  for (size_t k = 0; k < n; ++k) {
    if (std::isnan(x[k])) return INFINITY;
    size = std::max(size, std::abs(x[k]));
  }
  return size;
}

int spread_of(const Buffer<int>& exponents) {
  if (exponents.empty()) return 0;
  const auto [least, most] = std::ranges::minmax(exponents);
  return most - least;
}

void equilibrate_rows(const Rows& a, Scaling& s) {
  std::ranges::transform(s.row, largest_exponents(a, s, true), s.row.begin(), std::minus());
}

void equilibrate_columns(const Rows& a, Scaling& s) {
  std::ranges::transform(s.col, largest_exponents(a, s, false), s.col.begin(), std::minus());
}

Scaling equilibrate(const Rows& a) {
  Scaling s = a.is_dense() ? equilibrate_dense_rows(a) : Scaling(a);
  if (!a.is_dense()) equilibrate_rows(a, s);
  if (!s.empty()) equilibrate_columns(a, s);
  return s;
}

Scaling equilibrate_symmetric(const Rows& a, Scaling s) {
  for (size_t i = 0; i < a.count; ++i) s.row[i] = s.col[i] = (s.row[i] + s.col[i]) >> 1;
  // Each round halves the exponents that are left.
  for (int round = 0, moved = 1; round < 16 && moved > 0; ++round) {
    const Buffer<int> largest = largest_exponents(a, s, true);
    moved = 0;
    for (size_t i = 0; i < a.count; ++i) {
      s.row[i] = s.col[i] -= largest[i] / 2;
      moved |= std::abs(largest[i] / 2);
    }
  }
  return s;
}

Buffer<double> scaled_values(const Rows& a, const Scaling& s) {
  Buffer<double> scaled(a.start(a.count));
  parallel_ranges(a.count, 1 + 32768 * a.count / (scaled.size() + 1), [&](size_t i, size_t end) {
    for (; i < end; ++i)
      a.for_row(i, [&](size_t j, size_t p) {
        scaled[p] = times_power(a.values[p], s.row[i] + s.col[j]);
      });
  });
  return scaled;
}

}  // namespace corvec::matrix
