#include "runtime/blas/trapezoids.h"

#include "runtime/blas/tiles.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/blas/trapezoids.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "runtime/blas/gemv-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::blas::HWY_NAMESPACE {

// Short columns would leave wider vectors mostly empty, and long ones wait for memory.
constexpr hn::CappedTag<double, 4> d;
constexpr size_t kGroup = 8;

HWY_INLINE void subtract(size_t m, size_t n, const double* a, size_t stride, bool transposed,
                         const double* x, double* y) {
  if (m == 0 || n == 0) return;
  transposed ? add_dots<kGroup>(d, n, m, -1.0, a, stride, x, y)
             : add_columns<kGroup>(d, m, n, -1.0, a, stride, x, y);
}

void subtract_kernel(size_t m, size_t n, const double* a, size_t stride, bool transposed,
                     const double* x, double* y) {
  subtract(m, n, a, stride, transposed, x, y);
}

// Entry (i, j) of the triangle is t[i·down + j·across].
template <bool kForwards>
HWY_INLINE void solve_group(size_t n, const double* t, size_t down, size_t across, bool is_unit,
                            double* x) {
#pragma GCC unroll 8
  for (size_t step = 0; step < n; ++step) {
    const size_t i = kForwards ? step : n - 1 - step;
    double value = x[i];
#pragma GCC unroll 8
    for (size_t known = 0; known < step; ++known) {
      const size_t j = kForwards ? known : n - 1 - known;
      value -= t[i * down + j * across] * x[j];
    }
    x[i] = is_unit ? value : value / t[i * (down + across)];
  }
}

template <bool kIsLower, bool kTransposed>
void solve_by_groups(const double* a, size_t stride, bool is_unit, size_t order, size_t count,
                     double* x) {
  constexpr bool kForwards = kIsLower != kTransposed;
  const size_t down = kTransposed ? stride : 1, across = kTransposed ? 1 : stride;
  if (!kIsLower && !kTransposed)
    subtract(count, order - count, a + count * stride, stride, false, x + count, x);
  for (size_t done = 0; done < count; done += kGroup) {
    const size_t n = std::min(kGroup, count - done), first = kForwards ? done : count - done - n;
    // The group's columns, beyond its own triangle.
    const size_t from = kIsLower ? first + n : 0, length = kIsLower ? order - from : first;
    const double *columns = a + first * stride + from, *corner = a + first * (stride + 1);
    if (kTransposed) subtract(n, length, columns, stride, true, x + from, x + first);
    if (n == kGroup) {
      solve_group<kForwards>(kGroup, corner, down, across, is_unit, x + first);
    } else {
      solve_group<kForwards>(n % kGroup, corner, down, across, is_unit, x + first);
    }
    if (!kTransposed) subtract(length, n, columns, stride, false, x + first, x + from);
  }
  if (!kIsLower && kTransposed)
    subtract(order - count, count, a + count * stride, stride, true, x, x + count);
}

void trapezoid_kernel(const Triangle& a, size_t order, size_t count, double* x) {
  const auto solve =
      a.half == Half::lower
          ? (a.block.transposed ? solve_by_groups<true, true> : solve_by_groups<true, false>)
          : (a.block.transposed ? solve_by_groups<false, true> : solve_by_groups<false, false>);
  solve(a.block.data, a.block.stride, a.diagonal == Diagonal::unit, order, count, x);
}

}  // namespace corvec::blas::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::blas {

HWY_EXPORT(subtract_kernel);
HWY_EXPORT(trapezoid_kernel);

void subtract_times(size_t m, size_t n, In a, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(subtract_kernel)(m, n, a.data, a.stride, a.transposed, x, y);
}

void solve_trapezoid(Triangle a, size_t order, size_t count, double* x) {
  HWY_DYNAMIC_DISPATCH(trapezoid_kernel)(a, order, count, x);
}

// A large triangle is halved, so that threads can share the product between the halves.
void trsv(Triangle a, size_t n, double* x) {
  if (n <= 256) return solve_trapezoid(a, n, n, x);
  struct Range {
    size_t begin, size;
  } known{0, n / 16 * 8}, rest{known.size, n - known.size};
  if (!a.acts_as_lower()) std::swap(known, rest);
  trsv({a.block.at(known.begin, known.begin), a.half, a.diagonal}, known.size, x + known.begin);
  // Reading an entry from memory takes as long as some sixteen operations.
  for_parts({rest.size, threads_for(4.0 * n * n)}, [&](size_t begin, size_t size) {
    subtract_times(size, known.size, a.block.at(rest.begin + begin, known.begin), x + known.begin,
                   x + rest.begin + begin);
  });
  trsv({a.block.at(rest.begin, rest.begin), a.half, a.diagonal}, rest.size, x + rest.begin);
}

}  // namespace corvec::blas
#endif
