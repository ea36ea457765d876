#include "matrix/eigen/eigen.h"

#include <algorithm>
#include <cmath>

#include "matrix/layout.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

namespace corvec::matrix {
namespace {

// The margin keeps rounding errors from choosing among entries of equal size.
void fix_sign(size_t n, double* x) {
  const double large = largest_magnitude({x, n}) * (1 - 1e-8);
  const double* lead = std::find_if(x, x + n - 1, [=](double v) { return std::abs(v) >= large; });
  if (*lead < 0) std::for_each(x, x + n, [](double& v) { v = 0 - v; });
}

bool try_small(size_t n, const double* packed, double scale, double* values, double* z) {
  if (n > kSmallEigenOrder) return false;
  double a[kSmallEigenOrder * kSmallEigenOrder];
  for (size_t j = 0; j < n; ++j) {
    for (size_t i = j; i < n; ++i) a[i * n + j] = a[j * n + i] = scale * *packed++;
  }
  return small_eigen(n, a, values, z);
}

}  // namespace

void publish(size_t n, Selection selection, double scale, double* values, double* z,
             double* vectors) {
  const size_t count = selection.count;
  for (size_t k = 0; k < count; ++k) values[k] /= scale;
  if (selection.descending) std::reverse(values, values + count);
  if (vectors == nullptr) return;
  parallel_ranges((count + 1) / 2, 1 + 16384 / (n + 1), [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; ++k) {
      double *early = z + k * n, *late = z + (count - 1 - k) * n;
      fix_sign(n, early);
      if (early == late) continue;
      fix_sign(n, late);
      if (selection.descending) std::swap_ranges(early, early + n, late);
    }
  });
  transpose(count, n, z, vectors);
}

Reduction reduce(size_t n, const double* packed, double* reflectors, double* band) {
  const double scale = unit_scale(largest_magnitude({packed, packed_length(n)}));
  unpack_lower(n, packed, reflectors, scale);
  tridiagonalize(n, reflectors, band);
  return {n, reflectors, band, scale};
}

void select_eigenpairs(const Reduction& reduction, Selection selection, double* values,
                       double* vectors) {
  // The result serves as workspace, so that z is not held beside the solver's own.
  const size_t n = reduction.n, count = selection.count;
  tridiagonal_eigen(n, reduction.band, reduction.band + n, selection.first, count, values, vectors);
  Buffer<double> z(vectors != nullptr ? n * count : 0);
  parallel_copy(z.data(), vectors, z.size() * sizeof(double));
  if (vectors != nullptr) back_transform(reduction, count, z.data());
  publish(n, selection, reduction.scale, values, z.data(), vectors);
}

void packed_eigenpairs(size_t n, const double* packed, Selection selection, double* values,
                       double* vectors) {
  if (n <= kSmallEigenOrder) {
    const double scale = unit_scale(largest_magnitude({packed, packed_length(n)}));
    double all[kSmallEigenOrder];
    double z[kSmallEigenOrder * kSmallEigenOrder];
    if (try_small(n, packed, scale, all, vectors != nullptr ? z : nullptr)) {
      std::copy_n(all + selection.first, selection.count, values);
      return publish(n, selection, scale, values, z + selection.first * n, vectors);
    }
  }
  Buffer<double> reflectors(n * n), band(3 * n);
  select_eigenpairs(reduce(n, packed, reflectors.data(), band.data()), selection, values, vectors);
}

void symmetric_eigen(size_t n, double* a, double* values, double* z) {
  Scratch<double, packed_length(kSmallEigenOrder)> packed(packed_length(n));
  pack(n, a, packed.data());
  require_finite_packed({packed.data(), packed_length(n)}, n);
  const double scale = unit_scale(largest_magnitude({packed.data(), packed_length(n)}));
  if (!try_small(n, packed.data(), scale, values, z)) {
    Buffer<double> band(3 * n);
    const Reduction reduction = reduce(n, packed.data(), a, band.data());
    tridiagonal_eigen(n, band.data(), band.data() + n, 0, n, values, z);
    if (z != nullptr) back_transform(reduction, n, z);
  }
  for (size_t k = 0; k < n; ++k) values[k] /= scale;
}

}  // namespace corvec::matrix
