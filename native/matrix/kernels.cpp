#include "matrix/kernels.h"

#include <algorithm>
#include <cmath>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

struct Product {
  size_t k;
  double alpha;
  size_t a_row;
  size_t a_col;
  size_t b_stride;
  double beta;
  size_t c_stride;
};

// A tile of kRows rows and kWidth vectors, held in registers.
template <size_t kRows, size_t kWidth, class D>
HWY_INLINE void multiply_tile(D tag, const Product& p, const double* a, const double* b,
                              double* c) {
  constexpr size_t lanes = hn::MaxLanes(D());
  hn::Vec<D> sums[kRows * kWidth];
#pragma GCC unroll 16
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (size_t step = 0; step < p.k; ++step, a += p.a_col, b += p.b_stride) {
#pragma GCC unroll 16
    for (size_t t = 0; t < kRows * kWidth; ++t) {
      sums[t] = hn::MulAdd(hn::Set(tag, a[t / kWidth * p.a_row]),
                           hn::LoadU(tag, b + t % kWidth * lanes), sums[t]);
    }
  }
#pragma GCC unroll 16
  for (size_t t = 0; t < kRows * kWidth; ++t) {
    double* place = c + t / kWidth * p.c_stride + t % kWidth * lanes;
    auto value = hn::Mul(hn::Set(tag, p.alpha), sums[t]);
    if (p.beta != 0) value = hn::MulAdd(hn::Set(tag, p.beta), hn::LoadU(tag, place), value);
    hn::StoreU(value, tag, place);
  }
}

#if HWY_TARGET <= HWY_AVX3
// The same for less than a vector.
template <size_t kRows>
HWY_INLINE void multiply_edge(size_t n, const Product& p, const double* a, const double* b,
                              double* c) {
  const auto mask = hn::FirstN(d, n);
  hn::Vec<decltype(d)> sums[kRows];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (size_t step = 0; step < p.k; ++step, a += p.a_col, b += p.b_stride) {
    const auto row = hn::MaskedLoad(mask, d, b);
#pragma GCC unroll 4
    for (size_t t = 0; t < kRows; ++t)
      sums[t] = hn::MulAdd(hn::Set(d, a[t * p.a_row]), row, sums[t]);
  }
  // A load must wait for a masked store that it overlaps, so all loads come first.
#pragma GCC unroll 4
  for (size_t t = 0; t < kRows; ++t) {
    sums[t] = hn::Mul(hn::Set(d, p.alpha), sums[t]);
    if (p.beta != 0)
      sums[t] =
          hn::MulAdd(hn::Set(d, p.beta), hn::MaskedLoad(mask, d, c + t * p.c_stride), sums[t]);
  }
#pragma GCC unroll 4
  for (size_t t = 0; t < kRows; ++t) hn::BlendedStore(sums[t], mask, d, c + t * p.c_stride);
}
#endif

template <size_t kRows>
HWY_INLINE void multiply_rows(size_t n, const Product p, const double* a, const double* b,
                              double* c) {
  size_t j = 0;
  for (; j + 3 * kLanes <= n && j + 4 * kLanes != n; j += 3 * kLanes) {
    multiply_tile<kRows, 3>(d, p, a, b + j, c + j);
  }
  for (; j + 2 * kLanes <= n; j += 2 * kLanes) multiply_tile<kRows, 2>(d, p, a, b + j, c + j);
  for (; j + kLanes <= n; j += kLanes) multiply_tile<kRows, 1>(d, p, a, b + j, c + j);
#if HWY_TARGET <= HWY_AVX3
  if (j < n) multiply_edge<kRows>(n - j, p, a, b + j, c + j);
#else
  constexpr hn::CappedTag<double, 2> pair;
  for (; j + hn::MaxLanes(pair) <= n; j += hn::MaxLanes(pair)) {
    multiply_tile<kRows, 1>(pair, p, a, b + j, c + j);
  }
  if (j < n) multiply_tile<kRows, 1>(hn::CappedTag<double, 1>(), p, a, b + j, c + j);
#endif
}

void multiply(size_t m, size_t n, size_t k, double alpha, const double* a, size_t a_row,
              size_t a_col, const double* b, size_t b_stride, double beta, double* c,
              size_t c_stride) {
  const Product p{k, alpha, a_row, a_col, b_stride, beta, c_stride};
  size_t i = 0;
  for (; i + 4 <= m; i += 4) multiply_rows<4>(n, p, a + i * a_row, b, c + i * c_stride);
  for (; i + 2 <= m; i += 2) multiply_rows<2>(n, p, a + i * a_row, b, c + i * c_stride);
  if (i < m) multiply_rows<1>(n, p, a + i * a_row, b, c + i * c_stride);
}

// Each entry is loaded once, and serves both its row and its column.
template <size_t kWidth>
HWY_INLINE void add_columns(const LowerTriangle& s, size_t j, const double* x, double* y) {
  const size_t n = s.n;
  const double* columns[kWidth];
  hn::Vec<decltype(d)> dots[kWidth];
  hn::Vec<decltype(d)> factors[kWidth];
  for (size_t t = 0; t < kWidth; ++t) {
    columns[t] = s.column(j + t);
    dots[t] = hn::Zero(d);
    factors[t] = hn::Set(d, x[j + t]);
  }
  const size_t first = j + kWidth + (n - j - kWidth) % kLanes;
  for (size_t i = first; i < n; i += kLanes) {
    const auto xs = hn::LoadU(d, x + i);
    auto ys = hn::LoadU(d, y + i);
#pragma GCC unroll 8
    for (size_t t = 0; t < kWidth; ++t) {
      const auto entries = hn::LoadU(d, columns[t] + i);
      ys = hn::MulAdd(entries, factors[t], ys);
      dots[t] = hn::MulAdd(entries, xs, dots[t]);
    }
    hn::StoreU(ys, d, y + i);
  }
  for (size_t t = 0; t < kWidth; ++t) {
    const double* column = columns[t];
    double sum = hn::GetLane(hn::SumOfLanes(d, dots[t])) + column[j + t] * x[j + t];
    for (size_t i = j + t + 1; i < first; ++i) {
      sum += column[i] * x[i];
      y[i] += column[i] * x[j + t];
    }
    y[j + t] += sum;
  }
}

void add_symmetric_product(const LowerTriangle& s, size_t begin, size_t end, const double* x,
                           double* y) {
  size_t j = begin;
  for (; j + 4 <= end; j += 4) add_columns<4>(s, j, x, y);
  for (; j < end; ++j) add_columns<1>(s, j, x, y);
}

// Takes the dot products of kNew columns from j on, while the kOld before them, which are still in
// the cache, are added to the sum.
template <size_t kOld, size_t kNew>
HWY_INLINE void sweep_columns(const Reflected& c, size_t j, double* y, double* row, double* sum) {
  const double *fresh = c.a + j * c.stride, *old = fresh - kOld * c.stride, *u = c.u;
  const size_t stride = c.stride, rows = c.rows;
  hn::Vec<decltype(d)> dots[kNew + 1], factors[kOld + 1];
  for (size_t t = 0; t != kNew; ++t) dots[t] = hn::Zero(d);
  for (size_t t = 0; t != kOld; ++t) factors[t] = hn::Set(d, row[j - kOld + t]);
  size_t i = 0;
  for (; i + kLanes <= rows; i += kLanes) {
    const auto us = hn::LoadU(d, u + i);
    auto sums = hn::LoadU(d, sum + i);
#pragma GCC unroll 4
    for (size_t t = 0; t != kNew; ++t)
      dots[t] = hn::MulAdd(hn::LoadU(d, fresh + t * stride + i), us, dots[t]);
#pragma GCC unroll 4
    for (size_t t = 0; t != kOld; ++t)
      sums = hn::MulAdd(hn::LoadU(d, old + t * stride + i), factors[t], sums);
    hn::StoreU(sums, d, sum + i);
  }
  for (size_t t = 0; t != kOld; ++t) {
    for (size_t p = i; p < rows; ++p) sum[p] += row[j - kOld + t] * old[t * stride + p];
  }
  for (size_t t = 0; t != kNew; ++t) {
    double dot = hn::GetLane(hn::SumOfLanes(d, dots[t]));
    for (size_t p = i; p < rows; ++p) dot += fresh[t * stride + p] * u[p];
    y[j + t] = c.tau * (dot - y[j + t]);
    row[j + t] += fresh[t * stride] - y[j + t];
  }
}

void reflect_and_combine(const Reflected& columns, double* y, double* row, double* sum) {
  size_t j = 0;
  if (columns.cols >= 4) {
    sweep_columns<0, 4>(columns, 0, y, row, sum);
    for (j = 4; j + 4 <= columns.cols; j += 4) sweep_columns<4, 4>(columns, j, y, row, sum);
    sweep_columns<4, 0>(columns, j, y, row, sum);
  }
  for (; j < columns.cols; ++j) {
    sweep_columns<0, 1>(columns, j, y, row, sum);
    sweep_columns<1, 0>(columns, j + 1, y, row, sum);
  }
}

double largest(size_t n, const double* x) {
  hn::Vec<decltype(d)> most[2] = {hn::Zero(d), hn::Zero(d)};
  size_t i = 0;
  for (; i + 2 * kLanes <= n; i += 2 * kLanes) {
    for (size_t t = 0; t < 2; ++t) {
      const auto size = hn::Abs(hn::LoadU(d, x + i + t * kLanes));
      most[t] = hn::IfThenElse(hn::Gt(size, most[t]), size, most[t]);
    }
  }
  double result = hn::GetLane(hn::MaxOfLanes(d, hn::Max(most[0], most[1])));
  for (; i < n; ++i) result = std::max(result, std::abs(x[i]));
  return result;
}

Kernels kernel_table() {
  return {multiply, add_symmetric_product, reflect_and_combine,
          blas::HWY_NAMESPACE::transpose_block, largest};
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(kernel_table);

const Kernels& kernels() {
  static const Kernels table = HWY_DYNAMIC_DISPATCH(kernel_table)();
  return table;
}

}  // namespace corvec::matrix
#endif
