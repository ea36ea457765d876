#include "vector/quicksort.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/quicksort.cpp"
#include <hwy/foreach_target.h>

#include "vector/compress-inl.h"
#include "vector/math-inl.h"
#include "vector/unroll-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class D, class T>
HWY_INLINE void copy_vector(D d, const T* from, T* to, Unordered& found) {
  const hn::RebindToUnsigned<D> bits;
  const auto v = hn::LoadU(d, from);
  found.nans += hn::CountTrue(d, hn::IsNaN(v));
  found.negative_zeros += hn::CountTrue(bits, hn::Eq(hn::BitCast(bits, v), hn::SignBit(bits)));
  hn::StoreU(hn::Add(v, hn::Zero(d)), d, to);
}

template <class T>
Unordered copy_values(const T* from, T* to, size_t n) {
  const math::Tag<T> d;
  Unordered found{};
  size_t i = 0;
  for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) copy_vector(d, from + i, to + i, found);
  for (; i < n; ++i) copy_vector(hn::CappedTag<T, 1>(), from + i, to + i, found);
  return found;
}

#if CORVEC_ONE_LANE

template <class T>
size_t partition(std::span<T> x, T pivot) {
  return partition_by(x, [pivot](T value) { return value < pivot; });
}

template <class T>
void quicksort(std::span<T> x) {
  std::sort(x.begin(), x.end());
}

#else

#include "vector/network-inl.h"

template <class T>
using VectorOf = hn::Vec<math::Tag<T> >;

template <class T>
constexpr size_t kWidth = hn::MaxLanes(math::Tag<T>());

// The largest network, in registers.
constexpr size_t kMostRows = 16;

// Fills a gap from both ends. A vector is stored whole at each, so both need that much room.
template <class T>
struct Gap {
  T* left;
  T* right;

  HWY_INLINE void put(VectorOf<T> v, VectorOf<T> pivot) {
    const math::Tag<T> d;
    const auto is_low = hn::Lt(v, pivot);
    const size_t lows = hn::CountTrue(d, is_low);
    const VectorOf<T> parted = chosen_first(v, is_low);
    hn::StoreU(parted, d, left);
    hn::StoreU(parted, d, right - kWidth<T>);
    left += lows;
    right -= kWidth<T> - lows;
  }

  HWY_INLINE void put(T value, T pivot) {
    const size_t lows = value < pivot ? 1 : 0;
    *left = right[-1] = value;
    left += lows;
    right -= 1 - lows;
  }
};

// A batch from each end is set aside to make room. The next is always read from the end with less.
template <size_t kBatch, class T>
HWY_INLINE size_t partition_in_batches(std::span<T> x, T pivot) {
  const math::Tag<T> d;
  constexpr size_t length = kBatch * kWidth<T>;
  const VectorOf<T> pivots = hn::Set(d, pivot);
  const size_t odd = x.size() % length;
  Gap<T> gap{x.data(), x.data() + x.size()};
  alignas(64) T aside[3 * length];
  VectorOf<T> batch[kBatch];
  const T* const sources[] = {gap.right - length, gap.left, gap.left + length};
  CORVEC_UNROLL
  for (size_t k = 0; k < 3; ++k) {
    load_vectors(d, sources[k], batch);
    store_vectors(batch, d, aside + k * length);
  }
  for (const T *first = gap.left + length + odd, *end = gap.right - length; first != end;) {
    const bool is_left = first - gap.left <= gap.right - end;
    load_vectors(d, is_left ? first : end - length, batch);
    first += is_left ? length : 0;
    end -= is_left ? 0 : length;
    CORVEC_UNROLL
    for (size_t k = 0; k < kBatch; ++k) gap.put(batch[k], pivots);
  }
  size_t rest = 2 * length + odd;
  while (rest % kWidth<T> != 0) gap.put(aside[--rest], pivot);
  for (size_t i = 0; i < rest; i += kWidth<T>) gap.put(hn::Load(d, aside + i), pivots);
  return gap.left - x.data();
}

template <class T>
size_t partition(std::span<T> x, T pivot) {
  constexpr size_t kBatch = HWY_TARGET == HWY_AVX3 ? 4 : 8;  // measured
  if (x.size() >= 2 * kBatch * kWidth<T>) return partition_in_batches<kBatch>(x, pivot);
  return partition_by(x, [pivot](T value) { return value < pivot; });
}

// Sorts a part of `whole` that is already in its place. The network takes in some neighbours to
// fill up, which leaves each of them in its own part.
template <size_t kRows, class T>
HWY_NOINLINE void sort_by_network(std::span<T> part, std::span<T> whole) {
  constexpr size_t length = kRows * kWidth<T>;
  if constexpr (kRows > 2) {
    if (part.size() <= length / 2) return sort_by_network<kRows / 2>(part, whole);
  }
  T padded[length];
  const bool is_short = whole.size() < length;
  if (is_short) std::fill(std::copy(whole.begin(), whole.end(), padded), padded + length, INFINITY);
  T* const window =
      is_short ? padded : std::min(part.data(), whole.data() + (whole.size() - length));
  VectorOf<T> rows[kRows];
  load_vectors(math::Tag<T>(), window, rows);
  sort_rows(rows);
  store_vectors(rows, math::Tag<T>(), window);
  if (is_short) std::copy_n(padded, whole.size(), whole.begin());
}

// The median of two vectors of medians, each of three from the thirds of x. The places vary with
// the seed, so that they do not fall in step with periodic data.
template <class T>
HWY_INLINE T choose_pivot(std::span<T> x, uint64_t seed) {
  const math::Tag<T> d;
  const size_t third = (x.size() - kWidth<T>) / 3;
  VectorOf<T> medians[2];
  CORVEC_UNROLL
  for (VectorOf<T>& median : medians) {
    seed = (seed + x.size()) * 0x9e3779b97f4a7c15;
    const T* place = x.data() + ((seed >> 32) * third >> 32);
    VectorOf<T> low = hn::LoadU(d, place), high = hn::LoadU(d, place + third);
    order(low, high);
    median = hn::Max(low, hn::Min(high, hn::LoadU(d, place + 2 * third)));
  }
  sort_rows(medians);
  return hn::GetLane(medians[1]);
}

// After `levels` of bad pivots a heap sort takes over.
template <class T>
void sort_part(std::span<T> part, std::span<T> whole, size_t levels) {
  while (part.size() > kMostRows * kWidth<T>) {
    if (levels-- == 0) return std::partial_sort(part.begin(), part.end(), part.end());
    const T pivot = choose_pivot(part, levels);
    size_t split = partition(part, pivot);
    if (split != 0) {
      sort_part(part.first(split), whole, levels);
    } else {
      // The pivot is the least value, so its copies are done.
      if (pivot == INFINITY) return;
      split = partition(part, std::nextafter(pivot, T{INFINITY}));
    }
    part = part.subspan(split);
  }
  if (part.size() > 1) sort_by_network<kMostRows>(part, whole);
}

template <class T>
void quicksort(std::span<T> x) {
  sort_part(x, x, 3 * std::bit_width(x.size()));
}

#endif

template <class T>
constexpr SortKernels<T> kSortKernels{copy_values<T>, partition<T>, quicksort<T>};

std::pair<const SortKernels<float>*, const SortKernels<double>*> sort_tables() {
  return {&kSortKernels<float>, &kSortKernels<double>};
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {

HWY_EXPORT(sort_tables);

template <class T>
const SortKernels<T>& sort_kernels() {
  return *std::get<const SortKernels<T>*>(HWY_DYNAMIC_DISPATCH(sort_tables)());
}

template const SortKernels<float>& sort_kernels();
template const SortKernels<double>& sort_kernels();

}  // namespace corvec::vector
#endif
