// Solves with finished QR factors and SVDs. Users can edit those, so any values must be safe here.
#include <algorithm>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/product.h"
#include "matrix/rank.h"
#include "runtime/error.h"

namespace corvec::matrix {

void solve_by_qr(size_t m, size_t n, Factor<double> q, const double* r, const int32_t* permutation,
                 size_t width, const double* b, double* x) {
  if (n == 0) return;
  const auto solve = [&](bool transposed, double* y) {
    apply_stage({n, r}, transposed ? Stage::solve_lower : Stage::solve_lower_transposed, 1, y);
  };
  // Most triangles pass the quick test for a square matrix.
  if (m < n || check_factors({n, n, r}, solve).needs_refinement) {
    const auto [rcond, weakest] = m < n ? Independence{0, m} : independence_of(n, {r, n, true});
    if (!(rcond > usual_rounding(m)))
      fail("ERR_SINGULAR", "the columns are dependent at pivot ", weakest,
           "; leastSquares handles that");
  }
  multiply<double>(n, width, m, 1, q.t(), {b, width}, 0, x, width);
  const Stage stages[] = {Stage::solve_lower_transposed, Stage::unpermute};
  apply({n, r, permutation}, stages, width, x);
  require_no_overflow({x, n * width});
}

void solve_by_svd(size_t m, size_t n, Factor<double> u, Doubles values, Factor<double> v,
                  size_t width, const double* b, double* x) {
  const size_t rank = values.size();
  const double b_scale = unit_scale(largest_magnitude({b, m * width}));
  const double scale = unit_scale(largest_magnitude(values));
  Buffer<double> rhs(b, b + m * width), weights(rank * width);
  blas::scal(rhs.size(), b_scale, rhs.data());
  multiply<double>(rank, width, m, 1, u.t(), {rhs.data(), width}, 0, weights.data(), width);
  for (size_t k = 0; k < weights.size(); ++k) weights[k] /= scale * values[k / width];
  multiply<double>(n, width, rank, 1, v, {weights.data(), width}, 0, x, width);
  const int exponent = exponent_of(scale) - exponent_of(b_scale);
  for (size_t k = 0; k < n * width; ++k) x[k] = times_power(x[k], exponent);
  require_no_overflow({x, n * width});
}

}  // namespace corvec::matrix
