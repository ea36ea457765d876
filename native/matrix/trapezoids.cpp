#include "matrix/trapezoids.h"

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/trapezoids.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/gemv-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Short columns would leave wider vectors mostly empty, and long ones wait for memory.
constexpr hn::CappedTag<double, 4> d;
constexpr size_t kGroup = 8;

void columns_kernel(size_t m, size_t n, const double* a, size_t stride, const double* x,
                    double* y) {
  blas::HWY_NAMESPACE::add_columns<kGroup>(d, m, n, -1.0, a, stride, x, y);
}

void dots_kernel(size_t m, size_t n, const double* a, size_t stride, const double* x, double* y) {
  blas::HWY_NAMESPACE::add_dots<kGroup>(d, m, n, -1.0, a, stride, x, y);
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
    if (begin > 0) columns_kernel(begin, kGroup, a + begin * stride, stride, x + begin, x);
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
