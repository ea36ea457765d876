// Cholesky's factorisation: left-looking within the cache, and right-looking by blocks beyond it.
#include <cmath>

#include "matrix/factors.h"
#include "matrix/kernels.h"
#include "matrix/layout.h"
#include "matrix/panels.h"
#include "runtime/blas/packed_panel.h"

namespace corvec::matrix {
namespace {

// Up to this order the matrix stays in the cache, where kernels without packing are the quickest.
constexpr size_t kCachedOrder = 192;
constexpr size_t kPanel = 4;

// Finishes the columns [begin, end), which have had the updates from all earlier ones.
size_t finish_columns(size_t n, size_t begin, size_t end, double* a, size_t stride) {
  for (size_t k = begin; k < end; ++k) {
    double* column = a + k * stride;
    if (!(column[k] > 0)) return k;
    column[k] = std::sqrt(column[k]);
    const double reciprocal = 1 / column[k];
    for (size_t i = k + 1; i < n; ++i) column[i] *= reciprocal;
    for (size_t j = k + 1; j < end; ++j) {
      const double factor = column[j];
      for (size_t i = j; i < n; ++i) a[j * stride + i] -= factor * column[i];
    }
  }
  return n;
}

size_t cholesky_by_panels(size_t n, double* a, size_t stride) {
  for (size_t begin = 0; begin < n; begin += kPanel) {
    const size_t width = std::min(kPanel, n - begin);
    double* corner = a + begin * stride + begin;
    // The product also covers the panel's entries above the diagonal, which are put back.
    double above[kPanel][kPanel];
    for (size_t j = 1; j < width; ++j) {
      for (size_t i = 0; i < j; ++i) above[j][i] = std::exchange(corner[j * stride + i], 0);
    }
    if (begin > 0) {
      kernels().multiply(width, n - begin, begin, -1, a + begin, 1, stride, a + begin, stride, 1,
                         corner, stride);
    }
    for (size_t j = 1; j < width; ++j) std::copy_n(above[j], j, corner + j * stride);
    const size_t end = begin + width;
    if (const size_t k = finish_columns(end, begin, end, a, stride); k < end) return k;
    if (end < n) kernels().divide_below(n - end, corner, stride);
  }
  return n;
}

size_t cholesky_by_blocks(size_t n, blas::Out a) {
  const size_t width = panel_width(n);
  size_t failed = n;
  blas::PackedPanel packed[2];  // one is in use while the next is made
  const auto factor = [&](Columns panel) {
    const blas::Out corner = a.at(panel.begin, panel.begin);
    const size_t good = cholesky_by_panels(panel.size(), corner.data, a.stride);
    if (good < panel.size()) failed = panel.begin + good;
    if (failed < n) return false;
    blas::trsm(blas::Side::right, {corner.t()}, n - panel.end, panel.size(),
               a.at(panel.end, panel.begin));
    packed[panel.begin / width % 2].assign(n - panel.end, panel.size(),
                                           a.at(panel.end, panel.begin));
    return true;
  };
  const auto update = [&](Columns panel, Columns columns) {
    packed[panel.begin / width % 2].subtract_lower(
        columns.begin - panel.end, columns.end - panel.end, a.at(panel.end, panel.begin).t(),
        a.at(panel.end, panel.end));
  };
  factor_by_panels({n, n, width, true, 0, blas::PackedPanel::has_kernel()}, factor, update);
  return failed;
}

}  // namespace

size_t cholesky_in_place(size_t n, double* a, size_t stride) {
  if (n <= kSmallOrder) return finish_columns(n, 0, n, a, stride);
  if (n <= kCachedOrder) return cholesky_by_panels(n, a, stride);
  return cholesky_by_blocks(n, {a, stride});
}

size_t factor_cholesky(size_t n, const double* packed, double tolerance, double* factor) {
  unpack_lower(n, packed, factor);
  const size_t failed = cholesky_in_place(n, factor, n);
  for (size_t k = 0; k < failed; ++k) {
    const double root = factor[k * n + k];
    if (!(root * root > tolerance * packed[packed_column(n, k) + k])) return k;
  }
  return failed;
}

size_t check_cholesky(size_t n, const double* packed, const double* factor) {
  Scratch<double, 256> roots(n), x(n);
  fill_probe(n, x.data());
  for (size_t k = 0; k < n; ++k) x[k] *= roots[k] = std::sqrt(packed[packed_column(n, k) + k]);
  // These factors cannot grow, so half a solve is enough to show that S is well conditioned at unit
  // diagonal: it gives the probe's quadratic form with the inverse.
  apply_stage({n, factor}, Stage::solve_lower, 1, x.data());
  if (blas::dot(n, x.data(), x.data()) < 30 * limits::kWellConditioned + 100.0 * n) return n;

  Buffer<double> full(n * n);
  unpack(n, packed, full.data());
  const Rows rows{n, n, full.data()};
  Scaling s(rows);
  Factors scaled{.n = n, .triangles = factor, .scaling = s};  // its solves undo the scaling
  size_t weakest = 0;
  for (size_t k = 0; k < n; ++k) {
    s.row[k] = s.col[k] = unit_exponent(roots[k]);
    scaled.scaling.row[k] = scaled.scaling.col[k] = -s.row[k];
    if (factor[k * n + k] / roots[k] < factor[weakest * (n + 1)] / roots[weakest]) weakest = k;
  }
  const auto solve = [&](bool /*transposed*/, double* y) { apply(scaled, kCholeskySolve, 1, y); };
  return check_factors({n, n, scaled_values(rows, s).data()}, solve).is_regular ? n : weakest;
}

void cholesky_congruence(size_t n, const double* factor, bool inverse, const double* s,
                         double* packed) {
  Buffer<double> full(n * n);
  unpack(n, s, full.data());
  const blas::Triangle lower{{factor, n}};
  const auto routine = inverse ? blas::trsm : blas::trmm;
  routine(blas::Side::left, inverse ? lower : lower.t(), n, n, {full.data(), n});
  routine(blas::Side::right, inverse ? lower.t() : lower, n, n, {full.data(), n});
  pack(n, full.data(), packed, Part::mean);
}

}  // namespace corvec::matrix
