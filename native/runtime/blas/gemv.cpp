#include "runtime/blas/gemv.h"

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/blas/gemv.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/gemv-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

template <class T>
bool gemv_kernel(size_t m, size_t k, T alpha, Input<T> a, const T* x, T* y) {
  constexpr hn::ScalableTag<T> d;
  if constexpr (hn::MaxLanes(d) * sizeof(T) >= 32) {
    if ((a.transposed ? k : m) < 2 * hn::MaxLanes(d)) return false;
    // The part of the vector that is read again and again stays in the cache.
    constexpr size_t kPart = 16384 / sizeof(T);
    for (size_t p = 0; p < k && a.transposed; p += 4 * kPart)
      add_dots<8>(d, std::min(4 * kPart, k - p), m, alpha, a.data + p, a.stride, x + p, y);
    for (size_t i = 0; i < m && !a.transposed; i += kPart)
      add_columns<8>(d, std::min(kPart, m - i), k, alpha, a.data + i, a.stride, x, y + i);
    return true;
  }
  return false;
}

bool float_kernel(size_t m, size_t k, float alpha, Input<float> a, const float* x, float* y) {
  return gemv_kernel(m, k, alpha, a, x, y);
}

bool double_kernel(size_t m, size_t k, double alpha, In a, const double* x, double* y) {
  return gemv_kernel(m, k, alpha, a, x, y);
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::blas {

HWY_EXPORT(float_kernel);
HWY_EXPORT(double_kernel);

template <class T>
bool try_own_gemv(size_t m, size_t k, T alpha, Input<T> a, const T* x, T* y) {
  if constexpr (std::is_same_v<T, float>) {
    return HWY_DYNAMIC_DISPATCH(float_kernel)(m, k, alpha, a, x, y);
  } else {
    return HWY_DYNAMIC_DISPATCH(double_kernel)(m, k, alpha, a, x, y);
  }
}

template bool try_own_gemv(size_t, size_t, float, Input<float>, const float*, float*);
template bool try_own_gemv(size_t, size_t, double, In, const double*, double*);

}  // namespace corvec::blas
#endif
