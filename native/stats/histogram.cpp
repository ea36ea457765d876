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

// An increment waits for the last one of its counter, so a few slots are counted in several
// tallies.
constexpr size_t kTallies = 4;
constexpr size_t kMostTalliedSlots = 1024 + 16;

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

  // Calls use(first, slots) for each block of the values [begin, end) of a series.
  template <class Use>
  void locate(size_t which, size_t begin, size_t end, const Use& use) const {
    Block space;
    std::array<int32_t, kBlock> slots;
    for (size_t i = begin; i < end; i += kBlock) {
      const size_t n = std::min(kBlock, end - i);
      locator.locate(
          read(data, which * series.series_stride + i * series.stride, series.stride, n, space),
          slots.data());
      use(i, std::span<const int32_t>(slots.data(), n));
    }
  }

  void add(size_t which, size_t begin, size_t end, std::span<double> totals) const {
    locate(which, begin, end, [&](size_t first, std::span<const int32_t> slots) {
      Block space;
      const std::span<const double> weight = read(weights, first, 1, slots.size(), space);
      for (size_t k = 0; k < slots.size(); ++k) totals[slots[k]] += weight[k];
    });
  }

  // Without weights the totals are integers, which are quicker to increment.
  void add(size_t which, size_t begin, size_t end, std::span<int32_t> totals) const {
    if (totals.size() > kMostTalliedSlots || end - begin < 4 * kTallies * totals.size()) {
      return locate(which, begin, end, [&](size_t /*first*/, std::span<const int32_t> slots) {
        for (const int32_t slot : slots) ++totals[slot];
      });
    }
    // The padding keeps the tallies of one slot from having the same address within a page.
    int32_t tallies[kTallies][kMostTalliedSlots + 16];
    for (auto& tally : tallies) std::fill_n(tally, totals.size(), 0);
    locate(which, begin, end, [&](size_t /*first*/, std::span<const int32_t> slots) {
      size_t i = 0;
      for (; i + kTallies <= slots.size(); i += kTallies) {
        for (size_t k = 0; k < kTallies; ++k) ++tallies[k][slots[i + k]];
      }
      for (; i < slots.size(); ++i) ++tallies[0][slots[i]];
    });
    for (const auto& tally : tallies)
      std::transform(totals.begin(), totals.end(), tally, totals.begin(), std::plus());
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
      add(which, parts.begin(part), parts.end(part),
          std::span(&partial[part * stride], slots.size()));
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
