// Right-looking LU with partial pivoting and look-ahead. Panels are factored recursively, as in
// LAPACK's xGETRF2 (Toledo, 1997).
#include "matrix/elimination.h"

#include "matrix/factors.h"
#include "matrix/panels.h"
#include "matrix/product.h"
#include "runtime/blas/packed_panel.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/elimination.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

struct Peak {
  size_t row;
  double size;
};

// The first of the largest entries in [begin, end). NaN counts as zero.
HWY_INLINE Peak peak_of(const double* column, size_t begin, size_t end) {
  Peak peak{begin, 0};
  size_t i = begin;
  if (end - begin >= 4 * kLanes) {
    auto even = hn::Zero(d), odd = hn::Zero(d);
    for (; i + 2 * kLanes <= end; i += 2 * kLanes) {
      const auto x = hn::Abs(hn::LoadU(d, column + i)),
                 y = hn::Abs(hn::LoadU(d, column + i + kLanes));
      even = hn::IfThenElse(hn::Gt(x, even), x, even);
      odd = hn::IfThenElse(hn::Gt(y, odd), y, odd);
    }
    const auto most = hn::MaxOfLanes(d, hn::Max(even, odd));
    peak.size = hn::GetLane(most);
    for (size_t p = begin; p < i; p += kLanes) {
      const intptr_t lane = hn::FindFirstTrue(d, hn::Eq(hn::Abs(hn::LoadU(d, column + p)), most));
      if (lane < 0) continue;
      peak.row = p + lane;
      break;
    }
  }
  for (; i < end; ++i) {
    if (std::abs(column[i]) > peak.size) peak = {i, std::abs(column[i])};
  }
  return peak;
}

// Scales the entries of column k from row i on, and takes them off the later columns.
template <class D>
HWY_INLINE void sweep_rows(D tag, size_t i, double scale, double* column, const double* above,
                           size_t later, size_t stride) {
  const auto multipliers = hn::Mul(hn::LoadU(tag, column + i), hn::Set(tag, scale));
  hn::StoreU(multipliers, tag, column + i);
  for (size_t j = 1; j <= later; ++j) {
    double* place = column + j * stride + i;
    hn::StoreU(hn::NegMulAdd(multipliers, hn::Set(tag, above[j * stride]), hn::LoadU(tag, place)),
               tag, place);
  }
}

// Works on the columns [begin, end) alone, one at a time. Returns where it stopped.
size_t eliminate_columns(size_t m, size_t begin, size_t end, blas::Out a, int32_t* swaps,
                         Pivoting pivoting) {
  for (size_t k = begin; k < end; ++k) {
    double* column = a.column(k);
    Peak peak = peak_of(column, k, pivoting.candidates);
    if (std::abs(column[k]) >= pivoting.preference * peak.size) peak = {k, std::abs(column[k])};
    if (pivoting.threshold > 0 &&
        (peak.size == 0 ||
         peak.size < pivoting.threshold * peak_of(column, pivoting.candidates, m).size))
      return k;
    swaps[k] = static_cast<int32_t>(peak.row);
    if (peak.size == 0) continue;
    for (size_t j = begin; j < end && peak.row != k; ++j) std::swap(a(k, j), a(peak.row, j));
    const bool divides = peak.size < kTinyPivot || peak.size > 1 / kTinyPivot;
    for (size_t i = k + 1; i < m && divides; ++i) column[i] /= column[k];
    const double scale = divides ? 1 : 1 / column[k];
    // Whole vectors keep their places from step to step, so their stores are forwarded.
    size_t i = k + 1;
    for (; (m - i) % kLanes != 0; ++i)
      sweep_rows(hn::CappedTag<double, 1>(), i, scale, column, column + k, end - k - 1, a.stride);
    for (; i < m; i += kLanes) sweep_rows(d, i, scale, column, column + k, end - k - 1, a.stride);
  }
  return end;
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {
namespace {

HWY_EXPORT(eliminate_columns);

constexpr size_t kLeafWidth = 4;
constexpr size_t kCachedRows = 400;

struct Elimination {
  size_t m;
  blas::Out a;
  int32_t* swaps;
  Pivoting pivoting;

  void swap_rows(Columns pivots, Columns columns) const {
    // An exchange waits for the cache as long as some two hundred operations take.
    const size_t threads = blas::threads_for(200.0 * pivots.size() * columns.size());
    blas::for_parts({columns.size(), threads}, [&](size_t first, size_t count) {
      swap_in(pivots, {columns.begin + first, columns.begin + first + count});
    });
  }

  void swap_in(Columns pivots, Columns columns) const {
    while (pivots.size() > 0 && swaps[pivots.begin] == static_cast<int32_t>(pivots.begin))
      ++pivots.begin;
    size_t j = columns.begin;
    // Where the columns are in the cache, exchanges of different ones can overlap.
    for (; j + 4 <= columns.end && m <= kCachedRows; j += 4) {
      for (size_t k = pivots.begin; k < pivots.end; ++k) {
        double *upper = &a(k, j), *lower = &a(swaps[k], j);
        for (size_t t = 0; t < 4; ++t) std::swap(upper[t * a.stride], lower[t * a.stride]);
      }
    }
    for (; j < columns.end && pivots.size() > 0; ++j) {
      double* column = a.column(j);
      // The rows are scattered, so the hardware cannot guess them.
      const double* next = a.column(std::min(j + 1, columns.end - 1));
      for (size_t k = pivots.begin; k < pivots.end; ++k) {
        __builtin_prefetch(next + swaps[k], 1);
        std::swap(column[k], column[swaps[k]]);
      }
    }
  }

  void finish_rows(Columns pivots, Columns columns) const {
    swap_rows(pivots, columns);
    blas::trsm(blas::Side::left,
               {a.at(pivots.begin, pivots.begin), blas::Half::lower, blas::Diagonal::unit},
               pivots.size(), columns.size(), a.at(pivots.begin, columns.begin));
  }

  void apply(Columns pivots, Columns columns) const {
    if (pivots.size() == 0 || columns.size() == 0) return;
    finish_rows(pivots, columns);
    subtract_product(m - pivots.end, columns.size(), pivots.size(), a.at(pivots.end, pivots.begin),
                     a.at(pivots.begin, columns.begin), 1, a.at(pivots.end, columns.begin));
  }

  // By halves, so that most of the work is in products. Returns where it stopped.
  size_t factor(Columns all) const {
    if (all.size() <= kLeafWidth || (all.size() <= 2 * kLeafWidth && m - all.begin <= 64))
      return HWY_DYNAMIC_DISPATCH(eliminate_columns)(m, all.begin, all.end, a, swaps, pivoting);
    const size_t step = all.size() > 4 * kLeafWidth ? 2 * kLeafWidth : kLeafWidth;
    const size_t middle = all.begin + (all.size() / 2 + step - 1) / step * step;
    const size_t stop = factor({all.begin, middle});
    apply({all.begin, stop}, {middle, all.end});
    if (stop < middle) return stop;
    const size_t end = factor({middle, all.end});
    swap_rows({middle, end}, {all.begin, middle});
    return end;
  }
};

}  // namespace

size_t eliminate(size_t m, size_t n, blas::Out a, int32_t* swaps, Pivoting pivoting) {
  const Elimination e{m, a, swaps, pivoting};
  if (n <= 64 || m * n <= 160 * 160) return e.factor({0, n});
  const size_t width = panel_width(n);
  size_t done = 0;
  blas::PackedPanel packed[2];  // one is in use while the next is made
  const auto factor = [&](Columns panel) {
    if ((done = e.factor(panel)) < panel.end) return false;
    if (done < n) packed[panel.begin / width % 2].assign(m - done, width, a.at(done, panel.begin));
    return true;
  };
  const auto update = [&](Columns panel, Columns columns) {
    // The product then finds the columns in the cache, where the exchanges have left them.
    const size_t step = blas::PackedPanel::has_kernel() ? 96 : n;
    for (size_t j = columns.begin; j < columns.end; j += step) {
      const Columns part{j, std::min(columns.end, j + step)};
      e.finish_rows(panel, part);
      packed[panel.begin / width % 2].subtract(part.size(), a.at(panel.begin, j),
                                               a.at(panel.end, j));
    }
  };
  factor_by_panels({n, n, width, false, m - n, blas::PackedPanel::has_kernel()}, factor, update);
  if (const size_t begin = done / width * width; done < n)
    e.apply({begin, done}, {std::min(begin + width, n), n});
  blas::for_each(done == 0 ? 0 : (done - 1) / width, 10.0 * done * done, [&](size_t panel) {
    e.swap_rows({(panel + 1) * width, done}, {panel * width, (panel + 1) * width});
  });
  return done;
}

}  // namespace corvec::matrix
#endif
