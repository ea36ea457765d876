#include "matrix/trapezoids.h"

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/trapezoids.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Short columns would leave wider vectors mostly empty, and long ones wait for memory.
constexpr hn::CappedTag<double, 4> d;
constexpr size_t kLanes = hn::MaxLanes(d);
constexpr size_t kGroup = 4;

template <size_t kWidth>
HWY_INLINE void take_columns(size_t m, const double* a, size_t stride, const double* x, double* y) {
  double factors[kWidth];
  std::copy_n(x, kWidth, factors);
  const auto take = [&](auto tag, size_t i) HWY_ATTR {
    auto value = hn::LoadU(tag, y + i);
    for (size_t t = 0; t < kWidth; ++t)
      value = hn::NegMulAdd(hn::Set(tag, factors[t]), hn::LoadU(tag, a + t * stride + i), value);
    hn::StoreU(value, tag, y + i);
  };
  size_t i = 0;
  for (; i + kLanes <= m; i += kLanes) take(d, i);
  for (; i < m; ++i) take(hn::CappedTag<double, 1>(), i);
}

template <size_t kWidth>
HWY_INLINE void take_dots(size_t m, const double* a, size_t stride, const double* x, double* y) {
  hn::Vec<decltype(d)> dots[kWidth];
  for (auto& dot : dots) dot = hn::Zero(d);
  size_t i = 0;
  for (; i + kLanes <= m; i += kLanes) {
    const auto xs = hn::LoadU(d, x + i);
    for (size_t t = 0; t < kWidth; ++t)
      dots[t] = hn::MulAdd(hn::LoadU(d, a + t * stride + i), xs, dots[t]);
  }
#pragma GCC unroll 8
  for (size_t t = 0; t < kWidth; ++t) {
    double dot = hn::GetLane(hn::SumOfLanes(d, dots[t]));
    for (size_t p = 0; p < m % kLanes; ++p) dot += a[t * stride + i + p] * x[i + p];
    y[t] -= dot;
  }
}

void columns_kernel(size_t m, size_t n, const double* a, size_t stride, const double* x,
                    double* y) {
  size_t j = 0;
  for (; j + kGroup <= n; j += kGroup) take_columns<kGroup>(m, a + j * stride, stride, x + j, y);
  for (; j < n; ++j) take_columns<1>(m, a + j * stride, stride, x + j, y);
}

void dots_kernel(size_t m, size_t n, const double* a, size_t stride, const double* x, double* y) {
  size_t j = 0;
  for (; j + kGroup <= n; j += kGroup) take_dots<kGroup>(m, a + j * stride, stride, x, y + j);
  for (; j < n; ++j) take_dots<1>(m, a + j * stride, stride, x, y + j);
}

void lower_kernel(size_t m, size_t n, const double* a, size_t stride, double* x) {
  for (size_t begin = 0; begin < n; begin += kGroup) {
    const size_t end = std::min(n, begin + kGroup);
    for (size_t j = begin; j < end; ++j) {
      for (size_t i = j + 1; i < end; ++i) x[i] -= a[j * stride + i] * x[j];
    }
    columns_kernel(m - end, end - begin, a + begin * stride + end, stride, x + begin, x + end);
  }
}

void lower_transposed_kernel(size_t m, size_t n, const double* a, size_t stride, double* x) {
  for (size_t end = n, begin = 0; end > 0; end = begin) {
    begin = end - std::min(end, kGroup);
    dots_kernel(m - end, end - begin, a + begin * stride + end, stride, x + end, x + begin);
    for (size_t j = end; j-- > begin;) {
      for (size_t i = j + 1; i < end; ++i) x[j] -= a[j * stride + i] * x[i];
    }
  }
}

void upper_kernel(size_t m, size_t n, const double* a, size_t stride, double* x) {
  columns_kernel(m, n - m, a + m * stride, stride, x + m, x);
  for (size_t end = m, begin = 0; end > 0; end = begin) {
    begin = end - std::min(end, kGroup);
    for (size_t j = end; j-- > begin;) {
      x[j] /= a[j * stride + j];
      for (size_t i = begin; i < j; ++i) x[i] -= a[j * stride + i] * x[j];
    }
    if (begin > 0) take_columns<kGroup>(begin, a + begin * stride, stride, x + begin, x);
  }
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(columns_kernel);
HWY_EXPORT(dots_kernel);
HWY_EXPORT(lower_kernel);
HWY_EXPORT(lower_transposed_kernel);
HWY_EXPORT(upper_kernel);

void subtract_columns(size_t m, size_t n, blas::In a, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(columns_kernel)(m, n, a.data, a.stride, x, y);
}

void subtract_dots(size_t m, size_t n, blas::In a, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(dots_kernel)(m, n, a.data, a.stride, x, y);
}

void solve_unit_lower(size_t m, size_t n, blas::In a, double* x) {
  HWY_DYNAMIC_DISPATCH(lower_kernel)(m, n, a.data, a.stride, x);
}

void solve_unit_lower_transposed(size_t m, size_t n, blas::In a, double* x) {
  HWY_DYNAMIC_DISPATCH(lower_transposed_kernel)(m, n, a.data, a.stride, x);
}

void solve_upper(size_t m, size_t n, blas::In a, double* x) {
  HWY_DYNAMIC_DISPATCH(upper_kernel)(m, n, a.data, a.stride, x);
}

}  // namespace corvec::matrix
#endif
