#include "vector/sorted.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/locator.h"
#include "vector/reduce.h"
#include "vector/sort.h"

namespace corvec::vector {
namespace {

constexpr size_t kGrain = 4096;
constexpr size_t kChunk = 512;

bool comes_before(double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); }

// For each value, how many elements at the front come before it by `precedes`. The binary searches
// take each step together and without branches, so that their loads overlap.
template <class T, class Order>
void count_leading(std::span<T> all, std::span<const double> values, const Order& precedes,
                   int32_t* counts) {
  std::fill_n(counts, values.size(), 0);
  const auto advance = [&](int32_t probe, int32_t step) {
    for (size_t i = 0; i < values.size(); ++i)
      counts[i] += step & -static_cast<int32_t>(precedes(all[counts[i] + probe], values[i]));
  };
  for (auto n = static_cast<int32_t>(all.size()); n > 1; n -= n / 2) advance(n / 2, n / 2);
  if (!all.empty()) advance(0, 1);
}

double along(double x, double x0, double x1, double y0, double y1) {
  if (x == x0 || y0 == y1) return y0;
  if (x == x1 || x0 == x1) return x < x1 ? y0 : y1;
  // Halves keep the differences from overflowing.
  const double t =
      std::isfinite(x1 - x0) ? (x - x0) / (x1 - x0) : (x / 2 - x0 / 2) / (x1 / 2 - x0 / 2);
  return std::isfinite(y1 - y0) ? y0 + t * (y1 - y0) : (1 - t) * y0 + t * y1;
}

}  // namespace

size_t unique(const AnyArray& x, const AnyArray& out) {
  sort(x, out);
  return out.visit_float([](auto all) -> size_t {
    return std::unique(all.begin(), all.end(),
                       [](double a, double b) { return !comes_before(a, b); }) -
           all.begin();
  });
}

void require_sorted(const AnyArray& array, const char* name) {
  array.visit_float([&](auto all) {
    const size_t k = std::is_sorted_until(all.begin(), all.end(),
                                          [](double a, double b) { return comes_before(a, b); }) -
                     all.begin();
    if (k < all.size())
      fail("ERR_NOT_SORTED", name, " must be ascending, but ", name, "[", k, "] is ", all[k],
           ", after ", all[k - 1]);
  });
}

void search_sorted(const AnyArray& sorted, std::span<const double> x, bool right, int32_t* places) {
  sorted.visit_float([&](auto all) {
    parallel_ranges(x.size(), kGrain, [&](size_t begin, size_t end) {
      // The counts are indices, so they stay where no other thread can change them.
      std::array<int32_t, kChunk> counts;
      for (; begin < end; begin += kChunk) {
        const auto values = x.subspan(begin, std::min(kChunk, end - begin));
        // NaN comes last.
        const auto is_before = [](double a, double b) { return !(a >= b) & (a == a); };
        const auto is_not_after = [](double a, double b) { return (a <= b) | (b != b); };
        right ? count_leading(all, values, is_not_after, counts.data())
              : count_leading(all, values, is_before, counts.data());
        std::copy_n(counts.data(), values.size(), places + begin);
      }
    });
  });
}

void interpolate_linearly(const AnyArray& x, std::span<const double> knots, const double* values,
                          Outside outside, const AnyArray& out) {
  if (const size_t k = find_non_finite(knots); k < knots.size())
    fail("ERR_NOT_FINITE", "knots[", k, "] must be finite, but is ", knots[k]);
  require_sorted({const_cast<double*>(knots.data()), knots.size()}, "knots");
  const size_t last = knots.size() - 1;
  const auto at = [&](double point, size_t knots_reached) -> double {
    const bool is_inside = point >= knots[0] && point <= knots[last];
    if (std::isnan(point) || (!is_inside && outside == Outside::nan)) return NAN;
    if (last == 0 || (!is_inside && outside == Outside::clamp))
      return values[point < knots[0] ? 0 : last];
    const size_t piece = std::clamp<size_t>(knots_reached, 1, last) - 1;
    return along(point, knots[piece], knots[piece + 1], values[piece], values[piece + 1]);
  };
  // Its table takes about as long for each knot as a search takes for each point.
  std::optional<Locator> locator;
  if (last > 0 && x.size > knots.size() + 64) locator.emplace(knots, x.size);
  x.visit_float([&]<class T>(std::span<T> all) {
    parallel_ranges(all.size(), kGrain, [&](size_t begin, size_t end) {
      std::array<double, kChunk> points;
      std::array<int32_t, kChunk> reached;
      for (; begin < end; begin += kChunk) {
        const size_t n = std::min(kChunk, end - begin);
        std::copy_n(&all[begin], n, points.data());
        locator ? locator->locate({points.data(), n}, reached.data())
                : count_leading(knots, {points.data(), n}, std::less_equal(), reached.data());
        T* results = out.as<T>().data() + begin;
        for (size_t i = 0; i < n; ++i) results[i] = static_cast<T>(at(points[i], reached[i]));
      }
    });
  });
}

void ranks(const AnyArray& x, const AnyArray& out) {
  Buffer<int32_t> order(x.size);
  argsort(x, order);
  x.visit_float([&]<class T>(std::span<T> all) {
    for (size_t first = 0, end = 0; first < all.size(); first = end) {
      const T value = all[order[first]];
      for (++end; end < all.size() && all[order[end]] == value;) ++end;
      const T rank =
          std::isnan(value) ? value : static_cast<T>(0.5 * static_cast<double>(first + end + 1));
      for (size_t k = first; k < end; ++k) out.as<T>()[order[k]] = rank;
    }
  });
}

}  // namespace corvec::vector
