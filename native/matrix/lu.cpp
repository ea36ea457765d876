// LU with partial pivoting, under the check of condition.h.
#include <numeric>

#include "matrix/elimination.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/pivoting.h"

namespace corvec::matrix {
namespace {

void eliminate_unblocked(size_t n, double* a, int32_t* swaps) {
  for (size_t k = 0; k < n; ++k) {
    double* column = a + k * n;
    size_t best = k;
    for (size_t i = k + 1; i < n; ++i)
      best = std::abs(column[i]) > std::abs(column[best]) ? i : best;
    swaps[k] = static_cast<int32_t>(best);
    const double pivot = column[best];
    if (pivot == 0) continue;
    if (best != k) swap_rows(n, {a, n}, k, best);
    for (size_t i = k + 1; i < n; ++i) column[i] /= pivot;
    for (size_t j = k + 1; j < n; ++j) {
      const double above = a[j * n + k];
      for (size_t i = k + 1; i < n; ++i) a[j * n + i] -= above * column[i];
    }
  }
}

// With `matching`, it factors Aᵀ, and prefers the matched entries as pivots.
void factor_partial(size_t n, const double* a, double* factor, int32_t* permutation,
                    std::span<const int32_t> matching = {}) {
  Scratch<int32_t, 128> swaps(n);
  if (matching.empty()) {
    std::iota(permutation, permutation + n, 0);
    transpose(n, n, a, factor);
    n <= kSmallOrder ? eliminate_unblocked(n, factor, swaps.data())
                     : (void)eliminate(n, n, {factor, n}, swaps.data(), {n});
  } else {
    std::ranges::copy(matching, permutation);
    for (size_t k = 0; k < n * n; k += n) {
      for (size_t i = 0; i < n; ++i) factor[k + i] = a[k + matching[i]];
    }
    eliminate(n, n, {factor, n}, swaps.data(), {n, 0, limits::kStrictPivot});
  }
  for (size_t k = 0; k < n; ++k) std::swap(permutation[k], permutation[swaps[k]]);
}

size_t weakest_pivot(size_t n, const double* factor) {
  size_t weakest = 0;
  for (size_t k = 1; k < n; ++k)
    weakest = std::abs(factor[k * n + k]) < std::abs(factor[weakest * n + weakest]) ? k : weakest;
  return weakest;
}

Findings prepare_lu(size_t n, const double* a, double* factor, int32_t* permutation) {
  const auto factor_unscaled = [=] { factor_partial(n, a, factor, permutation); };
  const Factors f{n, factor, permutation};
  return factor_for_solves(n, a, std::cref(factor_unscaled), [&f](bool transposed, double* x) {
    apply(f, lu_stages(transposed), 1, x);
  });
}

// Turns the factors of the scaled matrix into those of A. Returns the 1-norm of |L|·|U|.
double unscale(size_t n, const Scaling& s, const int32_t* permutation, double* factor) {
  Buffer<double> lower_sums(n, 1.0), product_sums(n, 0.0);
  const auto of = [&](size_t k) { return s.row[permutation[k]]; };
  for (size_t j = 0; j < n; ++j, factor += n) {
    for (size_t i = j + 1; i < n; ++i)
      lower_sums[j] += std::abs(factor[i] = times_power(factor[i], of(j) - of(i)));
    for (size_t i = 0; i <= j; ++i)
      product_sums[j] +=
          lower_sums[i] * std::abs(factor[i] = times_power(factor[i], -of(i) - s.col[j]));
  }
  return max_norm(n, product_sums.data());
}

}  // namespace

Findings factor_for_solves(size_t n, const double* a, const std::function<void()>& factor,
                           const Solve& solve) {
  Buffer<double> triangles;
  Buffer<int32_t> permutation;
  const auto factor_either = [&](const Scaled& scaled) {
    if (scaled.scaling.empty()) return factor(), true;
    triangles.resize(n * n);
    permutation.resize(n);
    factor_partial(n, scaled.values.data(), triangles.data(), permutation.data(), scaled.matching);
    return true;
  };
  const auto solve_either = [&](bool transposed, double* x) {
    if (triangles.empty()) return solve(transposed, x);
    apply({n, triangles.data(), permutation.data()}, lu_stages(transposed), 1, x);
  };
  if (n == 0) return {};
  Checked checked = factor_checked({n, n, a}, std::cref(factor_either), std::cref(solve_either));
  const size_t pivot = checked.is_regular  ? n
                       : triangles.empty() ? n - 1
                                           : weakest_pivot(n, triangles.data());
  return {std::move(checked), pivot, std::move(triangles), std::move(permutation)};
}

size_t solve_by_lu(size_t n, const double* a, size_t width, double* x, double max_condition) {
  Scratch<double, kSmallOrder * kSmallOrder> factor(n * n);
  Scratch<int32_t, 128> permutation(n);
  Findings found = prepare_lu(n, a, factor.data(), permutation.data());
  if (!found.is_regular) return found.singular_pivot;
  if (found.condition > max_condition) return n - 1;
  Factors f{n, factor.data(), permutation.data(), nullptr, n, found.needs_refinement ? a : nullptr};
  if (!found.scaling.empty())
    f = {n, found.triangles.data(), found.permutation.data(), nullptr,
         n, found.values.data(),    std::move(found.scaling)};
  apply(f, lu_stages(found.is_fallback()), width, x);
  return n;
}

Findings factor_lu(size_t n, const double* a, double* factor, int32_t* permutation) {
  Findings found = prepare_lu(n, a, factor, permutation);
  if (n == 0 || (found.scaling.empty() && found.backward_error <= n * kEpsilon)) return found;
  const Rows rows{n, n, a};
  Scaling weights(rows), scaling = weights;
  if (found.is_fallback()) {
    factor_partial(n, a, factor, permutation);
  } else if (!found.scaling.empty()) {
    scaling = found.scaling;
    std::ranges::copy(found.triangles, factor);
    std::ranges::copy(found.permutation, permutation);
  }
  if (unscale(n, scaling, permutation, factor) < max_factor_norm(rows)) return found;
  // The fallback pivots in the matrix's own units. That grows exponentially only along one delicate
  // sequence of pivots, so slightly uneven weights on the rows lead to another.
  Buffer<double> uneven(n);
  fill_probe(n, uneven.data());
  for (size_t i = 0; i < n; ++i) weights.row[i] = -static_cast<int>(8 * std::abs(uneven[i]));
  factor_partial(n, scaled_values(rows, weights).data(), factor, permutation);
  unscale(n, weights, permutation, factor);
  require_no_overflow({factor, n * n}, kHugeFactors);
  return found;
}

double lu_condition(const Factors& f, bool of_transpose, double norm) {
  const size_t n = f.n;
  if (n == 0) return 1;
  if (!std::isfinite(norm)) return INFINITY;
  // In mixed units, a small entry of the scaled inverse can be the largest of A⁻¹. So the solves in
  // both directions are refined.
  const Buffer<double> turned = transposed(f.matrix != nullptr ? n : 0, n, f.matrix);
  Factors backwards = f;
  if (f.matrix != nullptr) backwards.matrix = turned.data();
  std::swap(backwards.scaling.row, backwards.scaling.col);
  return estimate_norm(n, [&](bool transposed, double* x) {
    blas::scal(n, norm, x);  // A⁻¹ alone may overflow
    apply(transposed ? backwards : f, lu_stages(transposed != of_transpose), 1, x);
  });
}

}  // namespace corvec::matrix
