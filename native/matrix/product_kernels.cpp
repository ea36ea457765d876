#include "matrix/product_kernels.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/product_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
constexpr size_t kLanes = hn::MaxLanes(hn::ScalableTag<T>());

// A tile of so many rows and three vectors fills three quarters of the registers.
constexpr size_t kTileRows = HWY_TARGET <= HWY_AVX3 ? 8 : 4;

// Whether the last vector of a tile is masked, so that no narrower tiles are needed at the edge.
constexpr bool kMasks = HWY_TARGET <= HWY_AVX3;

// A tile of kRows rows and kWidth vectors, held in registers. The last vector has `last` entries.
template <size_t kRows, size_t kWidth, class D, class T>
HWY_INLINE void multiply_tile(D d, const Products<T>& p, const T* a, const T* b, T* c,
                              size_t last) {
  constexpr size_t lanes = hn::MaxLanes(D());
  const auto mask = hn::FirstN(d, last);
  const auto load = [&](const T* row, size_t w) HWY_ATTR {
    return kMasks && w == kWidth - 1 ? hn::MaskedLoad(mask, d, row + w * lanes)
                                     : hn::LoadU(d, row + w * lanes);
  };
  hn::Vec<D> sums[kRows * kWidth], row[kWidth];
#pragma GCC unroll 24
  for (auto& sum : sums) sum = hn::Zero(d);
  // The hardware does not foresee so many rows at once, so a tile fetches the next but one.
  const bool fetches = p.is_streamed && (kWidth == 3 || kRows == kTileRows);
  const T* later_a = a + (p.a_next != 0 ? 2 * p.a_next : kRows * p.a_row);
  for (size_t step = 0; step < p.k; ++step, a += p.a_col, b += p.b_stride) {
    if (fetches) {
      if (kRows == kTileRows && p.b_below == 0) __builtin_prefetch(later_a + step * kRows);
      if (kWidth == 3 && p.b_below != 0) __builtin_prefetch(b + p.b_below, 0, 2);
      for (size_t w = 0; w < kWidth * lanes; w += 64 / sizeof(T))
        __builtin_prefetch(b + 2 * p.b_next + w);
    }
#pragma GCC unroll 3
    for (size_t w = 0; w < kWidth; ++w) row[w] = load(b, w);
#pragma GCC unroll 24
    for (size_t t = 0; t < kRows * kWidth; ++t)
      sums[t] = hn::MulAdd(hn::Set(d, a[t / kWidth * p.a_row]), row[t % kWidth], sums[t]);
  }
#pragma GCC unroll 24
  for (auto& sum : sums) sum = hn::Mul(hn::Set(d, p.alpha), sum);
  // A load must wait for a masked store that it overlaps, so all loads come first.
  if (p.beta != 0) {
#pragma GCC unroll 24
    for (size_t t = 0; t < kRows * kWidth; ++t)
      sums[t] =
          hn::MulAdd(hn::Set(d, p.beta), load(c + t / kWidth * p.c_stride, t % kWidth), sums[t]);
  }
#pragma GCC unroll 24
  for (size_t t = 0; t < kRows * kWidth; ++t) {
    T* place = c + t / kWidth * p.c_stride + t % kWidth * lanes;
    if (fetches && t % kWidth * lanes * sizeof(T) % 64 == 0)
      __builtin_prefetch(place + 2 * p.c_next);
    if (kMasks && t % kWidth == kWidth - 1 && last < lanes) {
      hn::BlendedStore(sums[t], mask, d, place);
    } else {
      hn::StoreU(sums[t], d, place);
    }
  }
}

// The same tile of each product. Working out a tile's addresses takes as long as several steps, so
// neighbouring tiles of a single product are also passed as so many products.
template <size_t kRows, size_t kWidth, class D, class T>
HWY_NOINLINE void multiply_tiles(D d, const Products<T>& given, const T* a, const T* b, T* c,
                                 size_t last) {
  const Products<T> p = given;
  for (size_t i = 0; i < p.count; ++i, a += p.a_next, b += p.b_next, c += p.c_next)
    multiply_tile<kRows, kWidth>(d, p, a, b, c, last);
}

// Less than a vector, by narrower and narrower ones.
template <size_t kRows, size_t kCount, class T>
HWY_INLINE void multiply_edge(size_t n, const Products<T>& p, const T* a, const T* b, T* c) {
  if constexpr (kCount > 0) {
    if ((n & kCount) != 0) multiply_tiles<kRows, 1>(hn::CappedTag<T, kCount>(), p, a, b, c, kCount);
    multiply_edge<kRows, kCount / 2>(n, p, a, b + (n & kCount), c + (n & kCount));
  }
}

template <size_t kRows, class T>
void multiply_band(size_t n, const Products<T>& p, const T* a, const T* b, T* c) {
  constexpr hn::ScalableTag<T> d;
  constexpr size_t lanes = kLanes<T>;
  // Even with a mask, a whole vector takes longer than half of one.
  if constexpr (kMasks) {
    if (n <= lanes / 2)
      return multiply_tiles<kRows, 1>(hn::CappedTag<T, lanes / 2>(), p, a, b, c, n);
  }
  size_t j = 0, left = (n + (kMasks ? lanes - 1 : 0)) / lanes;
  if (p.count == 1 && left > 4) {
    Products<T> across = p;
    across.count = (left - 2) / 3;
    across.a_next = 0;
    across.b_next = across.c_next = 3 * lanes;
    multiply_tiles<kRows, 3>(d, across, a, b, c, lanes);
    left -= 3 * across.count;
    j = 3 * lanes * across.count;
  }
  while (left > 0) {
    const size_t width = left == 4 ? 2 : std::min<size_t>(left, 3);
    const size_t last = std::min(lanes, n - j - (width - 1) * lanes);
    if (width == 3) multiply_tiles<kRows, 3>(d, p, a, b + j, c + j, last);
    if (width == 2) multiply_tiles<kRows, 2>(d, p, a, b + j, c + j, last);
    if (width == 1) multiply_tiles<kRows, 1>(d, p, a, b + j, c + j, last);
    left -= width;
    j += width * lanes;
  }
  if constexpr (!kMasks) multiply_edge<kRows, lanes / 2>(n - j, p, a, b + j, c + j);
}

template <class T>
void multiply_all(size_t m, size_t n, const Products<T>& p, const T* a, const T* b, T* c) {
  const size_t a_row = p.a_row, c_stride = p.c_stride;
  size_t i = 0;
  if (p.count == 1 && n <= 4 * kLanes<T>) {
    Products<T> down = p;
    down.a_next = kTileRows * a_row;
    down.b_next = 0;
    down.c_next = kTileRows * c_stride;
    // The bands stay in the first cache until their last tile.
    const size_t most = 1 + (16384 / (kTileRows * sizeof(T)) >> std::bit_width(p.k + n));
    for (; i + kTileRows <= m; i += kTileRows * down.count) {
      down.count = std::min(most, (m - i) / kTileRows);
      multiply_band<kTileRows>(n, down, a + i * a_row, b, c + i * c_stride);
    }
  }
  for (Products<T> band = p; i + kTileRows <= m; i += kTileRows) {
    // Each band fetches another third of the next block, so that memory is busy during all of them.
    if (p.b_below != 0) band.b_below = p.b_below + i / kTileRows % 3 * kLanes<T>;
    multiply_band<kTileRows>(n, band, a + i * a_row, b, c + i * c_stride);
  }
  for (; i + 4 <= m; i += 4) multiply_band<4>(n, p, a + i * a_row, b, c + i * c_stride);
  if (m - i == 3) multiply_band<3>(n, p, a + i * a_row, b, c + i * c_stride);
  if (m - i == 2) multiply_band<2>(n, p, a + i * a_row, b, c + i * c_stride);
  if (m - i == 1) multiply_band<1>(n, p, a + i * a_row, b, c + i * c_stride);
}

template <class T>
void multiply(size_t m, size_t n, size_t k, T alpha, const T* a, size_t a_row, size_t a_col,
              const T* b, size_t b_stride, T beta, T* c, size_t c_stride) {
  multiply_all<T>(m, n, {k, alpha, a_row, a_col, b_stride, beta, c_stride}, a, b, c);
}

template <class T>
void transpose(size_t rows, size_t cols, const T* from, size_t from_stride, T* to,
               size_t to_stride) {
  if constexpr (std::is_same_v<T, double>) {
    blas::HWY_NAMESPACE::transpose_block(rows, cols, from, from_stride, to, to_stride);
  } else {
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr hn::FixedTag<T, 4> quad;
    // The last square of each band overlaps the one before it.
    for (; i + 4 <= rows && cols >= 4; i += 4) {
      for (size_t next = 0; next < cols; next += 4) {
        const size_t j = std::min(next, cols - 4);
        const auto row = [&](size_t t)
                             HWY_ATTR { return hn::LoadU(quad, from + (i + t) * from_stride + j); };
        const auto put = [&](size_t t, auto even, auto odd) HWY_ATTR {
          hn::StoreU(hn::InterleaveLower(quad, even, odd), quad, to + (j + t) * to_stride + i);
          hn::StoreU(hn::InterleaveUpper(quad, even, odd), quad, to + (j + t + 1) * to_stride + i);
        };
        const auto r0 = row(0), r1 = row(1), r2 = row(2), r3 = row(3);
        put(0, hn::InterleaveLower(quad, r0, r2), hn::InterleaveLower(quad, r1, r3));
        put(2, hn::InterleaveUpper(quad, r0, r2), hn::InterleaveUpper(quad, r1, r3));
      }
    }
#endif
    for (; i < rows; ++i) {
      for (size_t j = 0; j < cols; ++j) to[j * to_stride + i] = from[i * from_stride + j];
    }
  }
}

#if HWY_TARGET <= HWY_AVX2

// A vector consists of blocks of 16 bytes. In a packed one, each block is from another row of Y.
template <class T>
constexpr size_t kBlock = 16 / sizeof(T);
constexpr size_t kBlocks = kLanes<uint8_t> / 16;

template <class T>
size_t steps_for(size_t depth) {
  return (depth + kBlock<T> - 1) / kBlock<T>;
}

template <class T>
void pack(size_t cols, size_t depth, const T* y, size_t y_row, size_t y_col, T* packed) {
  const size_t length = steps_for<T>(depth) * kLanes<T>;
  std::fill_n(packed, (cols + kBlocks - 1) / kBlocks * length, T{0});
  for (size_t j = 0; j < cols; ++j, y += y_row) {
    T* to = packed + j / kBlocks * length + j % kBlocks * kBlock<T>;
    size_t p = 0;
    for (; y_col == 1 && p + kBlock<T> <= depth; p += kBlock<T>)
      hwy::CopyBytes<16>(y + p, to + p * kBlocks);
    for (; p < depth; ++p) to[p / kBlock<T> * kLanes<T> + p % kBlock<T>] = y[p * y_col];
  }
}

// In each block, lane r becomes the sum of that block of sums[r·step].
template <class D, class V>
HWY_INLINE V sum_blocks(D d, const V* sums, size_t step) {
  const auto fold = [](auto tag, auto a, auto b) HWY_ATTR {
    return hn::InterleaveLower(tag, a, b) + hn::InterleaveUpper(tag, a, b);
  };
  if constexpr (kBlock<hn::TFromD<D>> == 2) {
    return fold(d, sums[0], sums[step]);
  } else {
    return fold(d, fold(d, sums[0], sums[2 * step]), fold(d, sums[step], sums[3 * step]));
  }
}

// The products of kTileRows rows with kWidth packed vectors. Meanwhile it fetches the rows that
// lie `ahead` entries further on.
template <size_t kWidth, class T>
HWY_NOINLINE void multiply_row_tile(const T* const* rows, size_t ahead, size_t depth,
                                    const T* packed, T* out) {
  constexpr hn::ScalableTag<T> d;
  const size_t length = steps_for<T>(depth) * kLanes<T>;
  hn::Vec<decltype(d)> sums[kTileRows * kWidth];
#pragma GCC unroll 24
  for (auto& sum : sums) sum = hn::Zero(d);
  const auto step = [&](const auto& block_of) HWY_ATTR __attribute__((always_inline)) {
#pragma GCC unroll 24
    for (size_t t = 0; t < kTileRows * kWidth; ++t) {
      sums[t] = hn::MulAdd(hn::LoadDup128(d, block_of(t / kWidth)),
                           hn::Load(d, packed + t % kWidth * length), sums[t]);
    }
    packed += kLanes<T>;
  };
  size_t p = 0;
  for (size_t next = 0; p + kBlock<T> <= depth; p += kBlock<T>, next = (next + 1) % 4) {
    for (size_t r = next; r < kTileRows; r += 4) __builtin_prefetch(rows[r] + p + ahead, 0, 2);
    step([&](size_t r) { return rows[r] + p; });
  }
  if (p < depth) {
    T rest[kTileRows][kBlock<T>];
#pragma GCC unroll 1
    for (size_t t = 0; t < kTileRows * kBlock<T>; ++t) {
      const size_t r = t / kBlock<T>, j = t % kBlock<T>;
      rest[r][j] = p + j < depth ? rows[r][p + j] : 0;
    }
    step([&](size_t r) { return rest[r]; });
  }
#pragma GCC unroll 12
  for (size_t t = 0; t < kWidth * kTileRows; t += kBlock<T>)
    hn::Store(sum_blocks(d, sums + t % kTileRows * kWidth + t / kTileRows, kWidth), d,
              out + t * kBlocks);
}

// Adds a tile in the layout that `multiply_row_tile` leaves to C.
template <class T>
HWY_INLINE void store_row_tile(const RowProducts<T>& p, size_t rows, size_t cols, const T* tile,
                               T* c) {
  constexpr hn::FixedTag<T, kBlock<T>> block;
  for (size_t j = 0; j < cols; ++j, c += p.c_col) {
    const T* sums = tile + j / kBlocks * kBlocks * kTileRows + j % kBlocks * kBlock<T>;
    if (p.c_row == 1 && rows == kTileRows) {
      for (size_t r = 0; r < kTileRows; r += kBlock<T>) {
        const auto value = hn::Set(block, p.alpha) * hn::Load(block, sums + r * kBlocks);
        hn::StoreU(p.beta == 0 ? value : value + hn::Set(block, p.beta) * hn::LoadU(block, c + r),
                   block, c + r);
      }
      continue;
    }
    for (size_t r = 0; r < rows; ++r) {
      const T value = p.alpha * sums[r / kBlock<T> * kLanes<T> + r % kBlock<T>];
      c[r * p.c_row] = p.beta == 0 ? value : value + p.beta * c[r * p.c_row];
    }
  }
}

template <class T>
void multiply_rows(const RowProducts<T>& product) {
  const RowProducts<T> p = product;
  const size_t vectors = (p.cols + kBlocks - 1) / kBlocks;
  // The rows that are fetched lie at least 4 KB ahead.
  const size_t ahead = kTileRows * p.x_stride * (1 + 4096 / (kTileRows * sizeof(T) * p.depth + 1));
  for (size_t i = 0; i < p.rows; i += kTileRows) {
    const T* rows[kTileRows];
    for (size_t r = 0; r < kTileRows; ++r) rows[r] = p.x + std::min(i + r, p.rows - 1) * p.x_stride;
    for (size_t v = 0, width = 0; v < vectors; v += width) {
      width = vectors - v == 4 ? 2 : std::min<size_t>(vectors - v, 3);
      HWY_ALIGN T tile[3 * kBlocks * kTileRows];
      const auto kernel = width == 3   ? multiply_row_tile<3, T>
                          : width == 2 ? multiply_row_tile<2, T>
                                       : multiply_row_tile<1, T>;
      kernel(rows, ahead, p.depth, p.packed + v * steps_for<T>(p.depth) * kLanes<T>, tile);
      store_row_tile(p, std::min(kTileRows, p.rows - i),
                     std::min(width * kBlocks, p.cols - v * kBlocks), tile,
                     p.c + i * p.c_row + v * kBlocks * p.c_col);
    }
  }
}

// Lane r of the result is the sum of the lanes of sums[r].
template <class D, class V>
HWY_INLINE V sum_each(D d, const V* sums) {
  constexpr size_t kRows = kBlock<hn::TFromD<D>>;
  const auto half = [&](const V* first) HWY_ATTR {
    const V a = sum_blocks(d, first, 1);
    if constexpr (kBlocks == 2) return a;
    const V b = sum_blocks(d, first + kRows, 1);
    return hn::OddEvenBlocks(b, a) + hn::SwapAdjacentBlocks(hn::OddEvenBlocks(a, b));
  };
  const V lower = half(sums), upper = half(sums + kBlocks / 2 * kRows);
  return hn::ConcatLowerLower(d, upper, lower) + hn::ConcatUpperUpper(d, upper, lower);
}

template <class T>
void times_vector(size_t m, size_t k, T alpha, const T* a, size_t stride, const T* x, T beta,
                  T* y) {
  constexpr hn::ScalableTag<T> d;
  constexpr size_t lanes = kLanes<T>;
  for (size_t i = 0; i < m; i += lanes) {
    const size_t count = std::min(lanes, m - i);
    hn::Vec<decltype(d)> sums[lanes];
#pragma GCC unroll 16
    for (auto& sum : sums) sum = hn::Zero(d);
    for (size_t p = 0; p < k; p += lanes) {
      const auto mask = hn::FirstN(d, std::min(lanes, k - p));
      const auto part = hn::MaskedLoad(mask, d, x + p);
      const T* row = a + i * stride + p;
#pragma GCC unroll 16
      for (size_t r = 0; r < lanes; row += ++r < count ? stride : 0) {
        sums[r] = hn::MulAdd(hn::MaskedLoad(mask, d, row), part, sums[r]);
        __builtin_prefetch(row + 2 * lanes * stride);
      }
    }
    const auto mask = hn::FirstN(d, count);
    auto value = hn::Set(d, alpha) * sum_each(d, sums);
    if (beta != 0) value = hn::MulAdd(hn::Set(d, beta), hn::MaskedLoad(mask, d, y + i), value);
    count == lanes ? hn::StoreU(value, d, y + i) : hn::BlendedStore(value, mask, d, y + i);
  }
}

template <class T>
constexpr ProductKernels<T> kProductKernels{kLanes<T>,        multiply_all<T>, multiply<T>, pack<T>,
                                            multiply_rows<T>, times_vector<T>, transpose<T>};

#else

template <class T>
constexpr ProductKernels<T> kProductKernels{kLanes<T>, multiply_all<T>, multiply<T>, nullptr,
                                            nullptr,   nullptr,         transpose<T>};

#endif

std::pair<const ProductKernels<float>*, const ProductKernels<double>*> product_tables() {
  return {&kProductKernels<float>, &kProductKernels<double>};
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(product_tables);

template <class T>
const ProductKernels<T>& product_kernels() {
  static const auto* const table =
      std::get<const ProductKernels<T>*>(HWY_DYNAMIC_DISPATCH(product_tables)());
  return *table;
}

template const ProductKernels<float>& product_kernels();
template const ProductKernels<double>& product_kernels();

}  // namespace corvec::matrix
#endif
