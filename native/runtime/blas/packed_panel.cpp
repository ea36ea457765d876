#include "runtime/blas/packed_panel.h"

#include "runtime/blas/tiles.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/blas/packed_panel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

#if HWY_TARGET <= HWY_AVX2

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

// A tile of C fills three quarters of the registers.
constexpr size_t kVectors = 3, kRows = kVectors * kLanes, kCols = kLanes;

// So many columns of B stay in the cache while A passes by.
constexpr size_t kBand = 96;

// Lays op(A) out in strips of kHeight rows, each column after column. The last is padded.
template <size_t kHeight>
void pack_strips(size_t rows, size_t depth, In a, double* to) {
  for (size_t i = 0; i < rows; i += kHeight, to += kHeight * depth) {
    const size_t count = std::min(kHeight, rows - i);
    const double* from = a.at(i, 0).data;
    if (count < kHeight) std::fill_n(to, kHeight * depth, 0.0);
    if (a.transposed) transpose_block(count, depth, from, a.stride, to, kHeight);
    for (size_t p = 0; p < depth && !a.transposed; ++p, from += a.stride) {
      if (count < kHeight) std::copy_n(from, count, to + p * kHeight);
      for (size_t w = 0; w < kHeight && count == kHeight; w += kLanes)
        hn::Store(hn::LoadU(d, from + w), d, to + p * kHeight + w);
    }
  }
}

// Where a tile finds its columns of B.
struct PackedColumns {
  const double* data;

  double operator()(size_t p, size_t j) const { return data[p * kCols + j]; }
};

struct PlainColumns {
  const double* columns[kCols];

  double operator()(size_t p, size_t j) const { return columns[j][p]; }
};

// C −= scale·A·B for the first kUsed vectors of a tile. Meanwhile it fetches the tile at `next`.
template <size_t kUsed = kVectors, class Columns>
HWY_NOINLINE void subtract_tile(size_t depth, double scale, const double* a, const Columns b,
                                double* c, size_t stride, const double* next, size_t next_stride) {
  hn::Vec<decltype(d)> sums[kUsed * kCols];
#pragma GCC unroll 24
  for (auto& sum : sums) sum = hn::Zero(d);
  const auto step = [&](size_t p) HWY_ATTR __attribute__((always_inline)) {
#pragma GCC unroll 24
    for (size_t t = 0; t < kUsed * kCols; ++t)
      sums[t] =
          hn::MulAdd(hn::Load(d, a + t % kUsed * kLanes), hn::Set(d, b(p, t / kUsed)), sums[t]);
    a += kRows;
  };
  size_t p = 0;
  for (; p + 4 <= depth && p < 4 * kCols; p += 4, next += next_stride) {
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) {
      if (8 * i < kRows + 8) __builtin_prefetch(next + std::min(8 * i, kRows - 1));
      step(p + i);
    }
  }
#pragma GCC unroll 2
  for (; p < depth; ++p) step(p);
#pragma GCC unroll 24
  for (size_t t = 0; t < kUsed * kCols; ++t) {
    double* place = c + t / kUsed * stride + t % kUsed * kLanes;
    hn::StoreU(hn::NegMulAdd(hn::Set(d, scale), sums[t], hn::LoadU(d, place)), d, place);
  }
}

size_t strip_height() { return kRows; }

void pack_panel(size_t rows, size_t depth, In a, double* to) {
  pack_strips<kRows>(rows, depth, a, to);
}

// Updates the rows [top_row, rows), where the first begins a strip.
void subtract_panel(size_t top_row, size_t rows, size_t depth, double scale, const double* a,
                    size_t begin, size_t end, bool is_lower, In b, Out c) {
  Buffer<double> band(std::min(kBand, end - begin + kCols) * depth);
  for (size_t first = begin; first < end; first += kBand) {
    const size_t last = std::min(end, first + kBand);
    pack_strips<kCols>(last - first, depth, b.at(0, first).t(), band.data());
    for (size_t i = std::max(top_row, is_lower ? first / kRows * kRows : 0); i < rows; i += kRows) {
      const size_t bottom = std::min(rows, i + kRows),
                   right = is_lower ? std::min(last, bottom) : last;
      for (size_t j = first; j < right; j += kCols) {
        const PackedColumns from{band.data() + (j - first) * depth};
        const double* next =
            j + kCols < right ? &c(i, j + kCols) : &c(std::min(bottom, rows - 1), first);
        if (i + kRows <= rows && j + kCols <= last && !(is_lower && j + kCols > i + 1)) {
          subtract_tile(depth, scale, a + i * depth, from, &c(i, j), c.stride, next, c.stride);
          continue;
        }
        double edge[kRows * kCols] = {};
        const size_t top = is_lower && j > i ? (j - i) / kLanes * kLanes : 0,
                     height = bottom - i - top;
        const auto part = height > 2 * kLanes ? subtract_tile<3, PackedColumns>
                                              : (height > kLanes ? subtract_tile<2, PackedColumns>
                                                                 : subtract_tile<1, PackedColumns>);
        part(depth, scale, a + i * depth + top, from, edge + top, kRows, next, c.stride);
        for (size_t col = j; col < std::min(right, j + kCols); ++col) {
          for (size_t row = is_lower ? std::max(i, col) : i; row < bottom; ++row)
            c(row, col) += edge[(col - j) * kRows + row - i];
        }
      }
    }
  }
}

void subtract_deep_panel(size_t rows, size_t depth, double scale, const double* a, size_t n, Out b,
                         Out c) {
  // A slice of A stays in the second cache, and one of a tile's columns in the first.
  constexpr size_t kSlice = 2048 / kCols;
  for (size_t p = 0; p < depth; p += kSlice) {
    for (size_t j = 0; j < n; j += kCols) {
      PlainColumns from;
      for (size_t t = 0; t < kCols; ++t) from.columns[t] = &b(p, std::min(j + t, n - 1));
      for (size_t i = 0; i < rows; i += kRows) {
        const bool is_whole = i + kRows <= rows && j + kCols <= n;
        double edge[kRows * kCols];
        if (!is_whole) std::fill_n(edge, kRows * kCols, 0.0);
        subtract_tile(std::min(kSlice, depth - p), scale, a + i * depth + p * kRows, from,
                      is_whole ? &c(i, j) : edge, is_whole ? c.stride : kRows,
                      &b(p, std::min(j + kCols, n - 1)), b.stride);
        for (size_t col = j; !is_whole && col < std::min(n, j + kCols); ++col) {
          for (size_t row = i; row < std::min(rows, i + kRows); ++row)
            c(row, col) += edge[(col - j) * kRows + row - i];
        }
      }
    }
  }
}

#else

size_t strip_height() { return 0; }
void pack_panel(size_t, size_t, In, double*) {}
void subtract_panel(size_t, size_t, size_t, double, const double*, size_t, size_t, bool, In, Out) {}
void subtract_deep_panel(size_t, size_t, double, const double*, size_t, Out, Out) {}

#endif

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::blas {

HWY_EXPORT(strip_height);
HWY_EXPORT(pack_panel);
HWY_EXPORT(subtract_panel);
HWY_EXPORT(subtract_deep_panel);

// Calls body(begin, end) for parts of the rows [first, rows) that are whole strips. A part packs
// its other operand again, so it must be worth several times the usual work.
template <class Body>
static void for_strips(size_t first, size_t rows, double flops, const Body& body) {
  const size_t height = HWY_DYNAMIC_DISPATCH(strip_height)(), skipped = first / height;
  const size_t strips = (rows + height - 1) / height - skipped;
  const size_t parts = std::min(strips, threads_for(flops / 3));
  const auto border = [&](size_t part) { return (skipped + strips * part / parts) * height; };
  parallel_for(parts, [&](size_t part) { body(border(part), std::min(rows, border(part + 1))); });
}

bool PackedPanel::has_kernel() { return HWY_DYNAMIC_DISPATCH(strip_height)() != 0; }

void PackedPanel::assign(size_t rows, size_t depth, In a, double scale) {
  scale_ = scale;
  rows_ = rows;
  depth_ = depth;
  a_ = a;
  if (!has_kernel()) return;
  const size_t size = (rows + HWY_DYNAMIC_DISPATCH(strip_height)()) * depth;
  if (packed_.size() < size) packed_ = Buffer<double>(size);
  for_strips(0, rows, 100.0 * rows * depth, [&](size_t top, size_t bottom) {
    HWY_DYNAMIC_DISPATCH(pack_panel)
    (bottom - top, depth, a.at(top, 0), packed_.data() + top * depth);
  });
}

void PackedPanel::subtract(size_t n, In b, Out c) const {
  if (!has_kernel()) return gemm(rows_, n, depth_, -scale_, a_, b, 1, c);
  for_strips(0, rows_, 2.0 * rows_ * depth_ * n, [&](size_t top, size_t bottom) {
    HWY_DYNAMIC_DISPATCH(subtract_panel)
    (top, bottom, depth_, scale_, packed_.data(), 0, n, false, b, c);
  });
}

void PackedPanel::subtract_deep(size_t n, Out b, Out c) const {
  if (!has_kernel()) return subtract(n, b, c);
  HWY_DYNAMIC_DISPATCH(subtract_deep_panel)(rows_, depth_, scale_, packed_.data(), n, b, c);
}

void PackedPanel::subtract_lower(size_t begin, size_t end, In b, Out c) const {
  const auto update = [&](size_t top, size_t bottom) {
    HWY_DYNAMIC_DISPATCH(subtract_panel)
    (top, bottom, depth_, scale_, packed_.data(), begin, end, true, b, c);
  };
  if (has_kernel())
    return for_strips(begin, rows_, 2.0 * (rows_ - begin) * depth_ * (end - begin), update);
  const In columns = b.at(0, begin);
  add_lower_product(end - begin, depth_, -scale_, a_.at(begin, 0), columns.t(), c.at(begin, begin));
  gemm(rows_ - end, end - begin, depth_, -scale_, a_.at(end, 0), columns, 1, c.at(end, begin));
}

}  // namespace corvec::blas
#endif
