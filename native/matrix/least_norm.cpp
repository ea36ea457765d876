// With A = diag(2^−row)·Â·diag(2^−col), the SVD of Â says which rows and columns depend on others.
// Written as multiples of those, A is left·core·right with a regular core, and the two outer
// factors, which carry the units, are inverted by a QR that suits rows of any size.
#include "matrix/least_norm.h"

#include <algorithm>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/reflectors.h"
#include "matrix/svd/svd.h"

namespace corvec::matrix {
namespace {

constexpr int kLikeSpread = 8;

// All lines of one side as combinations of `rank` chosen ones, in their own units.
class Side {
 public:
  // Entries up to `noise` are taken for zeros, or a change of units would give them weight.
  Side(const SingularVectors& vectors, size_t rank, const Buffer<int>& exponents, double noise)
      : lines_(vectors.rows), rank_(rank), chosen_(lines_) {
    std::iota(chosen_.begin(), chosen_.end(), 0);
    if (rank == lines_) return;
    Buffer<double> basis(lines_ * vectors.count), tau(rank);
    vectors.combine(vectors.count, nullptr, {basis.data(), lines_});
    Buffer<double> wide = transposed(rank, lines_, basis.data());
    const blas::Out r{wide.data(), rank};
    pivoted_qr(rank, lines_, r, tau.data(), chosen_.data());
    blas::trsm(blas::Side::left, {r, blas::Half::upper}, rank, lines_ - rank, r.at(0, rank));

    const int middle = std::ranges::min(exponents) + spread_of(exponents) / 2;
    for (const int exponent : exponents) units_.push_back(times_power(1, middle - exponent));
    Buffer<double> rows(lines_ * rank, 0.0), sizes(lines_, 0.0);
    for (size_t i = 0; i < lines_; ++i) {
      for (size_t k = 0; k < rank; ++k) {
        const double share = i < rank ? (i == k ? 1 : 0) : r(k, i);
        if (std::abs(share) <= noise &&
            std::abs(exponents[chosen_[k]] - exponents[chosen_[i]]) > kLikeSpread)
          continue;
        rows[chosen_[i] * rank + k] = share * units_[chosen_[i]];
        sizes[chosen_[i]] = std::max(sizes[chosen_[i]], std::abs(rows[chosen_[i] * rank + k]));
      }
    }
    factor(rows, sizes);
  }

  size_t chosen(size_t k) const { return chosen_[k]; }

  // The `rank` numbers whose combinations are nearest to x.
  Buffer<double> fit(const Buffer<double>& x) const {
    if (rank_ == lines_) return x;
    Buffer<double> sorted(lines_), result(rank_);
    for (size_t i = 0; i < lines_; ++i) sorted[i] = x[order_[i]];
    q_.apply(true, 1, {sorted.data(), lines_});
    blas::trsv({{columns_.data(), lines_}, blas::Half::upper}, rank_, sorted.data());
    for (size_t k = 0; k < rank_; ++k) result[pivots_[k]] = sorted[k] * units_[chosen_[pivots_[k]]];
    return result;
  }

  // The shortest x whose products with the columns are y.
  Buffer<double> spread(const Buffer<double>& y) const {
    if (rank_ == lines_) return y;
    Buffer<double> sorted(lines_, 0.0), result(lines_);
    for (size_t k = 0; k < rank_; ++k) sorted[k] = y[pivots_[k]] * units_[chosen_[pivots_[k]]];
    blas::trsv({{columns_.data(), lines_, true}, blas::Half::upper}, rank_, sorted.data());
    q_.apply(false, 1, {sorted.data(), lines_});
    for (size_t i = 0; i < lines_; ++i) result[order_[i]] = sorted[i];
    return result;
  }

 private:
  // Householder's QR keeps each row's own precision if it pivots, and the largest rows come first.
  void factor(const Buffer<double>& rows, const Buffer<double>& sizes) {
    order_.resize(lines_);
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater(), [&](size_t i) { return sizes[i]; });
    columns_.resize(rows.size());
    for (size_t i = 0; i < lines_; ++i) {
      for (size_t k = 0; k < rank_; ++k) columns_[k * lines_ + i] = rows[order_[i] * rank_ + k];
    }
    tau_.resize(rank_);
    pivots_.resize(rank_);
    std::iota(pivots_.begin(), pivots_.end(), 0);
    q_ = pivoted_qr(lines_, rank_, {columns_.data(), lines_}, tau_.data(), pivots_.data());
  }

  size_t lines_;
  size_t rank_;
  Buffer<int32_t> chosen_;
  Buffer<double> units_;
  Buffer<size_t> order_;
  Buffer<double> columns_;
  Buffer<double> tau_;
  Buffer<int32_t> pivots_;
  Reflectors q_{};
};

size_t rank_of(const Svd& svd, double tolerance) {
  return std::ranges::count_if(svd.values,
                               [&](double value) { return value > tolerance * svd.values[0]; });
}

}  // namespace

bool solve_in_mixed_units(const Rows& a, size_t width, const double* b, double tolerance,
                          double* x) {
  const size_t m = a.count, n = a.cols;
  Scaling s(a);
  level_columns(a, s);
  level_rows(a, s);
  if (std::max(spread_of(s.row), spread_of(s.col)) <= kLikeSpread) return false;
  const auto rank_in = [&](const Scaling& scaling) {
    return rank_of(Svd(m, n, scaled_copy(a, scaling).data(), false), tolerance);
  };
  const Scaling unitless = leveled(a, centered(a), false);
  if (std::max(spread_of(unitless.row), spread_of(unitless.col)) < 1000 &&
      rank_in(unitless) >= rank_in(s))
    s = unitless;

  const Svd svd(m, n, scaled_copy(a, s).data(), true);
  const size_t rank = rank_of(svd, tolerance);
  const double noise = std::min(tolerance * 4 * svd.values[0] / svd.values[rank - 1], 1e-3);
  const Side left(svd.left(), rank, s.row, noise), right(svd.right(), rank, s.col, noise);
  Buffer<double> core(rank * rank), sides(rank * width);
  for (size_t k = 0; k < core.size(); ++k)
    core[k] = a.values[left.chosen(k / rank) * n + right.chosen(k % rank)];
  // The weights of the chosen columns that come nearest to the row-major `rest`.
  const auto fit = [&](const double* rest) {
    const Buffer<double> columns = transposed(m, width, rest);
    for (size_t c = 0; c < width; ++c) {
      const Buffer<double> y = left.fit({&columns[c * m], &columns[c * m] + m});
      for (size_t k = 0; k < rank; ++k) sides[k * width + c] = y[k];
    }
    solve_general(rank, core.data(), width, sides.data());
  };
  fit(b);
  for (size_t c = 0; c < width; ++c) {
    Buffer<double> y(rank);
    for (size_t k = 0; k < rank; ++k) y[k] = sides[k * width + c];
    y = right.spread(y);
    for (size_t j = 0; j < n; ++j) x[j * width + c] = y[j];
  }
  // The combinations are only as exact as Â is well-conditioned, which must not cost the fit.
  for (int step = 0; step < 2 && rank < n; ++step) {
    Buffer<double> residual(b, b + m * width);
    multiply<double>(m, width, n, -1, {a.values, n}, {x, width}, 1, residual.data(), width);
    fit(residual.data());
    for (size_t k = 0; k < rank; ++k)
      blas::axpy(width, 1, &sides[k * width], x + right.chosen(k) * width);
  }
  return true;
}

}  // namespace corvec::matrix
