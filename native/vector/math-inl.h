// The element-wise operations on one SIMD register. Highway includes this once for each target.
#if defined(CORVEC_VECTOR_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_VECTOR_MATH_INL_H
#undef CORVEC_VECTOR_MATH_INL_H
#else
#define CORVEC_VECTOR_MATH_INL_H
#endif

#include "runtime/simd.h"

#include <hwy/highway.h>

#include <cmath>

#undef CORVEC_SLEEF_F64
#undef CORVEC_SLEEF_F32
#undef CORVEC_ONE_LANE
#define CORVEC_ONE_LANE (HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128)

#if HWY_TARGET == HWY_AVX3
#define CORVEC_SLEEF_F64(name) Sleef_##name##d8_u10avx512f
#define CORVEC_SLEEF_F32(name) Sleef_##name##f16_u10avx512f
#elif HWY_TARGET == HWY_AVX2
#define CORVEC_SLEEF_F64(name) Sleef_##name##d4_u10avx2
#define CORVEC_SLEEF_F32(name) Sleef_##name##f8_u10avx2
#elif HWY_TARGET == HWY_SSE4
#define CORVEC_SLEEF_F64(name) Sleef_##name##d2_u10sse4
#define CORVEC_SLEEF_F32(name) Sleef_##name##f4_u10sse4
#elif HWY_TARGET == HWY_NEON
#define CORVEC_SLEEF_F64(name) Sleef_##name##d2_u10advsimd
#define CORVEC_SLEEF_F32(name) Sleef_##name##f4_u10advsimd
#else
#define CORVEC_SLEEF_F64(name) Sleef_##name##_u10
#define CORVEC_SLEEF_F32(name) Sleef_##name##f_u10
#endif

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE::math {

namespace hn = hwy::HWY_NAMESPACE;

#if CORVEC_ONE_LANE
template <class T>
using Tag = hn::CappedTag<T, 1>;
#else
template <class T>
using Tag = hn::ScalableTag<T>;
#endif

using F64 = hn::Vec<Tag<double>>;
using F32 = hn::Vec<Tag<float>>;

template <class V>
HWY_INLINE V splat(V /*like*/, double value) {
  return hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(value));
}

#if CORVEC_ONE_LANE
template <class V>
HWY_INLINE auto raw(V v) {
  return hn::GetLane(v);
}
template <class V>
HWY_INLINE V like(V v, hn::TFromV<V> value) {
  return splat(v, value);
}
#else
template <class V>
HWY_INLINE auto raw(V v) {
  return v.raw;
}
template <class V>
HWY_INLINE V like(V v, decltype(v.raw) value) {
  return V{value};
}
#endif

// SLEEF's 1 ULP functions. sleef.h declares only those that the compiler's flags allow.
namespace sleef {

#define CORVEC_UNARY(V, symbol, name)                       \
  extern "C" decltype(raw(V())) symbol(decltype(raw(V()))); \
  HWY_INLINE V name(V x) { return like(x, symbol(raw(x))); }
#define CORVEC_BINARY(V, symbol, name)                                          \
  extern "C" decltype(raw(V())) symbol(decltype(raw(V())), decltype(raw(V()))); \
  HWY_INLINE V name(V x, V y) { return like(x, symbol(raw(x), raw(y))); }
#define CORVEC_SLEEF(KIND, name) \
  KIND(F64, CORVEC_SLEEF_F64(name), name) KIND(F32, CORVEC_SLEEF_F32(name), name)

CORVEC_SLEEF(CORVEC_UNARY, exp)
CORVEC_SLEEF(CORVEC_UNARY, expm1)
CORVEC_SLEEF(CORVEC_UNARY, log)
CORVEC_SLEEF(CORVEC_UNARY, log1p)
CORVEC_SLEEF(CORVEC_UNARY, sin)
CORVEC_SLEEF(CORVEC_UNARY, cos)
CORVEC_SLEEF(CORVEC_UNARY, tan)
CORVEC_SLEEF(CORVEC_UNARY, tanh)
CORVEC_SLEEF(CORVEC_UNARY, erf)
CORVEC_SLEEF(CORVEC_BINARY, pow)
CORVEC_SLEEF(CORVEC_BINARY, atan2)

#undef CORVEC_UNARY
#undef CORVEC_BINARY
#undef CORVEC_SLEEF

}  // namespace sleef

using sleef::atan2, sleef::cos, sleef::erf, sleef::log, sleef::sin, sleef::tan, sleef::tanh;

using Scalar = double (*)(double, double);

template <class V>
HWY_NOINLINE V redo_lanes(V result, V x, V y, Scalar exact) {
  const hn::DFromV<V> d;
  hn::TFromV<V> lanes[3][hn::MaxLanes(d)];
  hn::StoreU(result, d, lanes[0]);
  hn::StoreU(x, d, lanes[1]);
  hn::StoreU(y, d, lanes[2]);
  for (size_t i = 0; i < hn::MaxLanes(d); ++i) {
    if (std::isinf(lanes[0][i])) lanes[0][i] = exact(lanes[1][i], lanes[2][i]);
  }
  return hn::LoadU(d, lanes[0]);
}

// SLEEF overflows a little early, so the C library has the last word on an infinite result.
template <class V>
HWY_INLINE V confirmed(V result, V x, V y, Scalar exact) {
  const bool is_finite = hn::AllFalse(hn::DFromV<V>(), hn::IsInf(result));
  return HWY_LIKELY(is_finite) ? result : redo_lanes(result, x, y, exact);
}

#define CORVEC_CONFIRMED(name)                                                             \
  template <class V>                                                                       \
  HWY_INLINE V name(V x) {                                                                 \
    return confirmed(sleef::name(x), x, x, [](double v, double) { return std::name(v); }); \
  }
CORVEC_CONFIRMED(exp)
CORVEC_CONFIRMED(expm1)
CORVEC_CONFIRMED(log1p)
#undef CORVEC_CONFIRMED

template <class V>
HWY_INLINE V pow(V x, V y) {
  return confirmed(sleef::pow(x, y), x, y, [](double a, double b) { return std::pow(a, b); });
}

// clang-format off
template <class V> HWY_INLINE V abs(V x) { return hn::AndNot(splat(x, -0.0), x); }
template <class V> HWY_INLINE V neg(V x) { return hn::Neg(x); }
template <class V> HWY_INLINE V sqrt(V x) { return hn::Sqrt(x); }
template <class V> HWY_INLINE V add(V x, V y) { return hn::Add(x, y); }
template <class V> HWY_INLINE V sub(V x, V y) { return hn::Sub(x, y); }
template <class V> HWY_INLINE V mul(V x, V y) { return hn::Mul(x, y); }
template <class V> HWY_INLINE V div(V x, V y) { return hn::Div(x, y); }
template <class V> HWY_INLINE V axpy(V a, V x, V y) { return hn::Add(hn::Mul(a, x), y); }
template <class V> HWY_INLINE V addProduct(V t, V x, V y) { return hn::Add(t, hn::Mul(x, y)); }
template <class V> HWY_INLINE V subProduct(V t, V x, V y) { return hn::Sub(t, hn::Mul(x, y)); }

template <class V> HWY_INLINE V less(V x, V y) { return hn::IfThenElseZero(hn::Lt(x, y), splat(x, 1)); }
template <class V> HWY_INLINE V lessEqual(V x, V y) { return hn::IfThenElseZero(hn::Le(x, y), splat(x, 1)); }
template <class V> HWY_INLINE V greater(V x, V y) { return less(y, x); }
template <class V> HWY_INLINE V greaterEqual(V x, V y) { return lessEqual(y, x); }
template <class V> HWY_INLINE V equal(V x, V y) { return hn::IfThenElseZero(hn::Eq(x, y), splat(x, 1)); }
template <class V> HWY_INLINE V notEqual(V x, V y) { return hn::IfThenZeroElse(hn::Eq(x, y), splat(x, 1)); }
template <class V> HWY_INLINE V select(V c, V x, V y) { return hn::IfThenElse(hn::Eq(c, splat(c, 0)), y, x); }

#if CORVEC_ONE_LANE  // Highway's scalar rounding loses the sign of zero
template <class V> HWY_INLINE V floor(V x) { return like(x, std::floor(raw(x))); }
template <class V> HWY_INLINE V ceil(V x) { return like(x, std::ceil(raw(x))); }
template <class V> HWY_INLINE V trunc(V x) { return like(x, std::trunc(raw(x))); }
template <class V> HWY_INLINE V round(V x) { return like(x, std::nearbyint(raw(x))); }
#else
template <class V> HWY_INLINE V floor(V x) { return hn::Floor(x); }
template <class V> HWY_INLINE V ceil(V x) { return hn::Ceil(x); }
template <class V> HWY_INLINE V trunc(V x) { return hn::Trunc(x); }
template <class V> HWY_INLINE V round(V x) { return hn::Round(x); }
#endif
// clang-format on

// Propagates NaN and puts -0 below +0: unless one operand is less, their bits are merged.
template <class V>
HWY_INLINE V minimum(V x, V y) {
  return hn::Or(hn::IfThenZeroElse(hn::Lt(y, x), x), hn::IfThenZeroElse(hn::Lt(x, y), y));
}

template <class V>
HWY_INLINE V maximum(V x, V y) {
  return neg(minimum(neg(x), neg(y)));
}

template <class V>
HWY_INLINE V clamp(V x, V low, V high) {
  return minimum(maximum(x, low), high);
}

}  // namespace corvec::vector::HWY_NAMESPACE::math
HWY_AFTER_NAMESPACE();

#endif
