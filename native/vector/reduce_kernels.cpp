#include "vector/reduce_kernels.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "runtime/simd.h"
#include "vector/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/reduce_kernels.cpp"
#include <hwy/foreach_target.h>

#include "vector/math-inl.h"
#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using corvec::HWY_NAMESPACE::load_wide;
using math::F64;

constexpr math::Tag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

template <bool kIsProduct, class T>
HWY_INLINE F64 add_term(F64 total, const T* x, const T* y, size_t i) {
  if constexpr (kIsProduct) return hn::MulAdd(load_wide(d, x + i), load_wide(d, y + i), total);
  return hn::Add(load_wide(d, x + i), total);
}

// Eight independent sums hide the latency of addition.
template <bool kIsProduct, class T>
double accumulate(const T* x, const T* y, size_t n) {
  F64 totals[8];
  for (F64& total : totals) total = hn::Zero(d);
  size_t i = 0;
  for (; i + 8 * kLanes <= n; i += 8 * kLanes) {
    if (is_page_due<8 * kLanes, T>(i, n)) {
      prefetch_page(x + i);
      prefetch_page(y + i);
    }
    for (size_t k = 0; k < 8; ++k)
      totals[k] = add_term<kIsProduct>(totals[k], x, y, i + k * kLanes);
  }
  for (; i + kLanes <= n; i += kLanes) totals[0] = add_term<kIsProduct>(totals[0], x, y, i);
  for (size_t k = 0; k < 4; ++k) totals[k] = hn::Add(totals[k], totals[k + 4]);
  const F64 all = hn::Add(hn::Add(totals[0], totals[1]), hn::Add(totals[2], totals[3]));
  double total = hn::GetLane(hn::SumOfLanes(d, all));
  for (; i < n; ++i) total += kIsProduct ? static_cast<double>(x[i]) * y[i] : x[i];
  return total;
}

template <class T>
double sum(const T* x, size_t n) {
  return accumulate<false>(x, x, n);
}

// Compensated, lane by lane.
struct CompensatedLanes {
  F64 high;
  F64 low;

  HWY_INLINE void add(F64 term) {
    const F64 next = hn::Add(high, term);
    const F64 taken = hn::Sub(next, high);
    low = hn::Add(low, hn::Add(hn::Sub(high, hn::Sub(next, taken)), hn::Sub(term, taken)));
    high = next;
  }

  HWY_INLINE Compensated total() const {
    Compensated all{0, hn::GetLane(hn::SumOfLanes(d, low))};
    double lanes[kLanes];
    hn::StoreU(high, d, lanes);
    for (const double lane : lanes) all.add(lane);
    return all;
  }
};

template <class T>
Compensated scaled_sum(const T* x, size_t n, double scale) {
  CompensatedLanes lanes{hn::Zero(d), hn::Zero(d)};
  size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) lanes.add(hn::Mul(load_wide(d, x + i), hn::Set(d, scale)));
  Compensated total = lanes.total();
  for (; i < n; ++i) total.add(x[i] * scale);
  return total;
}

template <class T>
Moments moments(const T* x, size_t n, double scale, double shift) {
  F64 first = hn::Zero(d);
  CompensatedLanes second{hn::Zero(d), hn::Zero(d)};
  size_t i = 0;
  for (; i + 4 * kLanes <= n; i += 4 * kLanes) {
    F64 v[4];
    for (size_t k = 0; k < 4; ++k) {
      v[k] = hn::MulSub(load_wide(d, x + i + k * kLanes), hn::Set(d, scale), hn::Set(d, shift));
    }
    first = hn::Add(first, hn::Add(hn::Add(v[0], v[1]), hn::Add(v[2], v[3])));
    second.add(hn::Add(hn::MulAdd(v[0], v[0], hn::Mul(v[1], v[1])),
                       hn::MulAdd(v[2], v[2], hn::Mul(v[3], v[3]))));
  }
  Moments total{hn::GetLane(hn::SumOfLanes(d, first)), second.total()};
  for (; i < n; ++i) {
    const double deviation = x[i] * scale - shift;
    total.first += deviation;
    total.second.add(deviation * deviation);
  }
  return total;
}

template <class T>
double least(const T* x, size_t n, T sign) {
  const math::Tag<T> full;
  const hn::CappedTag<T, 1> one;
  constexpr size_t lanes = hn::MaxLanes(full);
  hn::Vec<math::Tag<T>> best[4];
  for (auto& part : best) part = hn::Set(full, std::numeric_limits<T>::infinity());
  size_t i = 0;
  for (; i + 4 * lanes <= n; i += 4 * lanes) {
    for (size_t k = 0; k < 4; ++k) {
      best[k] =
          math::minimum(best[k], hn::Mul(hn::LoadU(full, x + i + k * lanes), hn::Set(full, sign)));
    }
  }
  // The last register may overlap the one before it.
  for (; i < n && n >= lanes; i += lanes) {
    const auto values = hn::LoadU(full, x + std::min(i, n - lanes));
    best[0] = math::minimum(best[0], hn::Mul(values, hn::Set(full, sign)));
  }
  T parts[lanes];
  hn::StoreU(math::minimum(math::minimum(best[0], best[1]), math::minimum(best[2], best[3])), full,
             parts);
  auto result = hn::Set(one, parts[0]);
  for (const T part : parts) result = math::minimum(result, hn::Set(one, part));
  for (; i < n; ++i) result = math::minimum(result, hn::Set(one, x[i] * sign));
  return hn::GetLane(result);
}

template <class T>
size_t find(const T* x, size_t n, T wanted) {
  const math::Tag<T> full;
  size_t i = 0;
  for (; i + hn::MaxLanes(full) <= n; i += hn::MaxLanes(full)) {
    const auto values = hn::LoadU(full, x + i), target = hn::Set(full, wanted);
    if (!hn::AllTrue(full, hn::AndNot(hn::Eq(values, target), hn::Eq(values, values)))) break;
  }
  while (i < n && x[i] != wanted && !std::isnan(x[i])) ++i;
  return i;
}

template <class T>
constexpr ReduceKernels<T> kReduceKernels{
    sum<T>, accumulate<true, T>, scaled_sum<T>, moments<T>, least<T>, find<T>};

std::pair<const ReduceKernels<float>*, const ReduceKernels<double>*> reduce_tables() {
  return {&kReduceKernels<float>, &kReduceKernels<double>};
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {

HWY_EXPORT(reduce_tables);

template <class T>
const ReduceKernels<T>& reduce_kernels() {
  static const auto* const table =
      std::get<const ReduceKernels<T>*>(HWY_DYNAMIC_DISPATCH(reduce_tables)());
  return *table;
}

template const ReduceKernels<float>& reduce_kernels();
template const ReduceKernels<double>& reduce_kernels();

}  // namespace corvec::vector
#endif
