// Moves chosen lanes to the front. Highway's Compress does that too, but GCC copies its table on
// every call. Included once for each SIMD level.
#if defined(CORVEC_VECTOR_COMPRESS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_VECTOR_COMPRESS_INL_H
#undef CORVEC_VECTOR_COMPRESS_INL_H
#else
#define CORVEC_VECTOR_COMPRESS_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// For each mask of kLanes lanes of kWords words: the words of its lanes and then of the others, as
// hexadecimal digits from the lowest up.
template <uint32_t kLanes, uint32_t kWords>
inline constexpr auto kOrders = [] {
  std::array<uint32_t, 1 << kLanes> orders{};
  for (uint32_t mask = 0; mask < orders.size(); ++mask) {
    uint32_t digits = 0;
    for (const uint32_t wanted : {1U, 0U}) {
      for (uint32_t word = 0; word < kLanes * kWords; ++word) {
        if ((mask >> word / kWords & 1) == wanted) orders[mask] |= word << 4 * digits++;
      }
    }
  }
  return orders;
}();

// The chosen lanes in order, and then the others in any order. Lane k of at most 8 has bit k.
template <class V>
HWY_INLINE V chosen_first_by_bits(V v, uint64_t bits) {
  const hn::DFromV<V> d;
  constexpr size_t lanes = hn::MaxLanes(d);
  if constexpr (lanes == 1) {
    return v;
  } else {
    using Word = std::conditional_t<sizeof(V) == 64, uint64_t, uint32_t>;
    const hn::Repartition<Word, decltype(d)> words;
    const auto digits = hn::Set(words, kOrders<lanes, hn::MaxLanes(words) / lanes>[bits]);
    const auto places = hn::And(digits >> hn::ShiftLeft<2>(hn::Iota(words, 0)), hn::Set(words, 7));
    return hn::BitCast(
        d, hn::TableLookupLanes(hn::BitCast(words, v), hn::IndicesFromVec(words, places)));
  }
}

// The same for a mask of any number of lanes.
template <class V, class Mask>
HWY_INLINE V chosen_first(V v, Mask is_chosen) {
  const hn::DFromV<V> d;
  if constexpr (hn::MaxLanes(d) == 16) {
    return hn::IfThenElse(hn::FirstN(d, hn::CountTrue(d, is_chosen)), hn::Compress(v, is_chosen),
                          hn::Reverse(d, hn::CompressNot(v, is_chosen)));
  } else {
    uint8_t bits[8];
    hn::StoreMaskBits(d, is_chosen, bits);
    return chosen_first_by_bits(v, bits[0]);
  }
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
