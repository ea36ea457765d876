#include <cmath>

#include "matrix/balance.h"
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
  // Pivots are chosen by size, so each row and column first gets its units taken out.
  Buffer<int> halves(n, 0);
  for (int round = 0, moved = 1; round < 16 && moved != 0; ++round) {
    moved = 0;
    for (size_t k = 0; k < n; ++k) {
      const auto beside = [&](size_t j, double entry) {
        return times_power(std::abs(entry), halves[k] + halves[j]);
      };
      const double most = std::max({beside(k, band[k]), k > 0 ? beside(k - 1, band[n + k - 1]) : 0,
                                    k + 1 < n ? beside(k + 1, band[n + k]) : 0});
      const int step = most > 0 ? exponent_of(most) / 2 : 0;
      halves[k] -= step;
      moved |= step / 4;
    }
  }
  Buffer<double> copy(2 * n), columns(n * width);
  for (size_t k = 0; k < n; ++k) {
    copy[k] = times_power(band[k], 2 * halves[k]);
    copy[n + k] = k + 1 < n ? times_power(band[n + k], halves[k] + halves[k + 1]) : 0;
  }
  Buffer<double> above(copy.begin() + n, copy.end());
  const auto rescale = [&] {
    for (size_t k = 0; k < columns.size(); ++k) columns[k] = times_power(columns[k], halves[k % n]);
  };
  transpose(n, width, x, columns.data());
  rescale();
  const blas::Int zero =
      lapack::dgtsv(n, width, copy.data() + n, copy.data(), above.data(), columns.data(), n);
  if (zero != 0) std::ranges::fill(columns, INFINITY);
  rescale();
  transpose(width, n, columns.data(), x);
}

void project(const Factors& f, size_t width, double* x) {
  for (size_t c = 0; c < width && f.rank < f.n; ++c) {
    double size = 0;
    for (size_t k = 0; k < f.rank; ++k) size += std::abs(x[k * width + c]);
    for (size_t k = f.rank; k < f.n; ++k) {
      // Each row is judged in its own units, and a row of zeros in those of the last pivot.
      double unit = 0;
      for (size_t j = 0; j < f.rank; ++j) unit += std::abs(f.triangles[j * f.n + k]);
      const double noise = f.rank > 0 ? std::abs(f.triangles[(f.rank - 1) * (f.n + 1)]) : 0;
      if (std::abs(std::exchange(x[k * width + c], 0)) <= 1e-7 * size * (unit > 0 ? unit : noise))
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

void run(const Factors& f, std::span<const Stage> stages, const Scaling& scaling, size_t width,
         double* x) {
  if (f.n == 0 || width == 0) return;
  const auto plain = [&](size_t columns, double* y) {
    for (const Stage stage : stages) apply_stage(f, stage, columns, y);
  };
  const auto scaled = [&](size_t columns, double* y) {
    scaling.row.empty() ? plain(columns, y) : solve_scaled(scaling, plain, columns, y);
  };
  f.matrix == nullptr ? scaled(width, x) : solve_and_refine({f.n, f.n, f.matrix}, scaled, width, x);
  require_no_overflow({x, f.n * width});
}

// Calls prepare(), which may fill x, once the matrix has been read and found regular.
template <class Prepare>
void solve_by_lu(size_t n, const double* a, size_t width, double* x, const Prepare& prepare) {
  Scratch<double, kSmallOrder * kSmallOrder> factor(n * n);
  Scratch<int32_t, 128> permutation(n);
  const Findings found = factor_lu(n, a, factor.data(), permutation.data());
  require_regular(found.singular_pivot, n);
  const Buffer<double> kept(a, a + (found.needs_refining && a == x ? n * n : 0));
  prepare();
  const Stage stages[] = {Stage::permute, Stage::solve_unit_lower, Stage::solve_upper};
  const double* matrix = found.needs_refining ? (a == x ? kept.data() : a) : nullptr;
  run({n, factor.data(), permutation.data(), nullptr, n, matrix}, stages, found.scaling, width, x);
}

}  // namespace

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

void require_no_overflow(Doubles results) {
  if (vector::find_non_finite(results) < results.size())
    fail("ERR_OVERFLOW", "the result overflows");
}

void apply(const Factors& factors, std::span<const Stage> stages, size_t width, double* x) {
  run(factors, stages, {}, width, x);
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
  require_finite_packed({packed, packed_length(n)}, n);
  // Near the ends of the range, products of entries would lose digits.
  bool is_moderate = true;
  for (size_t k = 0; k < n; ++k) is_moderate &= packed[packed_column(n, k) + k] > 1e-280;
  if (is_moderate && factor_cholesky(n, packed, 0, factor.data()) == n) {
    require_regular(judge_cholesky(n, packed, factor.data()), n);
    const Stage stages[] = {Stage::solve_lower, Stage::solve_lower_transposed};
    return apply({n, factor.data()}, stages, width, x);
  }
  if (balanced_norm(n, packed, true) > 0) {
    Buffer<int32_t> permutation(n);
    Buffer<double> band(2 * n);
    const Findings found =
        factor_indefinite(n, packed, false, factor.data(), permutation.data(), band.data());
    require_regular(found.singular_pivot, n);
    if (!found.needs_refining)
      return apply({n, factor.data(), permutation.data(), band.data()}, kIndefiniteSolve, width, x);
  }
  unpack(n, packed, factor.data());
  solve_general(n, factor.data(), width, x);
}

}  // namespace corvec::matrix
