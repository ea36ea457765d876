// Complex numbers in SIMD registers, and transposition. Included once for each SIMD level.
#if defined(CORVEC_SIGNAL_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_SIGNAL_LANES_INL
#undef CORVEC_SIGNAL_LANES_INL
#else
#define CORVEC_SIGNAL_LANES_INL
#endif

#include "vector/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::signal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
namespace math = vector::HWY_NAMESPACE::math;
using math::Tag;

template <class T>
using OneLane = hn::CappedTag<T, 1>;

template <class T>
inline constexpr size_t kLanes = hn::MaxLanes(Tag<T>());

// One complex number in each lane.
template <class D>
struct Complexes {
  using T = hn::TFromD<D>;
  static constexpr size_t kCount = hn::MaxLanes(D());

  hn::Vec<D> re;
  hn::Vec<D> im;

  // Aligned, with all real parts before the imaginary ones.
  static HWY_INLINE Complexes load(const T* z) {
    return {hn::Load(D(), z), hn::Load(D(), z + kCount)};
  }

  HWY_INLINE void store(T* z) const {
    hn::Store(re, D(), z);
    hn::Store(im, D(), z + kCount);
  }

  static HWY_INLINE Complexes broadcast(const T* z) {
    return {hn::Set(D(), z[0]), hn::Set(D(), z[1])};
  }

  static HWY_INLINE Complexes load_interleaved(const T* z) {
    if constexpr (kCount == 1) {
      return broadcast(z);
    } else {
      // Unqualified, because the scalar level does not have these two.
      const auto low = hn::LoadU(D(), z), high = hn::LoadU(D(), z + kCount);
      return {ConcatEven(D(), high, low), ConcatOdd(D(), high, low)};
    }
  }

  HWY_INLINE void store_interleaved(T* z) const {
    if constexpr (kCount == 1) {
      z[0] = hn::GetLane(re);
      z[1] = hn::GetLane(im);
#if HWY_TARGET == HWY_AVX3  // two shuffles, where Highway 1.0.3 takes six
    } else if constexpr (sizeof(T) == 8) {
      const __m512i low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
      const __m512i high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
      _mm512_storeu_pd(z, _mm512_permutex2var_pd(re.raw, low, im.raw));
      _mm512_storeu_pd(z + kCount, _mm512_permutex2var_pd(re.raw, high, im.raw));
    } else if constexpr (sizeof(T) == 4) {
      const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      const __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
      _mm512_storeu_ps(z, _mm512_permutex2var_ps(re.raw, low, im.raw));
      _mm512_storeu_ps(z + kCount, _mm512_permutex2var_ps(re.raw, high, im.raw));
#endif
    } else {
      hn::StoreInterleaved2(re, im, D(), z);
    }
  }

  HWY_INLINE Complexes reversed() const {
    if constexpr (kCount == 1) {
      return *this;
    } else {
      return {hn::Reverse(D(), re), hn::Reverse(D(), im)};
    }
  }

  HWY_INLINE Complexes scaled(T real, T imaginary) const {
    return {re * hn::Set(D(), real), im * hn::Set(D(), imaginary)};
  }

  HWY_INLINE Complexes operator+(Complexes b) const { return {re + b.re, im + b.im}; }
  HWY_INLINE Complexes operator-(Complexes b) const { return {re - b.re, im - b.im}; }

  HWY_INLINE Complexes operator*(Complexes b) const {
    return {hn::NegMulAdd(im, b.im, re * b.re), hn::MulAdd(im, b.re, re * b.im)};
  }

  // This + i·b, and this − i·b.
  HWY_INLINE Complexes plus_i(Complexes b) const { return {re - b.im, im + b.re}; }
  HWY_INLINE Complexes minus_i(Complexes b) const { return {re + b.im, im - b.re}; }

  // This + factor·b.
  HWY_INLINE Complexes plus(T factor, Complexes b) const {
    const auto f = hn::Set(D(), factor);
    return {hn::MulAdd(f, b.re, re), hn::MulAdd(f, b.im, im)};
  }
};

#undef CORVEC_UNROLLED
#define CORVEC_UNROLLED _Pragma("GCC unroll 16")

// Transposes a square of registers, by parting even lanes from odd ones until each is back in
// order.
template <class T>
HWY_INLINE void transpose(hn::Vec<Tag<T>>* rows) {
  constexpr size_t n = kLanes<T>, kRounds = hwy::CeilLog2(n);
  if constexpr (n > 1) {
    CORVEC_UNROLLED for (size_t round = 0; round < kRounds; ++round) {
      hn::Vec<Tag<T>> parted[n];
      CORVEC_UNROLLED for (size_t i = 0; i < n / 2; ++i) {
        parted[i] = ConcatEven(Tag<T>(), rows[2 * i + 1], rows[2 * i]);
        parted[i + n / 2] = ConcatOdd(Tag<T>(), rows[2 * i + 1], rows[2 * i]);
      }
      CORVEC_UNROLLED for (size_t i = 0; i < n; ++i) rows[i] = parted[i];
    }
  }
}

}  // namespace corvec::signal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
