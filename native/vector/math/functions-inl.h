// The elementary functions on one SIMD register, each within 2 ULP at every level, with or without
// fused multiply-add. Highway includes this once for each target.
#if defined(CORVEC_VECTOR_FUNCTIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_VECTOR_FUNCTIONS_INL_H
#undef CORVEC_VECTOR_FUNCTIONS_INL_H
#else
#define CORVEC_VECTOR_FUNCTIONS_INL_H
#endif

#include <array>
#include <bit>

#include "vector/math-inl.h"
#include "vector/math/coefficients.h"
#include "vector/math/far_angle.h"
#include "vector/math/gamma_coefficients.h"
#include "vector/math/quick_coefficients.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE::math {

using namespace coefficients;

// clang-format off
#include "vector/math/exact-inl.h"
#include "vector/math/quick-inl.h"
#include "vector/math/exponential-inl.h"
#include "vector/math/logarithm-inl.h"
#include "vector/math/trigonometric-inl.h"
#include "vector/math/special-inl.h"
#include "vector/math/gamma-inl.h"

using Unary = F64 (*)(F64);
using Binary = F64 (*)(F64, F64);
HWY_INLINE F32 tan(F32 x) { return in_double<Unary{tan}>(x); }
HWY_INLINE F32 asin(F32 x) { return in_double<Unary{asin}>(x); }
HWY_INLINE F32 acos(F32 x) { return in_double<Unary{acos}>(x); }
HWY_INLINE F32 atan(F32 x) { return in_double<Unary{atan}>(x); }
HWY_INLINE F32 erf(F32 x) { return in_double<Unary{erf}>(x); }
HWY_INLINE F32 erfc(F32 x) { return in_double<Unary{erfc}>(x); }
HWY_INLINE F32 lgamma(F32 x) { return in_double<Unary{lgamma}>(x); }
HWY_INLINE F32 atan2(F32 y, F32 x) { return in_double<Binary{atan2}>(y, x); }
HWY_INLINE F32 hypot(F32 x, F32 y) { return in_double<Binary{hypot}>(x, y); }
// clang-format on

}  // namespace corvec::vector::HWY_NAMESPACE::math
HWY_AFTER_NAMESPACE();

#endif
