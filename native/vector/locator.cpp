#include "vector/locator.h"

#include <algorithm>
#include <cmath>

#include "runtime/simd.h"
#include "vector/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/locator.cpp"
#include <hwy/foreach_target.h>

#include "vector/compress-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Never decreases as x grows, which is all that exactness needs.
template <bool kIsLogarithmic, class D>
HWY_INLINE void store_cells(D d, const Locator::Grid& grid, const double* x, int32_t* cells) {
  const auto value = hn::LoadU(d, x);
  auto place = value;
  if constexpr (kIsLogarithmic) {
    // The magnitude's upper bits become the fraction of a number in [1, 2).
    const auto bits = hn::ShiftRight<11>(hn::BitCast(hn::RebindToUnsigned<D>(), hn::Abs(value)));
    const auto one = hn::Set(d, 1.0);
    place = hn::CopySignToAbs(hn::Sub(hn::Or(hn::BitCast(d, bits), one), one), value);
  }
  place = hn::Mul(hn::Sub(place, hn::Set(d, grid.origin)), hn::Set(d, grid.scale));
  place =
      hn::Min(hn::IfThenElseZero(hn::Gt(place, hn::Zero(d)), place), hn::Set(d, grid.last_cell));
  place = hn::IfThenElse(hn::Eq(value, value), place, hn::Set(d, grid.nan_cell));
  const hn::Rebind<int32_t, D> narrow;
  hn::StoreU(hn::DemoteTo(narrow, place), narrow, cells);
}

template <bool kIsLogarithmic>
HWY_INLINE void store_all_cells(const Locator::Grid grid, const double* x, size_t n,
                                int32_t* cells) {
  const hn::ScalableTag<double> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
    prefetch_ahead<1>(x + i);
    store_cells<kIsLogarithmic>(d, grid, x + i, cells + i);
  }
  for (; i < n; ++i)
    store_cells<kIsLogarithmic>(hn::CappedTag<double, 1>(), grid, x + i, cells + i);
}

void find_cells(const Locator::Grid& grid, const double* x, size_t n, int32_t* cells) {
  if (grid.is_logarithmic) return store_all_cells<true>(grid, x, n, cells);
  store_all_cells<false>(grid, x, n, cells);
}

// Turns the cells of an even grid into slots. Returns whether any was the last cell of its slot.
bool drop_cell_bits(int32_t* cells, size_t n, int bits) {
  const int32_t mask = (1 << bits) - 1;
  int32_t highest = 0;
  for (size_t i = 0; i < n; ++i) {
    highest = std::max(highest, cells[i] & mask);
    cells[i] >>= bits;
  }
  return highest == mask;
}

// Lists the places of the negative numbers, and returns how many there are. `places` holds n.
size_t find_negative(const int32_t* x, size_t n, int32_t* places) {
  const hn::ScalableTag<int32_t> d;
  size_t count = 0, i = 0;
  auto indices = hn::Iota(d, 0);
  for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
    const auto is_negative = hn::Lt(hn::LoadU(d, x + i), hn::Zero(d));
    hn::StoreU(chosen_first(indices, is_negative), d, places + count);
    count += hn::CountTrue(d, is_negative);
    indices = hn::Add(indices, hn::Set(d, static_cast<int32_t>(hn::Lanes(d))));
  }
  for (; i < n; ++i) {
    places[count] = static_cast<int32_t>(i);
    count += x[i] < 0 ? 1 : 0;
  }
  return count;
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <bit>

namespace corvec::vector {

HWY_EXPORT(find_cells);
HWY_EXPORT(drop_cell_bits);
HWY_EXPORT(find_negative);

namespace {

// The values that go through all the passes together, in the first-level cache.
constexpr size_t kChunk = 512;

// With this many cells for each limit, few values need a comparison.
constexpr size_t kCellsPerLimit = 16;

double logarithmic_place(double value) {
  const uint64_t bits = std::bit_cast<uint64_t>(std::abs(value)) >> 11;
  return std::copysign(std::bit_cast<double>(bits | std::bit_cast<uint64_t>(1.0)) - 1, value);
}

Locator::Grid make_grid(std::span<const double> limits, size_t cells, bool is_logarithmic) {
  // Infinite limits, and zero on a logarithmic grid, land in the end cells without stretching it.
  const auto is_usable = [&](double v) {
    return std::isfinite(v) && !(is_logarithmic && std::abs(v) < 1e-300);
  };
  const auto first = std::find_if(limits.begin(), limits.end(), is_usable);
  const auto last = std::find_if(limits.rbegin(), limits.rend(), is_usable);
  Locator::Grid grid{is_logarithmic, 0, 1, static_cast<double>(cells - 1),
                     static_cast<double>(cells)};
  if (first == limits.end()) return grid;
  const double low = is_logarithmic ? logarithmic_place(*first) : *first;
  const double high = is_logarithmic ? logarithmic_place(*last) : *last;
  grid.scale = std::clamp((grid.last_cell - 3) / (high - low), 1e-308, 1e308);
  grid.origin = std::max(low - 1.5 / grid.scale, -1.7e308);
  return grid;
}

Buffer<int32_t> cells_of(const Locator::Grid& grid, std::span<const double> limits) {
  Buffer<int32_t> cells(limits.size());
  HWY_DYNAMIC_DISPATCH(find_cells)(grid, limits.data(), limits.size(), cells.data());
  return cells;
}

size_t count_crowded(const Buffer<int32_t>& cells) {
  size_t count = 0;
  for (size_t i = 1; i < cells.size(); ++i) count += cells[i] == cells[i - 1] ? 1 : 0;
  return count;
}

// Branchless, because the comparisons are unpredictable.
int32_t search(const double* limits, int32_t begin, int32_t end, double value) {
  for (int32_t n = end - begin; n > 1; n -= n / 2)
    begin += limits[begin + n / 2 - 1] <= value ? n / 2 : 0;
  return begin + (limits[begin] <= value ? 1 : 0);
}

}  // namespace

Locator::Locator(std::span<const double> limits, size_t queries) {
  limits_.reserve(limits.size() + 2);
  limits_.assign(limits.begin(), limits.end());
  limits_.insert(limits_.end(), 2, NAN);
  limits = std::span(limits_).first(limits.size());
  // The finer the cells, the fewer comparisons; but limits far from 0 are less exactly even.
  const int most_bits = 30 - static_cast<int>(std::bit_width(limits.size() + 1));
  if (!try_even_grid(limits, std::min(most_bits, 18)) &&
      !try_even_grid(limits, std::min(most_bits, 2)))
    make_table(limits, queries);
}

bool Locator::try_even_grid(std::span<const double> limits, int bits) {
  if (limits.size() < 2 || bits < 1) return false;
  const double cells = 1 << bits, count = static_cast<double>(limits.size());
  const double scale = cells * (count - 1) / (limits.back() - limits.front());
  const Grid grid{false, limits.front() - (cells - 0.5) / scale, scale, cells * count,
                  cells * (count + 1)};
  if (!std::isnormal(scale) || !std::isfinite(grid.origin)) return false;
  int32_t found[kChunk];
  for (size_t first = 0; first < limits.size(); first += kChunk) {
    const size_t n = std::min(kChunk, limits.size() - first);
    HWY_DYNAMIC_DISPATCH(find_cells)(grid, &limits[first], n, found);
    for (size_t i = 0; i < n; ++i) {
      if (found[i] + 1 != static_cast<int32_t>((first + i + 1) << bits)) return false;
    }
  }
  grid_ = grid;
  even_bits_ = bits;
  return true;
}

void Locator::make_table(std::span<const double> limits, size_t queries) {
  // Finer grids are tried while many limits share cells, up to what the second-level cache holds.
  const size_t coarsest = std::min<size_t>(2 * limits.size(), 1 << 24) + 8;
  const size_t finest = std::max(coarsest, std::min<size_t>(queries / 8, 1 << 15));
  Buffer<int32_t> cells;
  size_t fewest = SIZE_MAX;
  const size_t few = limits.size() / kCellsPerLimit;
  for (size_t size = std::clamp(kCellsPerLimit * limits.size(), coarsest, finest);
       size <= finest && fewest > few; size *= 2) {
    for (const bool is_logarithmic : {false, true}) {
      const Grid grid = make_grid(limits, size, is_logarithmic);
      Buffer<int32_t> trial = cells_of(grid, limits);
      const size_t crowded = count_crowded(trial);
      if (crowded >= fewest) continue;
      fewest = crowded;
      grid_ = grid;
      cells = std::move(trial);
      if (crowded <= few) break;
    }
  }
  before_.resize(static_cast<size_t>(grid_.last_cell) + 2);
  int32_t passed = 0;
  for (int32_t cell = 0; cell + 1 < std::ssize(before_); ++cell) {
    const int32_t begin = passed;
    while (passed < std::ssize(cells) && cells[passed] <= cell) ++passed;
    before_[cell] = passed > begin ? ~begin : begin;
  }
  before_.back() = static_cast<int32_t>(limits.size()) + 1;
}

void Locator::locate_evenly(std::span<const double> x, int32_t* slots) const {
  HWY_DYNAMIC_DISPATCH(find_cells)(grid_, x.data(), x.size(), slots);
  if (!HWY_DYNAMIC_DISPATCH(drop_cell_bits)(slots, x.size(), even_bits_)) return;
  const double* limits = limits_.data();
  for (size_t i = 0; i < x.size(); ++i) slots[i] += x[i] >= limits[slots[i]] ? 1 : 0;
}

void Locator::locate_by_table(std::span<const double> x, int32_t* slots) const {
  int32_t cells[kChunk], doubtful[kChunk];
  HWY_DYNAMIC_DISPATCH(find_cells)(grid_, x.data(), x.size(), cells);
  const double* limits = limits_.data();
  const int32_t* before = before_.data();
#pragma GCC unroll 8
  for (size_t i = 0; i < x.size(); ++i) slots[i] = before[cells[i]];
  const auto count = static_cast<int32_t>(limits_.size()) - 2;
  const size_t doubts = HWY_DYNAMIC_DISPATCH(find_negative)(slots, x.size(), doubtful);
  for (const int32_t i : std::span(doubtful, doubts)) {
    const int32_t begin = ~slots[i];
    if (HWY_UNLIKELY(x[i] >= limits[begin + 1])) {
      const int32_t next = before[cells[i] + 1];
      slots[i] = search(limits, begin + 1, std::min(next < 0 ? ~next : next, count), x[i]);
    } else {
      slots[i] = begin + (x[i] >= limits[begin] ? 1 : 0);
    }
  }
}

void Locator::locate(std::span<const double> x, int32_t* slots) const {
  for (size_t i = 0; i < x.size(); i += kChunk) {
    const auto chunk = x.subspan(i, std::min(kChunk, x.size() - i));
    even_bits_ != 0 ? locate_evenly(chunk, slots + i) : locate_by_table(chunk, slots + i);
  }
}

}  // namespace corvec::vector
#endif
