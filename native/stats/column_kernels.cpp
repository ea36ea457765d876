#include "stats/column_kernels.h"

#include <algorithm>

#include "runtime/simd.h"
#include "vector/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stats/column_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::stats::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> kFull;
constexpr hn::CappedTag<double, 1> kOne;

// A few lines share one compensated addition; their own sum rounds as little as the deviations.
template <size_t kLines, class D>
HWY_INLINE void add_at(D d, size_t j, const double* x, size_t width, const double* origin,
                       const ColumnTotals& totals) {
  auto sum = hn::Zero(d), size = hn::LoadU(d, totals.sizes + j);
  for (size_t i = 0; i < kLines; ++i) {
    vector::prefetch(x + i * width + j, kLines * width * sizeof(double));
    const auto value = hn::LoadU(d, x + i * width + j);
    sum = sum + (value - hn::LoadU(d, origin + j));
    size = hn::IfThenElse(hn::Gt(hn::Abs(value), size), hn::Abs(value), size);
  }
  const auto high = hn::LoadU(d, totals.highs + j), next = high + sum, taken = next - high;
  const auto lost = (high - (next - taken)) + (sum - taken);
  hn::StoreU(next, d, totals.highs + j);
  hn::StoreU(hn::LoadU(d, totals.lows + j) + lost, d, totals.lows + j);
  hn::StoreU(size, d, totals.sizes + j);
}

template <size_t kLines>
HWY_INLINE void add_group(const double* x, size_t width, const double* origin,
                          const ColumnTotals& totals) {
  size_t j = 0;
  for (; j + hn::Lanes(kFull) <= width; j += hn::Lanes(kFull))
    add_at<kLines>(kFull, j, x, width, origin, totals);
  for (; j < width; ++j) add_at<kLines>(kOne, j, x, width, origin, totals);
}

void add_all(std::span<const double> x, std::span<const double> origin, ColumnTotals totals) {
  constexpr size_t kLines = 4;
  const size_t width = origin.size();
  size_t i = 0;
  for (; i + kLines * width <= x.size(); i += kLines * width)
    add_group<kLines>(&x[i], width, origin.data(), totals);
  for (; i < x.size(); i += width)
    add_group<1>(&x[i], std::min(width, x.size() - i), origin.data(), totals);
}

void center_all(std::span<const double> x, std::span<const double> origin, const double* offsets,
                double* out) {
  for (size_t i = 0; i < x.size(); i += origin.size()) {
    const size_t width = std::min(origin.size(), x.size() - i);
    size_t j = 0;
    for (; j + hn::Lanes(kFull) <= width; j += hn::Lanes(kFull)) {
      vector::prefetch_ahead<1>(&x[i + j]);
      const auto deviation = hn::LoadU(kFull, &x[i + j]) - hn::LoadU(kFull, &origin[j]);
      hn::StoreU(deviation - hn::LoadU(kFull, offsets + j), kFull, out + i + j);
    }
    for (; j < width; ++j) out[i + j] = x[i + j] - origin[j] - offsets[j];
  }
}

}  // namespace corvec::stats::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::stats {

HWY_EXPORT(add_all);
HWY_EXPORT(center_all);

void add_lines(std::span<const double> x, std::span<const double> origin, ColumnTotals totals) {
  HWY_DYNAMIC_DISPATCH(add_all)(x, origin, totals);
}

void center_lines(std::span<const double> x, std::span<const double> origin, const double* offsets,
                  double* out) {
  HWY_DYNAMIC_DISPATCH(center_all)(x, origin, offsets, out);
}

}  // namespace corvec::stats
#endif
