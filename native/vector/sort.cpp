#include "vector/sort.h"

#include "runtime/simd.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/quicksort.h"

namespace corvec::vector {
namespace {

// The keys that repay a second thread: for sorting them, and for one pass over them.
constexpr size_t kParallelSize = 16384;
constexpr size_t kCopyGrain = 32768;

template <class Key>
void sort_serially(std::span<Key> keys) {
  if constexpr (std::is_floating_point_v<Key>) {
    sort_kernels<Key>().sort(keys);
  } else {
    // Highway's sort needs vectors: without them it is a heap sort, and aborts on 128-bit keys.
    static const bool is_scalar = std::string_view(simd::level()) == "scalar";
    if (is_scalar) return std::sort(keys.begin(), keys.end());
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
  }
}

// Moves the keys below the pivot to the front, and returns how many there are. Each half is parted
// on its own, and then the high keys of the first change places with low keys of the second.
template <class Key>
size_t partition_on_threads(std::span<Key> keys, Key pivot, size_t threads) {
  if (threads < 2 || keys.size() < kCopyGrain) {
    if constexpr (std::is_floating_point_v<Key>) {
      return sort_kernels<Key>().partition(keys, pivot);
    } else {
      return partition_by(keys, [pivot](const Key& key) { return key < pivot; });
    }
  }
  const std::span<Key> halves[] = {keys.first(keys.size() / 2), keys.subspan(keys.size() / 2)};
  size_t lows[2];
  parallel_for(2, [&](size_t k) { lows[k] = partition_on_threads(halves[k], pivot, threads / 2); });
  const size_t misplaced = std::min(halves[0].size() - lows[0], lows[1]);
  Key *const high = halves[0].data() + lows[0], *const low = halves[1].data() + lows[1] - misplaced;
  parallel_ranges(misplaced, kCopyGrain, [&](size_t begin, size_t end) {
    std::swap_ranges(high + begin, high + end, low + begin);
  });
  return lows[0] + lows[1];
}

// A golden-ratio stride does not fall in step with periodic data.
template <class Key>
void draw_sorted_sample(std::span<Key> keys, std::span<Key> sample) {
  for (size_t i = 0; i < sample.size(); ++i)
    sample[i] = keys[uint64_t{static_cast<uint32_t>(i * 0x9e3779b9U)} * keys.size() >> 32];
  sort_serially(sample);
}

// Splits around a sampled pivot until each thread has a part.
template <class Key>
void sort_on_threads(std::span<Key> keys, size_t threads) {
  if (threads < 2 || keys.size() < kParallelSize) return sort_serially(keys);
  alignas(16) std::array<Key, 2048> sample;
  draw_sorted_sample<Key>(keys, sample);
  const size_t shares[] = {threads / 2, threads - threads / 2};
  const Key pivot = sample[sample.size() * shares[0] / threads];
  const size_t split = partition_on_threads(keys, pivot, threads);
  parallel_for(2, [&](size_t side) {
    sort_on_threads(side == 0 ? keys.first(split) : keys.subspan(split), shares[side]);
  });
}

template <class Key>
void sort_keys(std::span<Key> keys) {
  sort_on_threads(keys, keys.size() < kParallelSize ? 1 : available_threads());
}

// Puts the keys of the given ranks, which ascend and count from `offset`, where a sort would. This
// is Hoare's quickselect for several ranks. Where it would gain little it sorts, which also bounds
// the cost of bad pivots and of equal keys.
template <class T>
void select_ranks(std::span<T> keys, std::span<const size_t> ranks, size_t offset) {
  constexpr size_t kKeysPerRank = 128;
  if (ranks.empty()) return;
  if (keys.size() <= kKeysPerRank * ranks.size()) return sort_keys(keys);
  std::array<T, 32> sample;
  draw_sorted_sample<T>(keys, sample);
  const size_t split = partition_on_threads(keys, sample[sample.size() / 2],
                                            keys.size() < kCopyGrain ? 1 : available_threads());
  if (std::min(split, keys.size() - split) < keys.size() / 32) return sort_keys(keys);
  const size_t lows = std::ranges::lower_bound(ranks, offset + split) - ranks.begin();
  select_ranks(keys.first(split), ranks.first(lows), offset);
  select_ranks(keys.subspan(split), ranks.subspan(lows), offset + split);
}

// NaN is set aside at the end, without its sign. -0 is sorted as +0, and put back afterwards.
// If ranks are given, only their places need be right.
template <class T>
void sort_floats(std::span<const T> x, std::span<T> out, std::span<const size_t> ranks = {}) {
  const auto copy = [&](size_t begin, size_t end) {
    return sort_kernels<T>().copy(x.data() + begin, out.data() + begin, end - begin);
  };
  const Unordered found = parallel_reduce(x.size(), kCopyGrain, copy, [](Unordered a, Unordered b) {
    return Unordered{a.nans + b.nans, a.negative_zeros + b.negative_zeros};
  });
  std::span<T> numbers = out;
  if (found.nans != 0) {
    numbers = out.first(partition_by(out, [](T value) { return !std::isnan(value); }));
    for (T& nan : out.subspan(numbers.size())) nan = std::abs(nan);
  }
  if (!ranks.empty() && found.nans + found.negative_zeros == 0) return select_ranks(out, ranks, 0);
  sort_keys(numbers);
  if (found.negative_zeros == 0) return;
  const auto [first, end] = std::equal_range(numbers.begin(), numbers.end(), T{0});
  std::fill_n(first, std::min<size_t>(found.negative_zeros, end - first), -T{0});
}

template <class T>
using KeyOf = hwy::MakeSigned<T>;

// Reverses the order of negative values, so that floats sort as their bits do.
template <class Bits>
Bits mirror(Bits bits) {
  return bits ^ ((bits >> (8 * sizeof(Bits) - 1)) & std::numeric_limits<Bits>::max());
}

// The key as an unsigned number, with the two zeros made one, and all NaNs.
template <class T>
auto ordered_bits(T value) {
  using Limits = std::numeric_limits<KeyOf<T>>;
  const KeyOf<T> key =
      std::isnan(value) ? Limits::max() : mirror(std::bit_cast<KeyOf<T>>(value + 0));
  return static_cast<hwy::MakeUnsigned<T>>(key ^ Limits::min());
}

// With the index in its low half, no two keys are equal, so the order is stable.
uint64_t make_key(float value, size_t i) { return uint64_t{ordered_bits(value)} << 32 | i; }
hwy::uint128_t make_key(double value, size_t i) { return {i, ordered_bits(value)}; }
int32_t index_of(uint64_t key) { return static_cast<int32_t>(key); }
int32_t index_of(const hwy::uint128_t& key) { return static_cast<int32_t>(key.lo); }

double interpolate(double low, double high, double t) {
  if (t == 0 || low == high) return low;
  return std::isinf(low) || std::isinf(high) ? low + high : std::lerp(low, high, t);
}

}  // namespace

void sort(const AnyArray& x, const AnyArray& out) {
  x.visit_float([&]<class T>(std::span<T> values) { sort_floats<T>(values, out.as<T>()); });
}

void argsort(const AnyArray& x, std::span<int32_t> indices) {
  x.visit_float([&]<class T>(std::span<T> values) {
    Buffer<decltype(make_key(T{}, 0))> keys(values.size());
    parallel_ranges(keys.size(), kCopyGrain, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) keys[i] = make_key(values[i], i);
    });
    sort_keys(std::span(keys));
    parallel_ranges(keys.size(), kCopyGrain, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) indices[i] = index_of(keys[i]);
    });
  });
}

void quantiles(const AnyArray& x, std::span<const double> q, std::span<double> out) {
  if (x.size == 0) fail("ERR_EMPTY", "x must not be empty");
  const size_t last = x.size - 1;
  Scratch<size_t, 16> storage(2 * q.size());
  const std::span<size_t> ranks(storage.data(), 2 * q.size());
  Scratch<double, 8> places(q.size());
  for (size_t i = 0; i < q.size(); ++i) {
    const double level = q[i];
    if (!(level >= 0 && level <= 1))
      fail("ERR_INVALID_VALUE", "q must lie in [0, 1], but holds ", level);
    places[i] = level * static_cast<double>(last);
    ranks[2 * i] = static_cast<size_t>(places[i]);
    ranks[2 * i + 1] = std::min(ranks[2 * i] + 1, last);
  }
  std::ranges::sort(ranks);
  x.visit_float([&]<class T>(std::span<T> values) {
    Scratch<T, 256> sorted(values.size());
    sort_floats<T>(values, {sorted.data(), values.size()}, ranks);
    for (size_t i = 0; i < q.size(); ++i) {
      const auto below = static_cast<size_t>(places[i]);
      const double t = places[i] - static_cast<double>(below);
      out[i] = std::isnan(sorted[last])
                   ? NAN
                   : interpolate(sorted[below], sorted[std::min(below + 1, last)], t);
    }
  });
}

}  // namespace corvec::vector
