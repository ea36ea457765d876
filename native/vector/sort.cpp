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
  // Highway's sort needs vectors: without them it is a heap sort, and aborts on 128-bit keys.
  static const bool is_scalar = std::string_view(simd::level()) == "scalar";
  if (is_scalar) return std::sort(keys.begin(), keys.end());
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

// Floats are sorted as integers, because Highway's sort of floats cannot order NaN or infinities,
// loses the sign of zeros, and misplaces values that lie closer together than epsilon.
template <class T>
using KeyOf = hwy::MakeSigned<T>;

// Reverses the order of negative values; doing so twice restores them.
template <class Bits>
Bits mirror(Bits bits) {
  return bits ^ ((bits >> (8 * sizeof(Bits) - 1)) & std::numeric_limits<Bits>::max());
}

// An integer that sorts as the float with these bits does. NaN loses its sign, and so comes last.
template <class T>
KeyOf<T> key_of(KeyOf<T> bits) {
  constexpr auto kInfinity = std::bit_cast<KeyOf<T>>(std::numeric_limits<T>::infinity());
  const KeyOf<T> magnitude = bits & std::numeric_limits<KeyOf<T>>::max();
  const KeyOf<T> nan_sign = (kInfinity - magnitude) & std::numeric_limits<KeyOf<T>>::min();
  return mirror<KeyOf<T>>(bits & ~nan_sign);
}

template <class Bits, class Function>
void transform_bits(const void* from, std::span<Bits> to, const Function& function) {
  parallel_ranges(to.size(), kParallelSize, [&](size_t begin, size_t end) {
    const auto* source = static_cast<const Bits*>(from);
    std::transform(source + begin, source + end, to.data() + begin, function);
  });
}

template <class T>
void sort_floats(const AnyArray& x, const AnyArray& out) {
  const auto keys = out.as<KeyOf<T>>();
  transform_bits(x.data, keys, [](KeyOf<T> bits) { return key_of<T>(bits); });
  sort_keys(keys);
  transform_bits(out.data, keys, [](KeyOf<T> key) { return mirror(key); });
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
  x.type == Type::f32 ? sort_floats<float>(x, out) : sort_floats<double>(x, out);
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
    Scratch<KeyOf<T>, 256> keys(values.size());
    sort_floats<T>(x, {keys.data(), x.size, x.type});
    const auto sorted = [&](size_t i) { return std::bit_cast<T>(keys[i]); };
    const size_t last = values.size() - 1;
    for (size_t i = 0; i < q.size(); ++i) {
      const double level = q[i];
      if (!(level >= 0 && level <= 1))
        fail("ERR_INVALID_VALUE", "q must lie in [0, 1], but holds ", level);
      const double place = level * static_cast<double>(last);
      const auto below = static_cast<size_t>(place);
      const double t = place - static_cast<double>(below);
      out[i] = std::isnan(sorted(last))
                   ? NAN
                   : interpolate(sorted(below), sorted(std::min(below + 1, last)), t);
    }
  });
}

}  // namespace corvec::vector
