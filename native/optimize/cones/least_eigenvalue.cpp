#include "optimize/cones/least_eigenvalue.h"

#include <cmath>

#include "matrix/eigen/eigen.h"
#include "runtime/blas/routines.h"

namespace corvec::optimize {
namespace {

constexpr size_t kFirstCheck = 12, kCheckEvery = 5, kMostSteps = matrix::kSmallEigenOrder;

// Over the eigenvalue, or over ½, above which any step is long enough.
constexpr double kAccuracy = 0.02;

}  // namespace

std::optional<double> estimate_least_eigenvalue(
    size_t n, const std::function<void(const double* x, double* y)>& apply) {
  Vector basis(n * (kMostSteps + 1));
  double diagonal[kMostSteps], off[kMostSteps], overlaps[kMostSteps];
  uint32_t state = 1;
  for (size_t i = 0; i < n; ++i)
    basis[i] = static_cast<int32_t>(state = state * 747796405U + 2891336453U);
  blas::scal(n, 1 / std::sqrt(blas::dot(n, basis.data(), basis.data())), basis.data());
  for (size_t k = 1; k <= kMostSteps; ++k) {
    double* next = &basis[k * n];
    apply(next - n, next);
    for (size_t j = k; j-- > 0;)
      blas::axpy(n, -(overlaps[j] = blas::dot(n, &basis[j * n], next)), &basis[j * n], next);
    diagonal[k - 1] = overlaps[k - 1];
    off[k - 1] = std::sqrt(blas::dot(n, next, next));
    if (!(off[k - 1] > 1e-8 * std::abs(diagonal[k - 1]) && off[k - 1] < INFINITY)) return {};
    blas::scal(n, 1 / off[k - 1], next);
    if (k < kFirstCheck || (k - kFirstCheck) % kCheckEvery != 0) continue;
    double band[kMostSteps * kMostSteps] = {}, values[kMostSteps], vectors[kMostSteps * kMostSteps];
    for (size_t j = 0; j < k; ++j) {
      band[j * k + j] = diagonal[j];
      if (j + 1 < k) band[j * k + j + 1] = band[(j + 1) * k + j] = off[j];
    }
    matrix::symmetric_eigen(k, band, values, vectors);
    const double residual = std::abs(off[k - 1] * vectors[k - 1]);
    if (residual <= kAccuracy * std::max(-values[0], 0.5)) return values[0] - residual;
  }
  return {};
}

}  // namespace corvec::optimize
