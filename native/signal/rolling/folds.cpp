// Cut into blocks as long as the window, a signal has each window as the end of one block and the
// start of the next. Folding those two parts apart never takes a value out again, so nothing
// drifts.
#include <algorithm>

#include "runtime/memory.h"
#include "runtime/simd.h"
#include "signal/rolling/rolling.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/rolling/folds.cpp"
#include <hwy/foreach_target.h>

#include "signal/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::signal::HWY_NAMESPACE {

// What a fold knows of some values.
template <class V>
struct Part {
  V first;
  V second;
};

// The sum, and its rounding errors.
struct SumFold {
  double divisor;

  template <class V>
  HWY_INLINE Part<V> empty(V like) const {
    return {math::splat(like, 0), math::splat(like, 0)};
  }

  template <class V>
  HWY_INLINE Part<V> add(Part<V> part, size_t /*size*/, V value, V /*anchor*/) const {
    const V sum = part.first + value, taken = sum - part.first;
    return {sum, part.second + ((part.first - (sum - taken)) + (value - taken))};
  }

  template <class V>
  HWY_INLINE V join(Part<V> a, Part<V> b, size_t /*size_of_b*/) const {
    const auto [sum, error] = add(Part<V>{a.first, a.second + b.second}, 0, b.first, b.first);
    // Past an infinity the error is NaN.
    return (sum + hn::IfThenElseZero(hn::Eq(error, error), error)) / math::splat(sum, divisor);
  }
};

// The least of sign·x, times sign.
struct ExtremeFold {
  double sign;

  template <class V>
  HWY_INLINE Part<V> empty(V like) const {
    return {math::splat(like, INFINITY), math::splat(like, 0)};
  }

  template <class V>
  HWY_INLINE Part<V> add(Part<V> part, size_t /*size*/, V value, V /*anchor*/) const {
    return {math::minimum(part.first, value * math::splat(value, sign)), part.second};
  }

  template <class V>
  HWY_INLINE V join(Part<V> a, Part<V> b, size_t /*size_of_b*/) const {
    return math::minimum(a.first, b.first) * math::splat(a.first, sign);
  }
};

// The sum about the anchor, which is in every window that the part is, and the sum of squares about
// the part's own mean. That grows by squares alone, so a large offset costs no digits.
struct SpreadFold {
  const double* inverses;  // 1/k, and 0 for k = 0
  size_t window;
  double factor;
  bool takes_root;

  template <class V>
  HWY_INLINE Part<V> empty(V like) const {
    return SumFold{}.empty(like);
  }

  template <class V>
  HWY_INLINE Part<V> add(Part<V> part, size_t size, V value, V anchor) const {
    const V shifted = value - anchor;
    const V gap = hn::NegMulAdd(part.first, math::splat(value, inverses[size]), shifted);
    const V weighted = hn::NegMulAdd(gap, math::splat(value, inverses[size + 1]), gap);
    return {part.first + shifted, hn::MulAdd(weighted, gap, part.second)};
  }

  template <class V>
  HWY_INLINE V join(Part<V> a, Part<V> b, size_t size_of_b) const {
    const size_t size_of_a = window - size_of_b;
    const V gap = a.first * math::splat(a.first, inverses[size_of_a]) -
                  b.first * math::splat(a.first, inverses[size_of_b]);
    const auto pairs = static_cast<double>(static_cast<int64_t>(size_of_a * size_of_b));
    const V squares =
        hn::MulAdd(gap * math::splat(gap, pairs * inverses[window]), gap, a.second + b.second);
    // An infinite value makes gap − gap NaN, wherever it stands.
    const V variance = hn::MulAdd(squares, math::splat(gap, factor), hn::Sub(gap, gap));
    return takes_root ? hn::Sqrt(variance) : variance;
  }
};

// Each lane has a signal of its own. `ends` has room for a Part for each place in the window, and
// `out` may be x.
template <class D, class Fold>
HWY_NOINLINE void sweep(D d, const Fold fold, const double* x, size_t window, size_t count,
                        double* ends, double* out) {
  constexpr size_t lanes = hn::MaxLanes(D());
  for (size_t block = 0; block < count; block += window) {
    const double* next = x + (block + window) * lanes;
    const auto anchor = hn::LoadU(d, next - lanes);
    auto part = fold.empty(anchor);
    for (size_t size = 0; size < window; ++size) {
      part = fold.add(part, size, hn::LoadU(d, next - (size + 1) * lanes), anchor);
      Complexes<D>{part.first, part.second}.store(ends + 2 * (window - 1 - size) * lanes);
    }
    part = fold.empty(anchor);
    for (size_t k = 0, last = std::min(window, count - block) - 1;; ++k) {
      const auto [first, second] = Complexes<D>::load(ends + 2 * k * lanes);
      hn::StoreU(fold.join({first, second}, part, k), d, out + (block + k) * lanes);
      if (k == last) break;
      part = fold.add(part, k, hn::LoadU(d, next + k * lanes), anchor);
    }
  }
}

// Moves n values of each of the stretches, which start `pitch` apart, into lanes or back.
template <bool kIntoLanes>
HWY_NOINLINE void regroup(const double* from, size_t pitch, size_t n, double* to) {
  const Tag<double> d;
  constexpr size_t lanes = kLanes<double>;
  for (size_t next = 0; next < n; next += lanes) {
    const size_t i = std::min(next, n - lanes);
    hn::Vec<Tag<double>> rows[lanes];
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
      rows[l] = hn::LoadU(d, from + (kIntoLanes ? l * pitch + i : (i + l) * lanes));
    }
    transpose<double>(rows);
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
      hn::StoreU(rows[l], d, to + (kIntoLanes ? (i + l) * lanes : l * pitch + i));
    }
  }
}

// With a longer window the lanes' memory would leave the cache.
constexpr size_t kMaxLaneWindow = 1 << 14;

template <class Fold>
void fold_all(const Fold& fold, const double* x, size_t window, size_t count, double* out) {
  constexpr size_t lanes = kLanes<double>;
  const size_t stretch = count / lanes;
  size_t done = 0;
  if (lanes > 1 && window <= kMaxLaneWindow && stretch >= std::max(lanes, window / 4)) {
    Buffer<double> memory((stretch + 3 * window) * lanes);
    double* values = memory.data() + 2 * window * lanes;
    regroup<true>(x, stretch, stretch + window - 1, values);
    sweep(Tag<double>(), fold, values, window, stretch, memory.data(), values);
    regroup<false>(values, stretch, stretch, out);
    done = stretch * lanes;
  }
  if (done == count) return;
  Buffer<double> ends(2 * window);
  sweep(OneLane<double>(), fold, x + done, window, count - done, ends.data(), out + done);
}

void fold_windows(const double* x, const Rolling& r, size_t count, double* out) {
  const auto size = static_cast<double>(r.window);
  if (r.statistic == Statistic::sum || r.statistic == Statistic::mean)
    return fold_all(SumFold{r.statistic == Statistic::sum ? 1 : size}, x, r.window, count, out);
  if (r.statistic == Statistic::min || r.statistic == Statistic::max)
    return fold_all(ExtremeFold{r.statistic == Statistic::min ? 1. : -1.}, x, r.window, count, out);
  Buffer<double> inverses(r.window + 1);
  inverses[0] = 0;
  for (size_t k = 1; k <= r.window; ++k) inverses[k] = 1 / static_cast<double>(k);
  const double factor = size > r.ddof ? 1 / (size - r.ddof) : NAN;
  fold_all(SpreadFold{inverses.data(), r.window, factor, r.statistic == Statistic::deviation}, x,
           r.window, count, out);
}

size_t fold_grain(size_t window) {
  // Whole blocks for each lane: about a thousand values, and two blocks at least.
  const size_t stretch = window * std::max<size_t>(2, 1000 / window);
  return window <= kMaxLaneWindow ? 8 * stretch : stretch;
}

}  // namespace corvec::signal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::signal {

HWY_EXPORT(fold_windows);
HWY_EXPORT(fold_grain);

void fold_windows(const double* x, const Rolling& r, size_t count, double* out) {
  HWY_DYNAMIC_DISPATCH(fold_windows)(x, r, count, out);
}

size_t fold_grain(size_t window) { return HWY_DYNAMIC_DISPATCH(fold_grain)(window); }

}  // namespace corvec::signal
#endif
