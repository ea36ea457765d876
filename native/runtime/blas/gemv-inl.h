// Products of a column-major block with a vector. Included once for each SIMD level.
#if defined(CORVEC_BLAS_GEMV_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_BLAS_GEMV_INL_H_
#undef CORVEC_BLAS_GEMV_INL_H_
#else
#define CORVEC_BLAS_GEMV_INL_H_
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// y += alpha·A·x for kWidth columns.
template <size_t kWidth, class D, class T>
HWY_INLINE void add_column_group(D d, size_t m, T alpha, const T* a, size_t stride, const T* x,
                                 T* y) {
  T factors[kWidth];
  for (size_t t = 0; t < kWidth; ++t) factors[t] = alpha * x[t];
  const auto add = [&](auto tag, size_t i) HWY_ATTR {
    auto value = hn::LoadU(tag, y + i);
#pragma GCC unroll 8
    for (size_t t = 0; t < kWidth; ++t)
      value = hn::MulAdd(hn::Set(tag, factors[t]), hn::LoadU(tag, a + t * stride + i), value);
    hn::StoreU(value, tag, y + i);
  };
  size_t i = 0;
  for (; i + hn::MaxLanes(d) <= m; i += hn::MaxLanes(d)) add(d, i);
  for (; i < m; ++i) add(hn::CappedTag<T, 1>(), i);
}

// y += alpha·Aᵀ·x for kWidth columns, which are `apart` columns apart.
template <size_t kWidth, class D, class T>
HWY_INLINE void add_dot_group(D d, size_t m, T alpha, const T* a, size_t stride, const T* x, T* y,
                              size_t apart = 1) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  stride *= apart;
  hn::Vec<D> dots[kWidth];
#pragma GCC unroll 8
  for (auto& dot : dots) dot = hn::Zero(d);
  size_t i = 0;
  for (; i + kLanes <= m; i += kLanes) {
    const auto xs = hn::LoadU(d, x + i);
#pragma GCC unroll 8
    for (size_t t = 0; t < kWidth; ++t)
      dots[t] = hn::MulAdd(hn::LoadU(d, a + t * stride + i), xs, dots[t]);
  }
  if (i < m && i > 0) {
    // The last vector overlaps the one before it.
    const auto is_old = hn::FirstN(d, i + kLanes - m);
    const auto xs = hn::IfThenZeroElse(is_old, hn::LoadU(d, x + m - kLanes));
#pragma GCC unroll 8
    for (size_t t = 0; t < kWidth; ++t) {
      const auto entries = hn::IfThenZeroElse(is_old, hn::LoadU(d, a + t * stride + m - kLanes));
      dots[t] = hn::MulAdd(entries, xs, dots[t]);
    }
  }
#pragma GCC unroll 8
  for (size_t t = 0; t < kWidth; ++t) {
    T dot = hn::GetLane(hn::SumOfLanes(d, dots[t]));
    for (size_t p = 0; p < m && m < kLanes; ++p) dot += a[t * stride + p] * x[p];
    y[t * apart] += alpha * dot;
  }
}

template <size_t kWidth, class D, class T>
void add_columns(D d, size_t m, size_t n, T alpha, const T* a, size_t stride, const T* x, T* y) {
  size_t j = 0;
  for (; j + kWidth <= n; j += kWidth)
    add_column_group<kWidth>(d, m, alpha, a + j * stride, stride, x + j, y);
  if constexpr (kWidth > 1) {
    if (j < n) add_columns<kWidth / 2>(d, m, n - j, alpha, a + j * stride, stride, x + j, y);
  }
}

// A group's columns lie far apart, so that each of its streams runs on through the next columns,
// which the hardware can foresee.
template <size_t kWidth, class D, class T>
void add_dots(D d, size_t m, size_t n, T alpha, const T* a, size_t stride, const T* x, T* y) {
  const size_t apart = n / kWidth, done = apart * kWidth;
  for (size_t j = 0; j < apart; ++j)
    add_dot_group<kWidth>(d, m, alpha, a + j * stride, stride, x, y + j, apart);
  if constexpr (kWidth > 1) {
    if (done < n)
      add_dots<kWidth / 2>(d, m, n - done, alpha, a + done * stride, stride, x, y + done);
  }
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
