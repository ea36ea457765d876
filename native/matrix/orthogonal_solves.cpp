// Solves with finished QR factors and SVDs. No value of theirs can harm these.
#include <algorithm>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/product.h"
#include "matrix/scaling.h"
#include "runtime/error.h"

namespace corvec::matrix {
namespace {

// Judges R with its columns scaled alike.
void require_independent(size_t m, size_t n, const double* r) {
  Buffer<double> sizes(n, 0.0);
  for (size_t i = 0; i < std::min(m, n); ++i) {
    for (size_t j = i; j < n; ++j) sizes[j] = std::max(sizes[j], std::abs(r[i * n + j]));
  }
  const auto share = [&](size_t k) { return sizes[k] > 0 ? std::abs(r[k * n + k]) / sizes[k] : 0; };
  size_t weakest = m < n ? m : 0;
  for (size_t k = 0; k < n && m >= n; ++k) weakest = share(k) < share(weakest) ? k : weakest;
  const auto solve = [&](bool transposed, double* x) {
    if (transposed) std::transform(x, x + n, sizes.begin(), x, std::multiplies());
    apply_stage({n, r}, transposed ? Stage::solve_lower : Stage::solve_lower_transposed, 1, x);
    if (!transposed) std::transform(x, x + n, sizes.begin(), x, std::multiplies());
  };
  // Reflections leave errors that grow with the length of the columns.
  const double limit = kSingular / std::sqrt(m);
  const bool is_moderate = std::ranges::all_of(sizes, [](double x) { return x > 1e-280; });
  if (m >= n && share(weakest) * limit > 1 &&
      (!is_moderate || estimate_condition(n, solve, 2) < limit))
    return;
  fail("ERR_SINGULAR", "the columns are dependent at pivot ", weakest,
       "; leastSquares handles that");
}

}  // namespace

void solve_by_qr(size_t m, size_t n, Factor<double> q, const double* r, const int32_t* permutation,
                 size_t width, const double* b, double* x) {
  if (n == 0) return;
  require_independent(m, n, r);
  multiply<double>(n, width, m, 1, q.t(), {b, width}, 0, x, width);
  const Stage stages[] = {Stage::solve_lower_transposed, Stage::unpermute};
  apply({n, r, permutation}, stages, width, x);
}

void solve_by_svd(size_t m, size_t n, Factor<double> u, Doubles values, Factor<double> v,
                  size_t width, const double* b, double* x) {
  const size_t rank = values.size();
  const double b_scale = unit_scale(largest_magnitude({b, m * width}));
  const double scale = unit_scale(largest_magnitude(values));
  Buffer<double> sides(b, b + m * width), weights(rank * width);
  blas::scal(sides.size(), b_scale, sides.data());
  multiply<double>(rank, width, m, 1, u.t(), {sides.data(), width}, 0, weights.data(), width);
  for (size_t k = 0; k < weights.size(); ++k) weights[k] /= scale * values[k / width];
  multiply<double>(n, width, rank, 1, v, {weights.data(), width}, 0, x, width);
  const int exponent = exponent_of(scale) - exponent_of(b_scale);
  for (size_t k = 0; k < n * width; ++k) x[k] = times_power(x[k], exponent);
  require_no_overflow({x, n * width});
}

}  // namespace corvec::matrix
