// The method of Peters and Wilkinson ("The least squares problem and pseudo-inverses", 1970).
// Gaussian elimination with complete pivoting gives A = L·D·Uᵀ. D carries the units, so L and U are
// well conditioned, and the solution is (Uᵀ)⁺·D⁻¹·L⁺·b.
#include <numeric>

#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/pivoting.h"
#include "matrix/rank.h"
#include "matrix/refinement.h"
#include "matrix/reflectors.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

namespace corvec::matrix {
namespace {

// Where the pivots fall to the noise without a gap, tiny columns would get huge coefficients to fit
// rounding errors. So an entry of D⁻¹·L⁺·b may exceed all earlier ones, against the discrete Picard
// condition (Hansen, 1990), only if it explains more than this fraction of its row's terms.
constexpr double kNoise = 1e-12;

// The rank comes from a running error bound on each entry, which no choice of units affects. An
// entry within its bound becomes zero, or it would be taken for a pivot before the lines in smaller
// units.
class Elimination {
 public:
  explicit Elimination(const Rows& a)
      : values(a.values, a.values + a.count * a.cols),
        rows(a.count),
        cols(a.cols),
        terms_(values.size()),
        largest_(a.count) {
    const size_t m = a.count, n = a.cols;
    for (size_t k = 0; k < m * n; ++k) terms_[k] = std::abs(values[k]);
    for (size_t i = 0; i < m; ++i) largest_[i] = largest_magnitude({&values[i * n], n});
    std::iota(rows.begin(), rows.end(), 0);
    std::iota(cols.begin(), cols.end(), 0);
    for (; rank < std::min(m, n) && place_pivot(); ++rank) {
      jobs::stop_if_cancelled();
      const double tolerance = pivot_tolerance(m, n, rank + 1);
      parallel_ranges(m - rank - 1, 1 + 32768 / n, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; ++i) reduce_row(rank + 1 + i, tolerance);
      });
    }
  }

  size_t rank = 0;
  Buffer<double> values;  // row-major and permuted: L·D on and below the diagonal, and Uᵀ above it
  Buffer<size_t> rows;
  Buffer<size_t> cols;

 private:
  bool place_pivot() {
    const size_t m = rows.size(), n = cols.size(), k = rank;
    const size_t p = std::max_element(&largest_[k], largest_.data() + m) - largest_.data();
    if (largest_[p] == 0) return false;
    const size_t q = find_largest(&values[p * n], k, n).place;
    for (double* array : {values.data(), terms_.data()}) {
      if (p != k) std::swap_ranges(array + k * n, array + (k + 1) * n, array + p * n);
      for (size_t i = 0; i < m; ++i) std::swap(array[i * n + k], array[i * n + q]);
    }
    std::swap(rows[k], rows[p]);
    std::swap(cols[k], cols[q]);
    for (size_t j = k + 1; j < n; ++j) values[k * n + j] /= values[k * n + k];
    return true;
  }

  void reduce_row(size_t i, double tolerance) {
    const size_t n = cols.size(), k = rank;
    const double *above = &values[k * n], *above_terms = &terms_[k * n];
    double *row = &values[i * n], *terms = &terms_[i * n];
    const double lead = row[k], multiplier = std::abs(lead / above[k]);
    // An entry inherits the errors of the pivot's row, of its own row's first entry and of the
    // pivot.
    const double lead_terms = lead != 0 ? std::max(terms[k], multiplier * above_terms[k]) : 0;
    for (size_t j = k + 1; j < n; ++j) {
      const double rest = row[j] - lead * above[j];
      const double inherited =
          std::max(multiplier * above_terms[j], lead_terms * std::abs(above[j]));
      terms[j] = std::max(terms[j], inherited);
      row[j] = std::abs(rest) <= tolerance * terms[j] ? 0 : rest;
    }
    largest_[i] = largest_magnitude({row + k + 1, n - k - 1});
  }

  Buffer<double> terms_;    // the largest term that has entered each entry
  Buffer<double> largest_;  // in what remains of each row
};

// L or U: column-major, with a unit diagonal and smaller entries below it. Its QR needs no
// pivoting.
struct Trapezoid {
  template <class Entry>
  Trapezoid(size_t lines, size_t rank, const Entry& below)
      : values(lines * rank, 0.0), tau(rank), triangle{{values.data(), lines}} {
    for (size_t k = 0; k < rank; ++k) {
      for (size_t i = k; i < lines; ++i) values[k * lines + i] = i == k ? 1 : below(i, k);
    }
    if (rank == lines) return;
    q = householder_qr(lines, rank, {values.data(), lines}, tau.data());
    triangle.half = blas::Half::upper;
  }

  Buffer<double> values, tau;
  blas::Triangle triangle;
  Reflectors q{};  // none for a square
};

}  // namespace

void solve_by_elimination(const Rows& a, size_t width, const double* b, double* x) {
  const size_t m = a.count, n = a.cols;
  const Elimination e(a);
  const auto at = [&](size_t i, size_t j) { return e.values[i * n + j]; };
  const Trapezoid left(m, e.rank, [&](size_t i, size_t k) { return at(i, k) / at(k, k); });
  const Trapezoid right(n, e.rank, [&](size_t j, size_t k) { return at(k, j); });
  Buffer<double> residual(m), terms(m), rhs(m), change(n);
  std::fill_n(x, n * width, 0.0);
  for (size_t c = 0; c < width; ++c, b += m, x += n) {
    double largest = 0;
    // The second step is a refinement.
    for (int step = 0; step < 2; ++step) {
      find_residual(a, 1, x, b, residual.data(), terms.data());
      for (size_t i = 0; i < m; ++i) rhs[i] = residual[e.rows[i]];
      left.q.apply(true, 1, {rhs.data(), m});
      blas::trsv(left.triangle, e.rank, rhs.data());
      std::ranges::fill(change, 0.0);
      for (size_t k = 0; k < e.rank; ++k) {
        const double y = rhs[k] / at(k, k);
        if (std::abs(y) > largest && std::abs(rhs[k]) <= kNoise * terms[e.rows[k]]) continue;
        largest = std::max(largest, std::abs(change[k] = y));
      }
      blas::trsv(right.triangle.t(), e.rank, change.data());
      right.q.apply(false, 1, {change.data(), n});
      for (size_t j = 0; j < n; ++j) x[e.cols[j]] += change[j];
    }
  }
}

}  // namespace corvec::matrix
