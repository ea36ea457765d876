#include "vector/sort.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

namespace corvec::vector {
namespace {

constexpr size_t kParallelSize = 32768;

// Moves the elements that pass to the front, without branches. Returns how many did.
template <class Key, class Test>
size_t partition(std::span<Key> keys, const Test& passes) {
  size_t count = 0;
  for (Key& slot : keys) {
    const Key key = slot;
    slot = keys[count];
    keys[count] = key;
    count += passes(key) ? 1 : 0;
  }
  return count;
}

template <class Key>
void sort_serially(std::span<Key> keys) {
  thread_local const hwy::Sorter sorter;
  sorter(keys.data(), keys.size(), hwy::SortAscending());
}

// Splits around a sampled pivot until each thread has a part.
template <class Key>
void sort_on_threads(std::span<Key> keys, size_t threads) {
  if (threads < 2 || keys.size() < kParallelSize) return sort_serially(keys);
  alignas(16) std::array<Key, 2048> sample;
  // A golden-ratio stride does not fall in step with periodic data.
  for (size_t i = 0; i < sample.size(); ++i) {
    sample[i] = keys[uint64_t{static_cast<uint32_t>(i * 0x9e3779b9U)} * keys.size() >> 32];
  }
  sort_serially<Key>(sample);
  const size_t shares[] = {threads / 2, threads - threads / 2};
  const Key pivot = sample[sample.size() * shares[0] / threads];
  const size_t split = partition(keys, [pivot](const Key& key) { return key < pivot; });
  parallel_for(2, [&](size_t side) {
    sort_on_threads(side == 0 ? keys.first(split) : keys.subspan(split), shares[side]);
  });
}

template <class Key>
void sort_keys(std::span<Key> keys) {
  sort_on_threads(keys, keys.size() < kParallelSize ? 1 : available_threads());
}

// Highway's sort cannot order NaN, and may turn an infinity finite or flip the sign of a zero.
template <class T>
bool is_special(T value) {
  return !(std::abs(value) <= std::numeric_limits<T>::max()) | (value == 0 && std::signbit(value));
}

template <class T>
bool copy_and_find_special(std::span<const T> x, std::span<T> out) {
  const auto block = [&](size_t begin, size_t end) {
    // v - v is +0 only if v is finite, and v + 0 changes the bits of -0 alone.
    using Bits = hwy::MakeUnsigned<T>;
    Bits found = 0;
    for (size_t i = begin; i < end; ++i) {
      const T v = x[i];
      out[i] = v;
      found |= std::bit_cast<Bits>(v - v) |
               (std::bit_cast<Bits>(v + 0) ^ std::bit_cast<Bits>(v));  // NOLINT
    }
    return found != 0;
  };
  return parallel_reduce(x.size(), kParallelSize, block, std::logical_or());
}

template <class T>
void sort_floats(std::span<const T> x, std::span<T> out) {
  if (!copy_and_find_special(x, out)) return sort_keys(out);
  const size_t ordinary = partition(out, [](T v) { return !is_special(v); });
  sort_keys(out.first(ordinary));
  // Behind the sorted part, line up -∞, -0, +∞ and NaN; then rotate the first two into place.
  const auto first = out.begin();
  const auto low_end = std::partition(first + ordinary, out.end(), [](T v) { return v < 0; });
  const auto zero_end = std::partition(low_end, out.end(), [](T v) { return v == 0; });
  std::partition(zero_end, out.end(), [](T v) { return v > 0; });
  const auto finite_begin = std::rotate(first, first + ordinary, low_end);
  std::rotate(std::lower_bound(finite_begin, low_end, T{0}), low_end, zero_end);
}

// An integer that sorts as the value does.
template <class T>
auto ordered_bits(T value) {
  using Bits = hwy::MakeUnsigned<T>;
  constexpr Bits kSign = Bits{1} << (8 * sizeof(T) - 1);
  const auto bits = std::bit_cast<Bits>(value + 0);
  if (std::isnan(value)) return static_cast<Bits>(~Bits{0});
  return static_cast<Bits>((bits & kSign) != 0 ? ~bits : bits | kSign);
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
    parallel_ranges(keys.size(), kParallelSize, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) keys[i] = make_key(values[i], i);
    });
    sort_keys(std::span(keys));
    parallel_ranges(keys.size(), kParallelSize, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) indices[i] = index_of(keys[i]);
    });
  });
}

void quantiles(const AnyArray& x, std::span<const double> q, std::span<double> out) {
  if (x.size == 0) fail("ERR_EMPTY", "x must not be empty");
  x.visit_float([&]<class T>(std::span<T> values) {
    // The vectorised sort is faster than std::nth_element, even for one quantile.
    Buffer<T> sorted(values.size());
    sort_floats<T>(values, sorted);
    const size_t last = sorted.size() - 1;
    for (size_t i = 0; i < q.size(); ++i) {
      const double level = q[i];
      if (!(level >= 0 && level <= 1))
        fail("ERR_INVALID_VALUE", "q must lie in [0, 1], but holds ", level);
      const double place = level * static_cast<double>(last);
      const auto below = static_cast<size_t>(place);
      const double t = place - static_cast<double>(below);
      out[i] = std::isnan(sorted[last])
                   ? NAN
                   : interpolate(sorted[below], sorted[std::min(below + 1, last)], t);
    }
  });
}

}  // namespace corvec::vector
