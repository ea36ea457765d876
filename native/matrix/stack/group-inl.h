// What the kernels for a group of members share. Included once for each SIMD level.
#if defined(CORVEC_STACK_GROUP_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef CORVEC_STACK_GROUP_INL_H_
#undef CORVEC_STACK_GROUP_INL_H_
#else
#define CORVEC_STACK_GROUP_INL_H_
#endif

#include <hwy/highway.h>

#include "matrix/stack/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::stack::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);
using V = hn::Vec<decltype(d)>;
using Mask = hn::Mask<decltype(d)>;

constexpr double kEpsilon = 0x1p-52;

// A row-major matrix of vectors.
template <class Entry>
struct Grid {
  Entry* data;
  size_t stride;

  HWY_INLINE V operator()(size_t i, size_t j) const {
    return hn::Load(d, data + (i * stride + j) * kLanes);
  }
  HWY_INLINE void set(size_t i, size_t j, V value) const {
    hn::Store(value, d, data + (i * stride + j) * kLanes);
  }
  HWY_INLINE Grid at(size_t i, size_t j) const {
    return {data + (i * stride + j) * kLanes, stride};
  }
};

using Source = Grid<const double>;
using Table = Grid<double>;

HWY_INLINE V all(double value) { return hn::Set(d, value); }

HWY_INLINE Mask every_lane() { return hn::FirstN(d, kLanes); }

HWY_INLINE unsigned bits_of(Mask mask) {
  uint8_t bits[8];
  hn::StoreMaskBits(d, mask, bits);
  return bits[0];
}

// Between these sizes, no product of a few numbers overflows or underflows.
HWY_INLINE Mask is_moderate(V size) { return hn::And(size > all(1e-100), size < all(1e100)); }

// The power of two that brings a moderate size to between 1 and 2, and the reciprocal of one.
HWY_INLINE V scale_for(V size) {
  constexpr hn::RebindToUnsigned<decltype(d)> bits;
  const auto exponent = hn::And(hn::BitCast(bits, size), hn::Set(bits, uint64_t{0x7ff} << 52));
  return hn::BitCast(d, hn::Set(bits, uint64_t{2046} << 52) - exponent);
}

// In each lane, exchanges row k with the first of the rows [k, end) that has the largest key(i).
// Returns the lanes in which that is another row.
template <class Key>
HWY_INLINE Mask raise_largest(Table a, size_t k, size_t end, const Key& key) {
  V largest = key(k), best = hn::Zero(d), offset = best;
  for (size_t i = k + 1; i < end; ++i) {
    const V size = key(i);
    offset = offset + all(1);
    best = hn::IfThenElse(size > largest, offset, best);
    largest = hn::Max(size, largest);
  }
  offset = hn::Zero(d);
  for (size_t i = k + 1; i < end; ++i) {
    offset = offset + all(1);
    const Mask is_best = best == offset;
    if (hn::AllFalse(d, is_best)) continue;
    for (size_t j = 0; j < a.stride; ++j) {
      const V upper = a(k, j), lower = a(i, j);
      a.set(k, j, hn::IfThenElse(is_best, lower, upper));
      a.set(i, j, hn::IfThenElse(is_best, upper, lower));
    }
  }
  return best > hn::Zero(d);
}

// The mean of the entries (i, j) and (j, i). It clears the lanes of `is_sure` in which they may
// differ by more than `factor_member` allows.
HWY_INLINE V symmetric_entry(const Shape& shape, Source a, size_t i, size_t j, Mask& is_sure) {
  const V gap = a(j, i) - a(i, j);
  const V size = hn::Max(hn::Abs(a(i, j)), hn::Min(hn::Abs(a(i, i)), hn::Abs(a(j, j))));
  is_sure = hn::And(is_sure, hn::Abs(gap) <= all(shape.asymmetry / 2) * size);
  return a(i, j) + all(0.5) * gap;
}

}  // namespace corvec::matrix::stack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
