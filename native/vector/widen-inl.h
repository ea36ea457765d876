// Included once for each SIMD level.
#if defined(CORVEC_WIDEN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_WIDEN_INL
#undef CORVEC_WIDEN_INL
#else
#define CORVEC_WIDEN_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::HWY_NAMESPACE {

// Loads lanes of d's type, from that type or from floats.
template <class D, class T>
HWY_INLINE auto load_wide(D d, const T* x) {
  namespace hn = hwy::HWY_NAMESPACE;
  if constexpr (sizeof(T) == sizeof(hn::TFromD<D>)) {
    return hn::LoadU(d, x);
  } else if constexpr (hn::MaxLanes(D()) == 1) {
    return hn::Set(d, *x);
  } else {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, D>(), x));
  }
}

}  // namespace corvec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
