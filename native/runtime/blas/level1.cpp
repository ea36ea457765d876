// Work on vectors alone is too short to go through the gate, and needs no library to be loaded.
#include "runtime/blas/routines.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/blas/level1.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

double dot_kernel(size_t n, const double* x, const double* y) {
  double total = 0;
  size_t i = 0;
  if (n >= kLanes) {
    hn::Vec<decltype(d)> sums[] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (; i + 4 * kLanes <= n; i += 4 * kLanes) {
#pragma GCC unroll 4
      for (size_t t = 0; t < 4; ++t) {
        const size_t at = i + t * kLanes;
        sums[t] = hn::MulAdd(hn::LoadU(d, x + at), hn::LoadU(d, y + at), sums[t]);
      }
    }
    for (; i + kLanes <= n; i += kLanes)
      sums[0] = hn::MulAdd(hn::LoadU(d, x + i), hn::LoadU(d, y + i), sums[0]);
    const auto all = hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]));
    total = hn::GetLane(hn::SumOfLanes(d, all));
  }
  for (; i < n; ++i) total += x[i] * y[i];
  return total;
}

template <class D>
HWY_INLINE void add_scaled(D tag, double a, const double* x, double* y) {
  hn::StoreU(hn::MulAdd(hn::Set(tag, a), hn::LoadU(tag, x), hn::LoadU(tag, y)), tag, y);
}

void axpy_kernel(size_t n, double a, const double* x, double* y) {
  size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) add_scaled(d, a, x + i, y + i);
  for (; i < n; ++i) add_scaled(hn::CappedTag<double, 1>(), a, x + i, y + i);
}

void scal_kernel(size_t n, double a, double* x) {
  for (size_t i = 0; i < n; ++i) x[i] *= a;
}

void rot_kernel(size_t n, double* HWY_RESTRICT x, double* HWY_RESTRICT y, double c, double s) {
  for (size_t i = 0; i < n; ++i) {
    const double first = x[i];
    x[i] = c * first + s * y[i];
    y[i] = c * y[i] - s * first;
  }
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::blas {

HWY_EXPORT(dot_kernel);
HWY_EXPORT(axpy_kernel);
HWY_EXPORT(scal_kernel);
HWY_EXPORT(rot_kernel);

double dot(size_t n, const double* x, const double* y) {
  return HWY_DYNAMIC_DISPATCH(dot_kernel)(n, x, y);
}

void axpy(size_t n, double a, const double* x, double* y) {
  if (a != 0) HWY_DYNAMIC_DISPATCH(axpy_kernel)(n, a, x, y);
}

void scal(size_t n, double a, double* x) { HWY_DYNAMIC_DISPATCH(scal_kernel)(n, a, x); }

void rot(size_t n, double* x, double* y, double c, double s) {
  HWY_DYNAMIC_DISPATCH(rot_kernel)(n, x, y, c, s);
}

}  // namespace corvec::blas
#endif
