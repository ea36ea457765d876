// Symmetric indefinite factorisations, P·S·Pᵀ = L·T·Lᵀ.
#include <cmath>
#include <numeric>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/pivoting.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

// Bunch-Kaufman with rook pivoting (Ashcraft, Grimes and Lewis, 1998), blocked as in LAPACK's
// xSYTRF_ROOK. Within a panel, the rest of the matrix is A − L·Wᵀ.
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
  static constexpr double kAlpha = 0.6403882032022076;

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
    if (!(std::abs(current(0)[k_]) < kAlpha * below.size)) return false;
    for (size_t first = k_;;) {
      const size_t second = below.place;
      load(second, current(1));
      const Largest beside = find_largest(current(1), k_, n_, second);
      const bool is_single = !(std::abs(current(1)[second]) < kAlpha * beside.size);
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

// Aasen's method (1971), blocked as in LAPACK's xSYTRF_AA.
// Step k finds column k + 1 of L, and leaves it in column k of a. Within a panel,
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

void eliminate(size_t n, const double* s, bool aasen, double* factor, int32_t* permutation,
               double* band) {
  for (size_t j = 0; j < n; ++j)
    std::copy(s + j * n + j, s + j * n + n, std::fill_n(factor + j * n, j, 0.0));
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
}

// Turns the factors of the scaled matrix into those of S. Returns the 1-norm of |L|·|T|·|Lᵀ|.
double unscale(size_t n, const Scaling& scaling, const int32_t* permutation, double* factor,
               double* band) {
  const auto of = [&](size_t k) { return scaling.row[permutation[k]]; };
  Buffer<double> lower_sums(n + 1, 0.0), product_sums(n, 0.0);
  for (size_t j = 0; j < n; ++j) {
    band[j] = times_power(band[j], -2 * of(j));
    if (j + 1 < n) band[n + j] = times_power(band[n + j], -of(j) - of(j + 1));
    for (size_t i = j; i < n; ++i)
      lower_sums[j] += std::abs(factor[j * n + i] = times_power(factor[j * n + i], of(j) - of(i)));
  }
  for (size_t j = 0; j < n; ++j) {
    double weight = std::abs(band[j]) * lower_sums[j] + std::abs(band[n + j]) * lower_sums[j + 1];
    if (j > 0) weight += std::abs(band[n + j - 1]) * lower_sums[j - 1];
    for (size_t i = j; i < n; ++i) product_sums[i] += std::abs(factor[j * n + i]) * weight;
  }
  return max_norm(n, product_sums.data());
}

}  // namespace

Findings factor_indefinite(size_t n, const double* s, bool aasen, double* factor,
                           int32_t* permutation, double* band) {
  const auto solve = [&](bool /*transposed*/, double* x) {
    using enum Stage;
    const Stage stages[] = {permute, solve_lower, solve_band, solve_lower_transposed, unpermute};
    apply({n, factor, permutation, band}, stages, 1, x);
  };
  const auto factor_unscaled = [&] { eliminate(n, s, aasen, factor, permutation, band); };
  Findings found = factor_for_solves(n, s, factor_unscaled, solve);
  if (found.scaling.empty()) return found;
  const Rows rows{n, n, s};
  const Scaling scaling = equilibrate_symmetric(rows, found.scaling);
  eliminate(n, scaled_values(rows, scaling).data(), aasen, factor, permutation, band);
  if (unscale(n, scaling, permutation, factor, band) < max_factor_norm(rows)) return found;
  factor_unscaled();
  require_no_overflow({factor, n * n}, kHugeFactors);
  require_no_overflow({band, 2 * n}, kHugeFactors);
  return found;
}

}  // namespace corvec::matrix
