// Small arrays of vectors that live in registers. Included once for each SIMD level.
#if defined(CORVEC_VECTOR_UNROLL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_VECTOR_UNROLL_INL_H
#undef CORVEC_VECTOR_UNROLL_INL_H
#else
#define CORVEC_VECTOR_UNROLL_INL_H
#endif

#include <hwy/highway.h>

// Such an array stays in registers only if every loop over it is unrolled.
#define CORVEC_UNROLL _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

template <class D, class V, size_t kCount>
HWY_INLINE void load_vectors(D d, const hwy::HWY_NAMESPACE::TFromD<D>* from, V (&to)[kCount]) {
  CORVEC_UNROLL
  for (size_t k = 0; k < kCount; ++k) to[k] = LoadU(d, from + k * MaxLanes(d));
}

template <class D, class V, size_t kCount>
HWY_INLINE void store_vectors(const V (&from)[kCount], D d, hwy::HWY_NAMESPACE::TFromD<D>* to) {
  CORVEC_UNROLL
  for (size_t k = 0; k < kCount; ++k) StoreU(from[k], d, to + k * MaxLanes(d));
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
