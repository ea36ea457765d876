#include "vector/top.h"

#include <algorithm>
#include <cmath>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/top.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The first i from `begin` on with sign·x[i] > bar, or `end`.
template <class T>
HWY_INLINE size_t find_above(const T* x, size_t begin, size_t end, T sign, T bar) {
  constexpr hn::ScalableTag<T> d;
  size_t i = begin;
  for (; i + hn::MaxLanes(d) <= end; i += hn::MaxLanes(d)) {
    const auto is_above = hn::Gt(hn::Mul(hn::LoadU(d, x + i), hn::Set(d, sign)), hn::Set(d, bar));
    if (!hn::AllFalse(d, is_above)) return i + hn::FindFirstTrue(d, is_above);
  }
  while (i < end && !(sign * x[i] > bar)) ++i;
  return i;
}

size_t find_float_above(const float* x, size_t begin, size_t end, float sign, float bar) {
  return find_above(x, begin, end, sign, bar);
}

size_t find_double_above(const double* x, size_t begin, size_t end, double sign, double bar) {
  return find_above(x, begin, end, sign, bar);
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {
namespace {

HWY_EXPORT(find_float_above);
HWY_EXPORT(find_double_above);

size_t next_above(const float* x, size_t begin, size_t end, float sign, float bar) {
  return HWY_DYNAMIC_DISPATCH(find_float_above)(x, begin, end, sign, bar);
}

size_t next_above(const double* x, size_t begin, size_t end, double sign, double bar) {
  return HWY_DYNAMIC_DISPATCH(find_double_above)(x, begin, end, sign, bar);
}

// Up to this k, keeping the best in order beats gathering them and selecting.
constexpr size_t kFewBest = 32;

template <class T>
struct Entry {
  T score;
  int32_t index;

  bool operator<(const Entry& other) const {
    return score > other.score || (score == other.score && index < other.index);
  }
};

template <class T>
size_t keep_best(Entry<T>* entries, size_t count, size_t k) {
  if (count > k) std::nth_element(entries, entries + k - 1, entries + count);
  return std::min(count, k);
}

size_t room_for(size_t k, size_t n) { return std::min(n, k <= kFewBest ? k : 2 * k); }

// Leaves the best k numbers of [begin, end), or all if there are fewer, and returns how many.
template <class T>
size_t scan(const T* x, size_t begin, size_t end, T sign, size_t k, Entry<T>* best) {
  size_t count = 0;
  T bar = NAN;  // the k-th score, once there is one
  for (size_t i = begin; i < end; ++i) {
    if (!std::isnan(bar) && (i = next_above(x, i, end, sign, bar)) == end) break;
    const Entry<T> entry{sign * x[i], static_cast<int32_t>(i)};
    if (std::isnan(entry.score)) continue;
    if (k <= kFewBest) {
      size_t place = count < k ? count++ : k - 1;
      for (; place > 0 && best[place - 1].score < entry.score; --place)
        best[place] = best[place - 1];
      best[place] = entry;
      if (count == k) bar = best[k - 1].score;
    } else if (best[count++] = entry; count == 2 * k) {
      count = keep_best(best, count, k);
      bar = best[k - 1].score;
    }
  }
  return keep_best(best, count, k);
}

}  // namespace

template <class T>
void top_k(std::span<const T> x, size_t k, bool smallest, int32_t* indices, T* values) {
  if (k == 0) return;
  const T sign = smallest ? -1 : 1;
  const Blocks blocks(x.size(), std::max<size_t>(size_t{1} << 17, 16 * k));
  const size_t room = room_for(k, blocks.end(0));
  Scratch<Entry<T>, 128> memory(blocks.count() * room);
  Entry<T>* best = memory.data();
  std::array<size_t, Blocks::kMaxCount> counts;
  parallel_for(blocks.count(), [&](size_t b) {
    counts[b] = scan(x.data(), blocks.begin(b), blocks.end(b), sign, k, best + b * room);
  });
  size_t count = counts[0];
  for (size_t b = 1; b < blocks.count(); ++b) {
    for (size_t i = 0; i < counts[b]; ++i) best[count++] = best[b * room + i];
  }
  count = keep_best(best, count, k);
  if (k > kFewBest || blocks.count() > 1) std::sort(best, best + count);
  for (size_t i = 0; i < k; ++i) {
    indices[i] = i < count ? best[i].index : 0;
    values[i] = i < count ? sign * best[i].score : NAN;
  }
  for (size_t i = 0; count < k && i < x.size(); ++i) {
    if (std::isnan(x[i])) indices[count++] = static_cast<int32_t>(i);
  }
}

template void top_k(std::span<const float>, size_t, bool, int32_t*, float*);
template void top_k(std::span<const double>, size_t, bool, int32_t*, double*);

}  // namespace corvec::vector
#endif
