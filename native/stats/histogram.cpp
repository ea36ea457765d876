#include "stats/histogram.h"

#include <algorithm>
#include <cmath>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/locator.h"
#include "vector/reduce.h"

namespace corvec::stats {
namespace {

constexpr size_t kBlock = 512;
constexpr size_t kGrain = 32768;

// Caps the partial histograms of one series at 32 MB.
constexpr size_t kMaxPartialSlots = size_t{1} << 22;

using Block = std::array<double, kBlock>;

// n strided elements as doubles, copied into `space` if they are not that already.
std::span<const double> read(const AnyArray& array, size_t first, size_t stride, size_t n,
                             Block& space) {
  if (array.type == Type::f64 && stride == 1) return array.as<double>().subspan(first, n);
  array.visit([&](auto values) {
    for (size_t i = 0; i < n; ++i) space[i] = static_cast<double>(values[first + i * stride]);
  });
  return {space.data(), n};
}

struct Counter {
  const AnyArray& data;
  const Series& series;
  const AnyArray& weights;
  const vector::Locator& locator;

  // Integer totals are quicker to increment; weights need doubles.
  template <class Total>
  void add(size_t which, size_t begin, size_t end, Total* totals) const {
    Block space;
    std::array<int32_t, kBlock> slots;
    for (size_t i = begin; i < end; i += kBlock) {
      const size_t n = std::min(kBlock, end - i);
      locator.locate(
          read(data, which * series.series_stride + i * series.stride, series.stride, n, space),
          slots.data());
      if constexpr (std::is_integral_v<Total>) {
        for (size_t k = 0; k < n; ++k) ++totals[slots[k]];
      } else {
        const std::span<const double> weight = read(weights, i, 1, n, space);
        for (size_t k = 0; k < n; ++k) totals[slots[k]] += weight[k];
      }
    }
  }

  // The split depends on the sizes alone, so weighted sums are the same for any thread count.
  template <class Total>
  void count(size_t which, std::span<double> slots) const {
    const size_t most_parts = std::max<size_t>(kMaxPartialSlots / slots.size(), 1);
    const Blocks parts(series.length,
                       std::max({kGrain, 8 * slots.size(), series.length / most_parts}));
    const size_t stride = (slots.size() + 15) / 16 * 16;  // no two parts share a cache line
    Buffer<Total> partial(parts.count() * stride);
    parallel_for(parts.count(), [&](size_t part) {
      std::fill_n(&partial[part * stride], stride, Total{0});
      add(which, parts.begin(part), parts.end(part), &partial[part * stride]);
    });
    std::fill(slots.begin(), slots.end(), 0.0);
    for (size_t part = 0; part < parts.count(); ++part) {
      for (size_t k = 0; k < slots.size(); ++k) slots[k] += partial[part * stride + k];
    }
  }
};

}  // namespace

void histogram(const AnyArray& data, const Series& series, std::span<const double> limits,
               const AnyArray& weights, std::span<double> slots) {
  const vector::Locator locator(limits, data.size);
  const Counter counter{data, series, weights, locator};
  const size_t width = limits.size() + kExtraSlots;
  parallel_ranges(series.count, kGrain / (series.length + width) + 1,
                  [&](size_t begin, size_t end) {
                    for (size_t which = begin; which < end; ++which) {
                      const std::span<double> own = slots.subspan(which * width, width);
                      weights.size == 0 ? counter.count<int32_t>(which, own)
                                        : counter.count<double>(which, own);
                    }
                  });
}

std::pair<double, double> finite_range(const AnyArray& data) {
  using Range = std::pair<double, double>;
  const auto join = [](Range a, Range b) {
    return Range(std::min(a.first, b.first), std::max(a.second, b.second));
  };
  const auto range_of = [&](size_t begin, size_t end) {
    Range range(INFINITY, -INFINITY);
    Block space;
    for (size_t i = begin; i < end; i += kBlock) {
      const auto block = read(data, i, 1, std::min(kBlock, end - i), space);
      const Range whole(vector::min(block), vector::max(block));
      if (std::isfinite(whole.first) && std::isfinite(whole.second)) {
        range = join(range, whole);
        continue;
      }
      for (const double v : block) range = std::isfinite(v) ? join(range, {v, v}) : range;
    }
    return range;
  };
  return parallel_reduce(data.size, kGrain, range_of, join);
}

}  // namespace corvec::stats
