// Solves with triangular factors, by forward and back substitution.
#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/lines.h"
#include "runtime/blas/fortran.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

void permute(size_t n, const int32_t* permutation, bool inverse, size_t width, double* x) {
  Scratch<double, 64> old(n * width);
  std::copy_n(x, n * width, old.data());
  for (size_t k = 0; k < n; ++k) {
    const auto other = static_cast<size_t>(permutation[k]);
    if (other >= n) fail("ERR_INDEX", "the permutation is out of range");
    const double* from = old.data() + (inverse ? k : other) * width;
    double* to = x + (inverse ? other : k) * width;
    width == 1 ? void(*to = *from) : void(std::copy_n(from, width, to));
  }
}

void substitute_by_division(blas::Triangle t, size_t n, size_t width, double* x) {
  const auto down = static_cast<ptrdiff_t>(t.block.transposed ? n : 1);
  const auto across = static_cast<ptrdiff_t>(t.block.transposed ? 1 : n);
  // An upper triangle is walked from its last entry backwards.
  const ptrdiff_t sign = t.acts_as_lower() ? 1 : -1, step = sign * static_cast<ptrdiff_t>(width);
  const double* corner = t.block.data + (sign > 0 ? 0 : n * n - 1);
  for (size_t c = 0; c < width; ++c) {
    double* y = x + c + (sign > 0 ? 0 : (n - 1) * width);
    for (ptrdiff_t k = 0; k < static_cast<ptrdiff_t>(n); ++k) {
      const double* row = corner + sign * k * down;
      double rest = y[k * step];
      for (ptrdiff_t i = 0; i < k; ++i) rest -= row[sign * i * across] * y[i * step];
      y[k * step] = t.diagonal == blas::Diagonal::stored ? rest / row[sign * k * across] : rest;
    }
  }
}

// A row-major x is the column-major xᵀ, so the triangle comes from the right, transposed.
void substitute(blas::Triangle t, size_t n, size_t width, double* x) {
  bool divides = n <= kSmallOrder && (width <= 2 || n * n * width <= 216);
  for (size_t k = 0; k < n && !divides; ++k)
    divides = std::abs(t.block.data[k * n + k]) < kTinyPivot;
  if (divides) return substitute_by_division(t, n, width, x);
  if (width == 1) return blas::trsv(t, n, x);
  blas::trsm(blas::Side::right, t.t(), width, n, {x, width});
}

void solve_band(size_t n, const double* band, size_t width, double* x) {
  Buffer<double> copy(band, band + 2 * n), above(band + n, band + 2 * n);
  Buffer<double> columns = transposed(n, width, x);
  if (lapack::dgtsv(n, width, &copy[n], copy.data(), above.data(), columns.data(), n) != 0)
    std::ranges::fill(columns, INFINITY);
  transpose(width, n, columns.data(), x);
}

void project(const Factors& f, size_t width, double* x) {
  for (size_t c = 0; c < width && f.rank < f.n; ++c) {
    double size = 0;
    for (size_t k = 0; k < f.rank; ++k) size += std::abs(x[k * width + c]);
    for (size_t k = f.rank; k < f.n; ++k) {
      // What is left of b is held against its own row of L, or for a row of zeros the last pivot.
      double row_sum = 0;
      for (size_t j = 0; j < f.rank; ++j) row_sum += std::abs(f.triangles[j * f.n + k]);
      const double last = f.rank > 0 ? std::abs(f.triangles[(f.rank - 1) * (f.n + 1)]) : 0;
      if (std::abs(std::exchange(x[k * width + c], 0)) <=
          1e-7 * size * (row_sum > 0 ? row_sum : last))
        continue;
      fail("ERR_SINGULAR", "the matrix is singular from pivot ", f.rank,
           " on, and b is not in its range");
    }
  }
}

void require_regular(size_t pivot, size_t n) {
  if (pivot < n)
    fail("ERR_SINGULAR", "the matrix is singular: pivot ", pivot, " is zero to working precision");
}

}  // namespace

void apply_stage(const Factors& f, Stage stage, size_t width, double* x) {
  const blas::In both{f.triangles, f.n};
  const blas::Triangle lower{both}, upper{both, blas::Half::upper};
  const blas::Triangle unit_lower{both, blas::Half::lower, blas::Diagonal::unit};
  switch (stage) {
    case Stage::permute:
    case Stage::unpermute:
      if (f.permutation != nullptr)
        permute(f.n, f.permutation, stage == Stage::unpermute, width, x);
      return;
    case Stage::solve_lower:
      return substitute(lower, f.n, width, x);
    case Stage::solve_unit_lower:
      return substitute(unit_lower, f.n, width, x);
    case Stage::solve_lower_transposed:
      return substitute(lower.t(), f.n, width, x);
    case Stage::solve_upper:
      return substitute(upper, f.n, width, x);
    case Stage::solve_upper_transposed:
      return substitute(upper.t(), f.n, width, x);
    case Stage::solve_unit_lower_transposed:
      return substitute(unit_lower.t(), f.n, width, x);
    case Stage::times_lower:
      return blas::trmm(blas::Side::right, lower.t(), width, f.n, {x, width});
    case Stage::times_lower_transposed:
      return blas::trmm(blas::Side::right, lower, width, f.n, {x, width});
    case Stage::solve_band:
      if (f.band != nullptr) solve_band(f.n, f.band, width, x);
      return;
    case Stage::project:
      return project(f, width, x);
  }
}

void require_no_overflow(Doubles results, const char* message) {
  if (vector::find_non_finite(results) < results.size()) fail("ERR_OVERFLOW", message);
}

double max_factor_norm(const Rows& a) {
  Buffer<double> sums(a.cols);
  reduce_lines<double>({a.count, a.cols, a.values, false},
                       {LineReduction::magnitudes, false, 0, nullptr}, sums.data());
  return 8.0 * a.count * max_norm(a.cols, sums.data());
}

Stages lu_stages(bool transposed) {
  using enum Stage;
  static constexpr Stage kStages[2][3] = {
      {permute, solve_unit_lower, solve_upper},
      {solve_upper_transposed, solve_unit_lower_transposed, unpermute}};
  return kStages[transposed ? 1 : 0];
}

void apply(const Factors& f, Stages stages, size_t width, double* x) {
  const auto plain = [&](size_t columns, double* y) {
    for (const Stage stage : stages) apply_stage(f, stage, columns, y);
  };
  if (f.n > 0 && width > 0) solve_scaled(f.scaling, {f.n, f.n, f.matrix}, plain, width, x);
}

void solve_general(size_t n, const double* a, size_t width, double* x) {
  require_regular(solve_by_lu(n, a, width, x), n);
  require_no_overflow({x, n * width});
}

void invert(size_t n, const double* a, double* out) {
  Scratch<double, kSmallOrder * kSmallOrder> x(n * n);
  std::fill_n(x.data(), n * n, 0.0);
  for (size_t k = 0; k < n; ++k) x[k * n + k] = 1;
  solve_general(n, a, n, x.data());
  std::copy_n(x.data(), n * n, out);
}

void solve_symmetric(size_t n, const double* packed, size_t width, double* x) {
  Scratch<double, kSmallOrder * kSmallOrder> factor(n * n);
  require_finite_packed({packed, packed_length(n)}, n);
  // Near the ends of the range, products of entries would lose digits.
  bool is_moderate = true;
  for (size_t k = 0; k < n; ++k) is_moderate &= packed[packed_column(n, k) + k] > 1e-280;
  if (is_moderate && factor_cholesky(n, packed, 0, factor.data()) == n) {
    require_regular(check_cholesky(n, packed, factor.data()), n);
    apply({n, factor.data()}, kCholeskySolve, width, x);
    return require_no_overflow({x, n * width});
  }
  unpack(n, packed, factor.data());
  solve_general(n, factor.data(), width, x);
}

}  // namespace corvec::matrix
