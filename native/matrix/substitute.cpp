#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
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
    for (size_t c = 0; c < width; ++c) to[c] = from[c];
  }
}

void substitute_by_division(blas::Triangle t, size_t n, size_t width, double* x) {
  const bool forward = t.acts_as_lower();
  const size_t down = t.block.transposed ? n : 1;
  const size_t across = t.block.transposed ? 1 : n;
  for (size_t c = 0; c < width; ++c) {
    for (size_t step = 0; step < n; ++step) {
      const size_t k = forward ? step : n - 1 - step;
      const double* column = t.block.data + k * across;
      if (t.diagonal == blas::Diagonal::stored) x[k * width + c] /= column[k * down];
      const double value = x[k * width + c];
      for (size_t i = forward ? k + 1 : 0; i < (forward ? n : k); ++i)
        x[i * width + c] -= column[i * down] * value;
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
  Buffer<double> copy(band, band + 2 * n);
  Buffer<double> above(band + n, band + 2 * n);
  Buffer<double> columns(n * width);
  transpose(n, width, x, columns.data());
  const blas::Int zero =
      lapack::dgtsv(n, width, copy.data() + n, copy.data(), above.data(), columns.data(), n);
  if (zero != 0) fail("ERR_SINGULAR", "the matrix is singular: pivot ", zero - 1, " is zero");
  transpose(width, n, columns.data(), x);
}

void project(const Factors& f, size_t width, double* x) {
  for (size_t c = 0; c < width && f.rank < f.n; ++c) {
    double size = 0;
    for (size_t k = 0; k < f.rank; ++k)
      size += std::abs(f.triangles[k * f.n + k] * x[k * width + c]);
    for (size_t k = f.rank; k < f.n; ++k) {
      if (std::abs(std::exchange(x[k * width + c], 0)) <= 1e-7 * size) continue;
      fail("ERR_SINGULAR", "the matrix is singular from pivot ", f.rank,
           " on, and b is not in its range");
    }
  }
}

void apply_stage(const Factors& f, Stage stage, size_t width, double* x) {
  const blas::Triangle lower{{f.triangles, f.n}};
  switch (stage) {
    case Stage::permute:
    case Stage::unpermute:
      if (f.permutation != nullptr)
        permute(f.n, f.permutation, stage == Stage::unpermute, width, x);
      return;
    case Stage::solve_lower:
      return substitute(lower, f.n, width, x);
    case Stage::solve_unit_lower:
      return substitute({lower.block, blas::Half::lower, blas::Diagonal::unit}, f.n, width, x);
    case Stage::solve_lower_transposed:
      return substitute(lower.t(), f.n, width, x);
    case Stage::solve_upper:
      return substitute({lower.block, blas::Half::upper}, f.n, width, x);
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

void require_regular(size_t pivot, size_t n) {
  if (pivot < n)
    fail("ERR_SINGULAR", "the matrix is singular: pivot ", pivot, " is zero to working precision");
}

// Calls prepare(), which may fill x, once the matrix has been read and found regular.
template <class Prepare>
void solve_by_lu(size_t n, const double* a, size_t width, double* x, const Prepare& prepare) {
  Scratch<double, kSmallOrder * kSmallOrder> factor(n * n);
  Scratch<int32_t, kSmallOrder> permutation(n);
  require_regular(factor_lu(n, a, factor.data(), permutation.data()).singular_pivot, n);
  prepare();
  const Stage stages[] = {Stage::permute, Stage::solve_unit_lower, Stage::solve_upper};
  apply({n, factor.data(), permutation.data()}, stages, width, x);
}

}  // namespace

void apply(const Factors& factors, std::span<const Stage> stages, size_t width, double* x) {
  if (factors.n == 0 || width == 0) return;
  for (const Stage stage : stages) apply_stage(factors, stage, width, x);
  if (vector::find_non_finite(Doubles(x, factors.n * width)) < factors.n * width) {
    fail("ERR_OVERFLOW", "the result overflows");
  }
}

void solve_general(size_t n, const double* a, size_t width, double* x) {
  solve_by_lu(n, a, width, x, [] {});
}

void invert(size_t n, const double* a, double* out) {
  solve_by_lu(n, a, n, out, [=] {
    std::fill_n(out, n * n, 0.0);
    for (size_t k = 0; k < n; ++k) out[k * n + k] = 1;
  });
}

void solve_symmetric(size_t n, const double* packed, size_t width, double* x) {
  Scratch<double, kSmallOrder * kSmallOrder> factor(n * n);
  if (factor_cholesky(n, packed, kEpsilon * n, factor.data()) == n) {
    const Stage stages[] = {Stage::solve_lower, Stage::solve_lower_transposed};
    return apply({n, factor.data()}, stages, width, x);
  }
  Buffer<int32_t> permutation(n);
  Buffer<double> band(2 * n);
  require_regular(
      factor_indefinite(n, packed, false, factor.data(), permutation.data(), band.data()), n);
  const Stage stages[] = {Stage::permute, Stage::solve_lower, Stage::solve_band,
                          Stage::solve_lower_transposed, Stage::unpermute};
  apply({n, factor.data(), permutation.data(), band.data()}, stages, width, x);
}

}  // namespace corvec::matrix
