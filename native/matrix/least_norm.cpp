// Elimination with complete pivoting, in A's own units, gives A = L·D·Uᵀ. D carries the units, so L
// and U are well-conditioned, and the shortest solution is (Uᵀ)⁺·D⁻¹·L⁺·b.
#include "matrix/least_norm.h"

#include <algorithm>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/product.h"
#include "matrix/reflectors.h"
#include "matrix/svd/svd.h"
#include "runtime/error.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::matrix {
namespace {

constexpr int kLikeSpread = 8;
constexpr int kHeavySpread = 16;

// Takes what cancellation leaves of an entry for zero. That noise would otherwise outweigh the
// lines in smaller units.
class Elimination {
 public:
  explicit Elimination(const Rows& a) : a_(a) {}

  // An entry is noise if it is at most `tolerance` of its terms. Returns whether `most` steps have
  // left nothing.
  bool run(size_t most, double tolerance) {
    const size_t m = a_.count, n = a_.cols;
    values.assign(a_.values, a_.values + m * n);
    noise_.resize(m * n);
    largest_.resize(m);
    for (size_t k = 0; k < m * n; ++k) noise_[k] = tolerance * std::abs(values[k]);
    for (size_t i = 0; i < m; ++i) largest_[i] = largest_magnitude({&values[i * n], n});
    rows = identity(m);
    cols = identity(n);
    for (rank = 0; rank < std::min(m, n) && place_pivot(); ++rank) {
      if (rank == most) return false;
      jobs::stop_if_cancelled();
      parallel_ranges(m - rank - 1, 1 + 32768 / n, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; ++i) reduce_row(rank + 1 + i, tolerance);
      });
    }
    return true;
  }

  size_t rank = 0;
  Buffer<double> values;  // row-major and permuted: L·D on and below the diagonal, and Uᵀ above it
  Buffer<size_t> rows;
  Buffer<size_t> cols;

 private:
  static Buffer<size_t> identity(size_t n) {
    Buffer<size_t> order(n);
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

  bool place_pivot() {
    const size_t m = a_.count, n = a_.cols, k = rank;
    const size_t p = std::max_element(&largest_[k], largest_.data() + m) - largest_.data();
    if (largest_[p] == 0) return false;
    const double* row = &values[p * n];
    const auto is_smaller = [](double x, double y) { return std::abs(x) < std::abs(y); };
    const size_t q = std::max_element(row + k, row + n, is_smaller) - row;
    for (double* array : {values.data(), noise_.data()}) {
      if (p != k) std::swap_ranges(array + k * n, array + (k + 1) * n, array + p * n);
      for (size_t i = 0; i < m; ++i) std::swap(array[i * n + k], array[i * n + q]);
    }
    std::swap(rows[k], rows[p]);
    std::swap(cols[k], cols[q]);
    for (size_t j = k + 1; j < n; ++j) values[k * n + j] /= values[k * n + k];
    return true;
  }

  void reduce_row(size_t i, double tolerance) {
    const size_t n = a_.cols, first = rank + 1;
    const double* above = &values[rank * n];
    double *row = &values[i * n], *noise = &noise_[i * n];
    const double factor = row[rank];
    for (size_t j = first; j < n; ++j) {
      const double term = factor * above[j], rest = row[j] - term;
      noise[j] = std::max(noise[j], tolerance * std::abs(term));
      row[j] = std::abs(rest) <= noise[j] ? 0 : rest;
    }
    largest_[i] = largest_magnitude({row + first, n - first});
  }

  Rows a_;
  Buffer<double> noise_;
  Buffer<double> largest_;  // in what remains of each row
};

// L or U: column-major, with a unit diagonal and smaller entries below it. Its QR needs no
// pivoting.
class Trapezoid {
 public:
  template <class Entry>
  Trapezoid(size_t lines, size_t rank, const Entry& below)
      : lines_(lines), rank_(rank), values_(lines * rank, 0.0), tau_(rank) {
    for (size_t k = 0; k < rank; ++k) {
      values_[k * lines + k] = 1;
      for (size_t i = k + 1; i < lines; ++i) values_[k * lines + i] = below(i, k);
    }
    if (rank < lines) q_ = householder_qr(lines, rank, {values_.data(), lines}, tau_.data());
  }

  // Overwrites the top of each column of x with the weights that come nearest to it.
  void fit(size_t width, double* x) const {
    if (rank_ < lines_) q_.apply(true, width, {x, lines_});
    blas::trsm(blas::Side::left, triangle(), rank_, width, {x, lines_});
  }

  // Finds the shortest columns whose products with the trapezoid's are the top of x. The rest is 0.
  void spread(size_t width, double* x) const {
    blas::trsm(blas::Side::left, triangle().t(), rank_, width, {x, lines_});
    if (rank_ < lines_) q_.apply(false, width, {x, lines_});
  }

 private:
  blas::Triangle triangle() const {
    return {{values_.data(), lines_}, rank_ < lines_ ? blas::Half::upper : blas::Half::lower};
  }

  size_t lines_;
  size_t rank_;
  Buffer<double> values_;
  Buffer<double> tau_;
  Reflectors q_{};
};

Scaling columns_then_rows(const Rows& a) {
  Scaling s(a);
  level_columns(a, s);
  level_rows(a, s);
  return s;
}

size_t rank_in(const Rows& a, const Scaling& scaling, double tolerance) {
  const Svd svd(a.count, a.cols, scaled_copy(a, scaling).data(), false);
  return std::ranges::count_if(svd.values,
                               [&](double value) { return value > tolerance * svd.values[0]; });
}

size_t scaled_rank(const Rows& a, double tolerance) {
  size_t rank = rank_in(a, columns_then_rows(a), tolerance);
  if (rank < std::min(a.count, a.cols)) {
    const Scaling unitless = leveled(a, centered(a), false);
    if (std::max(spread_of(unitless.row), spread_of(unitless.col)) < 1000)
      rank = std::max(rank, rank_in(a, unitless, tolerance));
  }
  return rank;
}

bool solves_squarely(const Rows& a, size_t width, const double* b, double* x) {
  std::copy_n(b, a.count * width, x);
  try {
    solve_general(a.count, a.values, width, x);
    return true;
  } catch (const Error& error) {
    const std::string_view code = error.code();
    if (code != "ERR_SINGULAR" && code != "ERR_OVERFLOW") throw;
    return false;
  }
}

// What counts as noise grows until elimination agrees with the rank.
bool reveal_rank(size_t rank, double tolerance, Elimination& e) {
  constexpr int kFirst = 4, kStep = 8, kLast = 2048;
  for (int share = kFirst; share <= kLast; share *= kStep) {
    if (e.run(rank, share * tolerance)) return true;
  }
  return false;
}

}  // namespace

bool has_mixed_units(const Rows& a) {
  const Scaling s = columns_then_rows(a);
  return std::max(spread_of(s.row), spread_of(s.col)) > kLikeSpread;
}

bool has_heavy_rows(const Rows& a) { return spread_of(columns_then_rows(a).row) > kHeavySpread; }

bool solve_by_elimination(const Rows& a, size_t width, const double* b, double tolerance,
                          double* x) {
  const size_t m = a.count, n = a.cols;
  const size_t rank = scaled_rank(a, tolerance);
  // Refinement makes a square solve right in each unknown, which no choice of pivots does alone.
  if (rank == m && rank == n && solves_squarely(a, width, b, x)) return true;
  Elimination e(a);
  if (!reveal_rank(rank, tolerance, e)) return false;
  const auto at = [&](size_t i, size_t j) { return e.values[i * n + j]; };
  const Trapezoid left(m, e.rank, [&](size_t i, size_t k) { return at(i, k) / at(k, k); });
  const Trapezoid right(n, e.rank, [&](size_t j, size_t k) { return at(k, j); });
  std::fill_n(x, n * width, 0.0);
  // The second step is a refinement.
  for (int step = 0; step < 2; ++step) {
    Buffer<double> rest(b, b + m * width), sides(m * width), change(n * width, 0.0);
    multiply<double>(m, width, n, -1, {a.values, n}, {x, width}, 1, rest.data(), width);
    for (size_t k = 0; k < sides.size(); ++k) sides[k] = rest[e.rows[k % m] * width + k / m];
    left.fit(width, sides.data());
    for (size_t c = 0; c < width; ++c) {
      for (size_t k = 0; k < e.rank; ++k) change[c * n + k] = sides[c * m + k] / at(k, k);
    }
    right.spread(width, change.data());
    for (size_t k = 0; k < change.size(); ++k) x[e.cols[k % n] * width + k / n] += change[k];
  }
  return true;
}

}  // namespace corvec::matrix
