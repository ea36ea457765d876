#include "stats/kmeans/kernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stats/kmeans/kernels.cpp"
#include <hwy/foreach_target.h>

#include "signal/lanes-inl.h"
#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::stats::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using signal::HWY_NAMESPACE::kLanes;
using signal::HWY_NAMESPACE::Tag;

// A panel is two registers high, and is stored column by column.
template <class P>
constexpr size_t kHeight = 2 * kLanes<P>;
static_assert(kMaxPanelRows % kHeight<float> == 0);

template <class P, class T>
HWY_INLINE void fill_panel(const T* const* rows, size_t dimension, P* panel) {
  const Tag<P> d;
  constexpr size_t lanes = kLanes<P>;
  if (dimension < lanes) {
    for (size_t j = 0; j < dimension; ++j) {
      for (size_t i = 0; i < kHeight<P>; ++i) panel[j * kHeight<P> + i] = rows[i][j];
    }
    return;
  }
  for (size_t top = 0; top < kHeight<P>; top += lanes) {
    for (size_t next = 0; next < dimension; next += lanes) {
      // The last square overlaps the one before it.
      const size_t j = std::min(next, dimension - lanes);
      hn::Vec<Tag<P>> square[lanes];
      CORVEC_UNROLLED for (size_t i = 0; i < lanes; ++i) {
        square[i] = corvec::HWY_NAMESPACE::load_wide(d, rows[top + i] + j);
      }
      signal::HWY_NAMESPACE::transpose<P>(square);
      CORVEC_UNROLLED for (size_t i = 0; i < lanes; ++i) {
        hn::Store(square[i], d, panel + (j + i) * kHeight<P> + top);
      }
    }
  }
}

// Calls use(centre, half, squares) for each centre from `c` on, and each half of the panel.
template <size_t kCenters, class P, class Use>
HWY_INLINE void measure(const P* panel, Points<P> centers, size_t c, const Use& use) {
  const Tag<P> d;
  for (; c + kCenters <= centers.count; c += kCenters) {
    hn::Vec<Tag<P>> sums[2 * kCenters];
    CORVEC_UNROLLED for (auto& sum : sums) sum = hn::Zero(d);
    for (size_t j = 0; j < centers.dimension; ++j) {
      CORVEC_UNROLLED for (size_t t = 0; t < 2 * kCenters; ++t) {
        const auto gap = hn::Load(d, panel + j * kHeight<P> + t % 2 * kLanes<P>) -
                         hn::Set(d, centers.row(c + t / 2)[j]);
        sums[t] = hn::MulAdd(gap, gap, sums[t]);
      }
    }
    CORVEC_UNROLLED for (size_t t = 0; t < 2 * kCenters; ++t) use(c + t / 2, t % 2, sums[t]);
  }
  if constexpr (kCenters > 1) measure<kCenters - 1>(panel, centers, c, use);
}

template <class T>
void two_closest(Points<T> rows, const int32_t* picks, size_t count, Points<T> centers, T* panel,
                 TwoClosest<T> out) {
  const Tag<T> d;
  for (size_t top = 0; top < count; top += kHeight<T>) {
    const T* picked[kHeight<T>];
    for (size_t i = 0; i < kHeight<T>; ++i)
      picked[i] = rows.row(picks[std::min(top + i, count - 1)]);
    fill_panel(picked, rows.dimension, panel);
    const auto far = hn::Set(d, T{INFINITY});
    hn::Vec<Tag<T>> first[] = {far, far}, second[] = {far, far};
    hn::Vec<Tag<T>> best[] = {hn::Zero(d), hn::Zero(d)};
    measure<4>(panel, centers, 0, [&](size_t c, size_t half, auto squares) HWY_ATTR {
      const auto index = hn::Set(d, static_cast<T>(static_cast<int32_t>(c)));
      best[half] = hn::IfThenElse(hn::Lt(squares, first[half]), index, best[half]);
      second[half] = hn::Min(second[half], hn::Max(first[half], squares));
      first[half] = hn::Min(first[half], squares);
    });
    CORVEC_UNROLLED for (size_t half = 0; half < 2; ++half) {
      const size_t at = top + half * kLanes<T>;
      hn::StoreU(first[half], d, out.first + at);
      hn::StoreU(second[half], d, out.second + at);
      hn::StoreU(best[half], d, out.center + at);
    }
  }
}

template <class T>
void lesser_squares(Points<T> rows, Points<double> centers, double* panel, const double* before,
                    double* after, size_t stride) {
  const Tag<double> d;
  for (size_t top = 0; top < rows.count; top += kHeight<double>) {
    const T* picked[kHeight<double>];
    for (size_t i = 0; i < kHeight<double>; ++i)
      picked[i] = rows.row(std::min(top + i, rows.count - 1));
    fill_panel(picked, rows.dimension, panel);
    measure<4>(panel, centers, 0, [&](size_t c, size_t half, auto squares) HWY_ATTR {
      const size_t i = top + half * kLanes<double>;
      hn::StoreU(hn::Min(squares, hn::LoadU(d, before + i)), d, after + c * stride + i);
    });
  }
}

template <class T>
constexpr ClusterKernels<T> kClusterKernels{two_closest<T>, lesser_squares<T>};

std::pair<const ClusterKernels<float>*, const ClusterKernels<double>*> cluster_tables() {
  return {&kClusterKernels<float>, &kClusterKernels<double>};
}

}  // namespace corvec::stats::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::stats {

HWY_EXPORT(cluster_tables);

template <class T>
const ClusterKernels<T>& cluster_kernels() {
  return *std::get<const ClusterKernels<T>*>(HWY_DYNAMIC_DISPATCH(cluster_tables)());
}

template const ClusterKernels<float>& cluster_kernels();
template const ClusterKernels<double>& cluster_kernels();

}  // namespace corvec::stats
#endif
