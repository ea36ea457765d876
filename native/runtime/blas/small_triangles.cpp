// OpenBLAS solves with a triangle at a fraction of its speed for products. Here a strip of lines
// lies along the vectors' lanes, which makes substitution a product in registers.
#include "runtime/blas/small_triangles.h"

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/blas/small_triangles.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);
constexpr size_t kGroup = 4;  // unknowns that are found together
constexpr size_t kStrip = 3 * kLanes;

// Lists the coefficients in the order of their use, for a lower triangle that is padded to whole
// groups. The diagonal holds reciprocals.
void pack(size_t order, const double* t, ptrdiff_t down, ptrdiff_t across, bool is_unit,
          double* to) {
  const auto n = static_cast<ptrdiff_t>(order), group = static_cast<ptrdiff_t>(kGroup);
  for (ptrdiff_t first = 0; first < n; first += group) {
    for (ptrdiff_t p = 0; p < first + group; ++p) {
      const bool is_whole = p < first && first + group <= n;
      for (ptrdiff_t i = first; i < first + group; ++i) {
        if (is_whole || (p < i && i < n)) {
          *to++ = t[i * down + p * across];
        } else {
          *to++ = p == i && i < n && !is_unit ? 1 / t[i * (down + across)] : 1;
        }
      }
    }
  }
}

// Unknown i of each line is in x[i·step …].
template <size_t kWidth>
void solve_strip(size_t order, const double* t, double* x, ptrdiff_t step) {
  for (size_t first = 0; first < order; first += kGroup) {
    const auto at = [&](size_t i, size_t w) {
      return x + static_cast<ptrdiff_t>(i) * step + w * kLanes;
    };
    hn::Vec<decltype(d)> sums[kGroup * kWidth];
#pragma GCC unroll 12
    for (size_t s = 0; s < kGroup * kWidth; ++s)
      sums[s] = hn::LoadU(d, at(std::min(first + s / kWidth, order - 1), s % kWidth));
    for (size_t p = 0; p < first; ++p, t += kGroup) {
#pragma GCC unroll 12
      for (size_t s = 0; s < kGroup * kWidth; ++s)
        sums[s] =
            hn::NegMulAdd(hn::Set(d, t[s / kWidth]), hn::LoadU(d, at(p, s % kWidth)), sums[s]);
    }
#pragma GCC unroll 4
    for (size_t p = 0; p < kGroup; ++p, t += kGroup) {
      if (first + p == order) return;
#pragma GCC unroll 3
      for (size_t w = 0; w < kWidth; ++w) {
        const auto value = hn::Mul(sums[p * kWidth + w], hn::Set(d, t[p]));
        hn::StoreU(value, d, at(first + p, w));
#pragma GCC unroll 3
        for (size_t i = p + 1; i < kGroup; ++i)
          sums[i * kWidth + w] = hn::NegMulAdd(hn::Set(d, t[i]), value, sums[i * kWidth + w]);
      }
    }
  }
}

void solve_kernel(Side side, Triangle a, size_t order, size_t lines, Out b) {
  const bool is_left = side == Side::left;
  if (!is_left) a = a.t();
  // An upper triangle is a lower one if the unknowns are counted backwards.
  const ptrdiff_t way = a.acts_as_lower() ? 1 : -1,
                  stride = way * static_cast<ptrdiff_t>(a.block.stride);
  const size_t start = way == 1 ? 0 : order - 1;
  double t[kSmallTriangle * (kSmallTriangle + kGroup) / 2];
  pack(order, a.block.at(start, start).data, a.block.transposed ? stride : way,
       a.block.transposed ? way : stride, a.diagonal == Diagonal::unit, t);
  HWY_ALIGN double strip[kSmallTriangle * kStrip];
  for (size_t first = 0; first < lines; first += kStrip) {
    const size_t count = std::min(kStrip, lines - first);
    if (count < kStrip) std::fill_n(strip, order * kStrip, 0.0);
    const auto move = [&](const double* from, size_t from_stride, double* to,
                          size_t to_stride) HWY_ATTR {
      for (size_t i = 0; i < order; ++i, from += from_stride, to += to_stride) {
        if (count < kStrip) std::copy_n(from, count, to);
        for (size_t w = 0; w < kStrip && count == kStrip; w += kLanes)
          hn::StoreU(hn::LoadU(d, from + w), d, to + w);
      }
    };
    is_left ? transpose_block(count, order, b.column(first), b.stride, strip, kStrip)
            : move(b.data + first, b.stride, strip, kStrip);
    (count > kLanes ? solve_strip<3> : solve_strip<1>)(order, t, strip + start * kStrip,
                                                       way * static_cast<ptrdiff_t>(kStrip));
    is_left ? transpose_block(order, count, strip, kStrip, b.column(first), b.stride)
            : move(strip, kStrip, b.data + first, b.stride);
  }
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::blas {

HWY_EXPORT(solve_kernel);

void solve_small_triangle(Side side, Triangle a, size_t order, size_t lines, Out b) {
  HWY_DYNAMIC_DISPATCH(solve_kernel)(side, a, order, lines, b);
}

}  // namespace corvec::blas
#endif
