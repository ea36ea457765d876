#include "signal/fft/tables.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "runtime/parallel.h"

namespace corvec::signal {
namespace {

// Cycles for each register of numbers, beside the butterflies: to fetch it and to put it away.
constexpr double kMoveCost = 10;
constexpr double kStageOverhead = 15;
// A register that is partly filled is stored through a buffer.
constexpr double kPartialStoreCost = 15;
// For each doubling of a grid's aspect ratio: the longer side must stay in the cache.
constexpr double kOblongPenalty = 0.03;

// Eights come last, because the last stage needs no twiddles.
std::vector<size_t> radices_of(size_t n) {
  std::vector<size_t> radices;
  int twos = std::countr_zero(n);
  n >>= twos;
  for (size_t p = 3; p <= kMaxRadix && n > 1; p += 2) {
    for (; n % p == 0; n /= p) radices.push_back(p);
  }
  if (n > 1) return {n};
  if (twos == 1) radices.push_back(2);
  for (; twos > 1 && twos % 3 != 0; twos -= 2) radices.push_back(4);
  radices.insert(radices.end(), twos / 3, 8);
  return radices;
}

double radix_cost(size_t radix) {
  constexpr double kUnrolled[] = {0, 0, 5, 6, 6, 8, 0, 10, 8};
  if (radix > kMaxRadix) return INFINITY;
  return radix <= kMaxUnrolled ? kUnrolled[radix] : 8 + 1.2 * static_cast<double>(radix);
}

template <class T>
void put(Root root, T* place, size_t gap = 1) {
  place[0] = static_cast<T>(root.re);
  place[gap] = static_cast<T>(root.im);
}

}  // namespace

Root root_of_unity(uint64_t k, uint64_t n) {
  // The nearest quarter turn is taken off in integers, so the angle that is left is small and
  // exact.
  k %= n;
  const uint64_t quarters = (8 * k + n) / (2 * n);
  const auto rest = static_cast<double>(static_cast<int64_t>(4 * k - quarters * n));
  const double angle = rest / static_cast<double>(n) * (std::numbers::pi / 2);
  const double c = std::cos(angle), s = std::sin(angle);
  const Root turned[] = {{c, -s}, {-s, -c}, {-c, s}, {s, c}};
  return turned[quarters % 4];
}

template <class T>
LanePlan<T>::LanePlan(size_t n) : length(n), places(n) {
  size_t block = n;
  for (const size_t radix : radices_of(n)) {
    const Stage stage{radix, block / radix, table.size(), table.size() + 2 * radix};
    table.resize(stage.twiddles + 2 * stage.span * (radix - 1));
    for (size_t r = 0; r < radix; ++r) put(root_of_unity(r, radix), &table[stage.roots + 2 * r]);
    T* twiddle = &table[stage.twiddles];
    for (size_t j = 0; j < stage.span; ++j) {
      for (size_t r = 1; r < radix; ++r, twiddle += 2) put(root_of_unity(j * r, block), twiddle);
    }
    stages.push_back(stage);
    block = stage.span;
  }
  for (size_t k = 0; k < n; ++k) {
    size_t place = 0, digits = k;
    for (const Stage& stage : stages) {
      place += digits % stage.radix * stage.span;
      digits /= stage.radix;
    }
    places[k] = static_cast<uint32_t>(place);
  }
}

template <class T>
GridPlan<T>::GridPlan(size_t rows, size_t cols, size_t lanes)
    : down(rows),
      across(cols),
      places(groups_of(rows, lanes) * lanes, 0),
      by_lane(2 * places.size() * lanes),
      by_group(2 * places.size() * groups_of(cols, lanes)) {
  const size_t n = rows * cols, padded = places.size();
  std::ranges::copy(down.places, places.begin());
  for (size_t k = 0; k < padded; ++k) {
    for (size_t l = 0; l < lanes; ++l)
      put(root_of_unity(k * l, n), &by_lane[2 * k * lanes + l], lanes);
  }
  parallel_ranges(by_group.size() / 2, 4096, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i)
      put(root_of_unity(i % padded * (i / padded) * lanes, n), &by_group[2 * i]);
  });
}

double lane_cost(size_t n) {
  const auto count = static_cast<double>(n);
  double cost = kMoveCost * count + kStageOverhead;
  for (const size_t radix : radices_of(n)) cost += radix_cost(radix) * count + kStageOverhead;
  return cost;
}

GridShape best_grid(size_t n, size_t lanes) {
  GridShape best{n, INFINITY};
  const auto consider = [&](size_t rows, size_t cols) {
    const double down = static_cast<double>(groups_of(cols, lanes)) * lane_cost(rows);
    const double across = static_cast<double>(groups_of(rows, lanes)) * lane_cost(cols);
    const double partial = rows % lanes == 0 ? 0 : kPartialStoreCost * static_cast<double>(cols);
    const double oblong =
        std::abs(std::log2(static_cast<double>(rows) / static_cast<double>(cols)));
    const double cost = (down + across + partial) * (1 + kOblongPenalty * oblong);
    if (cost < best.cost) best = {rows, cost};
  };
  for (size_t divisor = 1; divisor * divisor <= n; ++divisor) {
    if (n % divisor != 0) continue;
    consider(divisor, n / divisor);
    consider(n / divisor, divisor);
  }
  return best;
}

size_t convenient_length(size_t n) {
  if (n <= 64) return std::bit_ceil(n);
  const size_t step = std::max<size_t>(std::bit_floor(n) / 16, n <= 1024 ? 64 : 256);
  for (size_t count = groups_of(n, step);; ++count) {
    if (std::ranges::all_of(radices_of(count), [](size_t radix) { return radix <= kMaxUnrolled; }))
      return count * step;
  }
}

template struct LanePlan<float>;
template struct LanePlan<double>;
template struct GridPlan<float>;
template struct GridPlan<double>;

}  // namespace corvec::signal
