#include "matrix/kernels.h"

#include <algorithm>
#include <cmath>

#include "matrix/product_kernels.h"
#include "runtime/blas/routines.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/gemv-inl.h"
#include "runtime/blas/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

// Each entry is loaded once, and serves both its row and its column. The rows from j on fill whole
// vectors, of which the first holds the columns' diagonal.
HWY_INLINE void add_column_square(const LowerTriangle& s, size_t j, const double* x, double* y) {
  const size_t n = s.n;
  const double* columns[kLanes];
  hn::Vec<decltype(d)> dots[kLanes], factors[kLanes];
  const auto own = hn::LoadU(d, x + j);
  auto top = hn::LoadU(d, y + j);
#pragma GCC unroll 8
  for (size_t t = 0; t < kLanes; ++t) {
    columns[t] = s.column(j + t);
    factors[t] = hn::Set(d, x[j + t]);
    const auto entries = hn::LoadU(d, columns[t] + j);
    top = hn::IfThenElse(hn::FirstN(d, t), top, hn::MulAdd(entries, factors[t], top));
    dots[t] = hn::IfThenZeroElse(hn::FirstN(d, t + 1), hn::Mul(entries, own));
  }
  for (size_t i = j + kLanes; i < n; i += kLanes) {
    const auto xs = hn::LoadU(d, x + i);
    auto ys = hn::LoadU(d, y + i);
#pragma GCC unroll 8
    for (size_t t = 0; t < kLanes; ++t) {
      const auto entries = hn::LoadU(d, columns[t] + i);
      ys = hn::MulAdd(entries, factors[t], ys);
      dots[t] = hn::MulAdd(entries, xs, dots[t]);
    }
    hn::StoreU(ys, d, y + i);
  }
  hn::StoreU(top, d, y + j);
#pragma GCC unroll 8
  for (size_t t = 0; t < kLanes; ++t) y[j + t] += hn::GetLane(hn::SumOfLanes(d, dots[t]));
}

void add_symmetric_product(const LowerTriangle& s, size_t begin, size_t end, const double* x,
                           double* y, Sweep sweep) {
  const auto add_column = [&](size_t j) {
    const double* column = s.column(j) + j;
    y[j] += blas::dot(s.n - j, column, x + j);
    blas::HWY_NAMESPACE::add_column_group<1>(d, s.n - j - 1, 1.0, column + 1, 0, x + j, y + j + 1);
  };
  for (; begin < end && (s.n - begin) % kLanes != 0; ++begin) add_column(begin);
  while ((end - begin) % kLanes != 0) add_column(--end);
  for (size_t done = 0; done < end - begin; done += kLanes)
    add_column_square(s, sweep == Sweep::forwards ? begin + done : end - kLanes - done, x, y);
}

// Takes the dot products of kNew columns from j on, while the kOld from `before` on, which are
// still in the cache, are added to the sum.
template <size_t kOld, size_t kNew>
HWY_INLINE void sweep_columns(const Reflected& c, size_t j, size_t before, double* y, double* row,
                              double* sum) {
  const double *fresh = c.a + j * c.stride, *old = c.a + before * c.stride, *u = c.u;
  const size_t stride = c.stride, rows = c.rows;
  hn::Vec<decltype(d)> dots[kNew + 1], factors[kOld + 1];
  for (size_t t = 0; t != kNew; ++t) dots[t] = hn::Zero(d);
  for (size_t t = 0; t != kOld; ++t) factors[t] = hn::Set(d, row[before + t]);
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
    for (size_t p = i; p < rows; ++p) sum[p] += row[before + t] * old[t * stride + p];
  }
  for (size_t t = 0; t != kNew; ++t) {
    double dot = hn::GetLane(hn::SumOfLanes(d, dots[t]));
    for (size_t p = i; p < rows; ++p) dot += fresh[t * stride + p] * u[p];
    y[j + t] = c.tau * (dot - y[j + t]);
    row[j + t] += fresh[t * stride] - y[j + t];
  }
}

void reflect_and_combine(const Reflected& columns, double* y, double* row, double* sum,
                         Sweep sweep) {
  const size_t groups = columns.cols / 4;
  const auto at = [&](size_t step) {
    return 4 * (sweep == Sweep::forwards ? step : groups - 1 - step);
  };
  if (groups > 0) {
    sweep_columns<0, 4>(columns, at(0), 0, y, row, sum);
    for (size_t step = 1; step < groups; ++step)
      sweep_columns<4, 4>(columns, at(step), at(step - 1), y, row, sum);
    sweep_columns<4, 0>(columns, 0, at(groups - 1), y, row, sum);
  }
  for (size_t j = 4 * groups; j < columns.cols; ++j) {
    sweep_columns<0, 1>(columns, j, 0, y, row, sum);
    sweep_columns<1, 0>(columns, 0, j, y, row, sum);
  }
}

void divide_below(size_t m, double* triangle, size_t stride) {
  constexpr size_t kWidth = 4;
  double t[kWidth][kWidth];
  for (size_t j = 0; j < kWidth; ++j) {
    for (size_t p = 0; p < j; ++p) t[j][p] = triangle[p * stride + j];
    t[j][j] = 1 / triangle[j * stride + j];
  }
  const auto divide = [&](auto tag, double* row) HWY_ATTR {
    decltype(hn::Zero(tag)) x[kWidth];
#pragma GCC unroll 4
    for (size_t j = 0; j < kWidth; ++j) {
      x[j] = hn::LoadU(tag, row + j * stride);
      for (size_t p = 0; p < j; ++p) x[j] = hn::NegMulAdd(hn::Set(tag, t[j][p]), x[p], x[j]);
      hn::StoreU(x[j] = hn::Mul(x[j], hn::Set(tag, t[j][j])), tag, row + j * stride);
    }
  };
  size_t i = 0;
  for (; i + kLanes <= m; i += kLanes) divide(d, triangle + kWidth + i);
  for (; i < m; ++i) divide(hn::CappedTag<double, 1>(), triangle + kWidth + i);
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
  return {product_kernels<double>().multiply,
          add_symmetric_product,
          reflect_and_combine,
          divide_below,
          blas::HWY_NAMESPACE::transpose_block,
          largest};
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
