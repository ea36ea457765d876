#include <cmath>
#include <numeric>

#include "matrix/balance.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/pivoting.h"
#include "runtime/error.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

// Eliminates T with row swaps, and returns the place and the size of its least pivot.
Largest weakest_pivot(size_t n, const double* diagonal, const double* off) {
  Largest weakest{0, INFINITY};
  double pivot = diagonal[0], beside = off[0];
  for (size_t k = 0; k < n; ++k) {
    const double size = std::max(std::abs(pivot), std::abs(off[k]));
    if (size < weakest.size) weakest = {k, size};
    if (size == 0 || k + 1 == n) break;
    if (std::abs(pivot) >= std::abs(off[k])) {
      pivot = diagonal[k + 1] - off[k] / pivot * beside;
      beside = off[k + 1];
    } else {
      const double ratio = pivot / off[k];
      pivot = beside - ratio * diagonal[k + 1];
      beside = -ratio * off[k + 1];
    }
  }
  return weakest;
}

// Bunch and Kaufman's method with rook pivoting. Within a panel, the rest of the matrix is A −
// L·Wᵀ.
class RookElimination {
 public:
  RookElimination(size_t n, blas::Out a, int32_t* permutation, double* band)
      : n_(n), a_(a), permutation_(permutation), band_(band), memory_(n * (kPivotPanel + 1)) {}

  void run() {
    for (; start_ < n_; start_ = k_) {
      jobs::stop_if_cancelled();
      while (k_ < std::min(n_, start_ + kPivotPanel)) choose_pair() ? take_two() : take_one();
      blas::add_lower_product(n_ - k_, k_ - start_, -1, a_.at(k_, start_), w_.at(k_, 0),
                              a_.at(k_, k_));
    }
  }

 private:
  // (1 + √17) / 8, at which a single and a double step let the entries grow alike.
  static constexpr double kShare = 0.6403882032022076;

  double* current(size_t which) const { return w_.column(k_ - start_ + which); }

  void load(size_t col, double* to) const {
    for (size_t i = k_; i < n_; ++i) to[i] = i < col ? a_(col, i) : a_(i, col);
    blas::gemm(n_ - k_, 1, k_ - start_, -1, a_.at(k_, start_), w_.at(col, 0).t(), 1, {to + k_, n_});
  }

  void exchange(size_t i, size_t j, size_t loaded) {
    swap_symmetric(n_, a_, i, j, permutation_);
    swap_rows(k_ - start_ + loaded, w_, i, j);
  }

  // Moves the pivot to the front, and returns whether it is a 2×2 block.
  bool choose_pair() {
    load(k_, current(0));
    Largest below = find_largest(current(0), k_ + 1, n_);
    if (!(std::abs(current(0)[k_]) < kShare * below.size)) return false;
    for (size_t first = k_;;) {
      const size_t second = below.place;
      load(second, current(1));
      const Largest beside = find_largest(current(1), k_, n_, second);
      const bool is_single = !(std::abs(current(1)[second]) < kShare * beside.size);
      if (!is_single && (beside.place == first || beside.size <= below.size)) {
        exchange(k_, first, 2);
        exchange(k_ + 1, second == k_ ? first : second, 2);
        return true;
      }
      std::copy(current(1) + k_, current(1) + n_, current(0) + k_);
      if (is_single) {
        exchange(k_, second, 1);
        return false;
      }
      first = second;
      below = beside;
    }
  }

  void take_one() {
    const double* x = current(0);
    const double pivot = band_[k_] = x[k_];
    for (size_t i = k_ + 1; i < n_; ++i) a_(i, k_) = pivot != 0 ? x[i] / pivot : 0;
    ++k_;
  }

  // The block is divided by its largest entry, the one off the diagonal, before it is inverted.
  void take_two() {
    const double *x = current(0), *y = current(1);
    const double off = band_[n_ + k_] = x[k_ + 1];
    const double upper = (band_[k_] = x[k_]) / off, lower = (band_[k_ + 1] = y[k_ + 1]) / off;
    const double divisor = (upper * lower - 1) * off;
    a_(k_ + 1, k_) = 0;
    for (size_t i = k_ + 2; i < n_; ++i) {
      a_(i, k_) = (lower * x[i] - y[i]) / divisor;
      a_(i, k_ + 1) = (upper * y[i] - x[i]) / divisor;
    }
    k_ += 2;
  }

  size_t n_;
  blas::Out a_;
  int32_t* permutation_;
  double* band_;
  Buffer<double> memory_;
  blas::Out w_{memory_.data(), n_};
  size_t start_ = 0;
  size_t k_ = 0;
};

// Aasen's method. Step k finds column k + 1 of L, and leaves it in column k of a. Within a panel,
// the rest of the matrix is A − L·T·Lᵀ, over the panel's columns l and the entries of T so far.
void eliminate_to_tridiagonal(size_t n, blas::Out a, int32_t* permutation, double* band) {
  constexpr size_t kRoom = kPivotPanel + 1;
  Buffer<double> memory(2 * n * kRoom, 0.0);
  const blas::Out l{memory.data(), n}, lt{memory.data() + n * kRoom, n};
  double *diagonal = band, *off = band + n;
  l(0, 0) = 1;
  for (size_t start = 0; start < n; start += kPivotPanel) {
    jobs::stop_if_cancelled();
    const auto times_t = [&](size_t i, size_t j, size_t done) {
      const double before = j > 0 ? off[start + j - 1] * l(i, j - 1) : 0;
      return j == done ? before
                       : before + diagonal[start + j] * l(i, j) + off[start + j] * l(i, j + 1);
    };
    const size_t end = std::min(n, start + kPivotPanel), width = end - start;
    for (size_t k = start, done = 0; k < end; ++k, ++done) {
      double row[kRoom];
      for (size_t j = 0; j <= done; ++j) row[j] = times_t(k, j, done);
      double* v = a.column(k);
      blas::gemv(n - k, done + 1, -1, l.at(k, 0), row, 1, v + k);
      diagonal[k] = v[k];
      if (k + 1 == n) return;
      blas::axpy(n - k - 1, -diagonal[k], &l(k + 1, done), v + k + 1);
      const size_t best = find_largest(v, k + 1, n).place;
      swap_symmetric(n, a, k + 1, best, permutation);
      swap_rows(done + 1, l, k + 1, best);
      off[k] = std::exchange(v[k + 1], 1);
      for (size_t i = k + 2; i < n && off[k] != 0; ++i) v[i] /= off[k];
      std::copy(v + k + 1, v + n, &l(k + 1, done + 1));
    }
    for (size_t j = 0; j <= width; ++j) {
      for (size_t i = end; i < n; ++i) lt(i, j) = times_t(i, j, width);
    }
    blas::add_lower_product(n - end, width + 1, -1, l.at(end, 0), lt.at(end, 0), a.at(end, end));
    std::copy_n(l.column(width), n, l.column(0));
  }
}

// Factors the lower triangle that `factor` holds. Returns whether no pivot is zero.
bool eliminate(size_t n, bool aasen, double* factor, int32_t* permutation, double* band) {
  std::fill_n(band, 2 * n, 0.0);
  std::iota(permutation, permutation + n, 0);
  if (aasen) {
    eliminate_to_tridiagonal(n, {factor, n}, permutation, band);
    for (size_t k = n - 1; k > 0; --k)
      std::copy(factor + (k - 1) * n + k, factor + k * n, factor + k * n + k);
    std::fill_n(factor, n, 0.0);
  } else {
    RookElimination(n, {factor, n}, permutation, band).run();
  }
  for (size_t k = 0; k < n; ++k) factor[k * n + k] = 1;
  return weakest_pivot(n, band, band + n).size > kTinyPivot;
}

void unscale(size_t n, const Buffer<int>& exponents, const int32_t* permutation, double* factor,
             double* band) {
  const auto of = [&](size_t k) { return exponents[permutation[k]]; };
  for (size_t j = 0; j < n; ++j) {
    band[j] = times_power(band[j], -2 * of(j));
    if (j + 1 < n) band[n + j] = times_power(band[n + j], -of(j) - of(j + 1));
    for (size_t i = j + 1; i < n; ++i)
      factor[j * n + i] = times_power(factor[j * n + i], of(j) - of(i));
  }
  if (!std::isfinite(size_of_vector(2 * n, band) + size_of_vector(n * n, factor)))
    fail("ERR_OVERFLOW", "the factors overflow; scale the matrix, or call solve on it");
}

}  // namespace

Findings factor_indefinite(size_t n, const double* packed, bool aasen, double* factor,
                           int32_t* permutation, double* band) {
  if (n == 0) return {0};
  const auto solve = [&](bool /*transposed*/, double* x) {
    for (const Stage stage : kIndefiniteSolve)
      apply_stage({n, factor, permutation, band}, stage, 1, x);
  };
  if (const double norm = balanced_norm(n, packed, true); norm > 0) {
    std::fill_n(factor, n * n, 0.0);
    unpack_lower(n, packed, factor);
    const bool works = eliminate(n, aasen, factor, permutation, band);
    const double condition = works ? estimate_condition(n, solve, norm) : INFINITY;
    if (condition < kSolvable) return {n, condition > 1};
  }
  Buffer<double> full(n * n);
  unpack(n, packed, full.data());
  const auto factor_scaled = [&](const Scaling& scaling) {
    for (size_t j = 0; j < n; ++j) {
      for (size_t i = 0; i < n; ++i)
        factor[j * n + i] = i >= j ? scaling(i, j, full[j * n + i]) : 0;
    }
    return eliminate(n, aasen, factor, permutation, band);
  };
  const Verdict verdict = judge({{n, n, full.data()}, true, factor_scaled, solve});
  const size_t pivot = verdict.is_singular() ? weakest_pivot(n, band, band + n).place : n;
  unscale(n, verdict.scaling.row, permutation, factor, band);
  return {pivot, pivot == n};
}

}  // namespace corvec::matrix
