// The exact element-wise operations on one SIMD register. Highway includes this once for each
// target.
#if defined(CORVEC_VECTOR_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_VECTOR_MATH_INL_H
#undef CORVEC_VECTOR_MATH_INL_H
#else
#define CORVEC_VECTOR_MATH_INL_H
#endif

#include "runtime/simd.h"

#include <hwy/highway.h>

#include <cmath>

#undef CORVEC_ONE_LANE
#define CORVEC_ONE_LANE (HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128)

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
template <class V> HWY_INLINE V logicalNot(V x) { return equal(x, splat(x, 0)); }
template <class V> HWY_INLINE V logicalAnd(V x, V y) { return select(x, notEqual(y, splat(y, 0)), splat(x, 0)); }
template <class V> HWY_INLINE V logicalOr(V x, V y) { return select(x, splat(x, 1), notEqual(y, splat(y, 0))); }
template <class V> HWY_INLINE V isNaN(V x) { return notEqual(x, x); }
template <class V> HWY_INLINE V isFinite(V x) { return less(abs(x), splat(x, INFINITY)); }
template <class V> HWY_INLINE V sign(V x) { return hn::IfThenElse(hn::Gt(abs(x), splat(x, 0)), hn::CopySign(splat(x, 1), x), x); }

#if CORVEC_ONE_LANE  // Highway's scalar rounding loses the sign of zero
template <class V> HWY_INLINE V floor(V x) { return splat(x, std::floor(hn::GetLane(x))); }
template <class V> HWY_INLINE V ceil(V x) { return splat(x, std::ceil(hn::GetLane(x))); }
template <class V> HWY_INLINE V trunc(V x) { return splat(x, std::trunc(hn::GetLane(x))); }
template <class V> HWY_INLINE V round(V x) { return splat(x, std::nearbyint(hn::GetLane(x))); }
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
