#include "matrix/row_folds.h"

#include <cmath>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/row_folds.cpp"
#include <hwy/foreach_target.h>

#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using corvec::HWY_NAMESPACE::load_wide;

using Tag = hn::CappedTag<double, 8>;
constexpr Tag d;
constexpr size_t kLanes = hn::MaxLanes(d);
constexpr size_t kAhead = 512;

template <class V>
HWY_INLINE void add_exactly(V& high, V& low, V term) {
  const V sum = high + term, taken = sum - high;
  low = low + ((high - (sum - taken)) + (term - taken));
  high = sum;
}

template <class D, class V>
HWY_INLINE double total_of(D tag, V high, V low) {
  const auto join = [&](V other_high, V other_low) HWY_ATTR {
    low = low + other_low;
    add_exactly(high, low, other_high);
  };
  if constexpr (hn::MaxLanes(D()) >= 2) join(hn::Reverse2(tag, high), hn::Reverse2(tag, low));
  if constexpr (hn::MaxLanes(D()) >= 4) join(hn::Reverse4(tag, high), hn::Reverse4(tag, low));
  if constexpr (hn::MaxLanes(D()) >= 8) join(hn::Reverse(tag, high), hn::Reverse(tag, low));
  return hn::GetLane(high + low);
}

template <class T>
void sums(size_t rows, size_t cols, const T* a, double* out) {
  const size_t whole = (cols - 1) / kLanes * kLanes;
  const auto is_repeated = hn::FirstN(d, whole + kLanes - cols);
  for (size_t i = 0; i < rows; ++i, a += cols) {
    auto high = hn::IfThenZeroElse(is_repeated, load_wide(d, a + cols - kLanes)), low = hn::Zero(d);
    for (size_t j = 0; j < whole; j += kLanes) {
      __builtin_prefetch(a + j + kAhead);
      add_exactly(high, low, load_wide(d, a + j));
    }
    out[i] = total_of(d, high, low);
  }
}

template <class T>
HWY_INLINE size_t place_of(double value, size_t cols, const T* a) {
  for (size_t j = 0; j + kLanes < cols; j += kLanes) {
    const intptr_t lane = hn::FindFirstTrue(d, hn::Eq(load_wide(d, a + j), hn::Set(d, value)));
    if (lane >= 0) return j + lane;
  }
  const size_t last = cols - kLanes;
  return last + hn::FindFirstTrue(d, hn::Eq(load_wide(d, a + last), hn::Set(d, value)));
}

template <class T>
void extremes(size_t rows, size_t cols, const T* a, double sign, bool places, double* out) {
  for (size_t i = 0; i < rows; ++i, a += cols) {
    auto least = load_wide(d, a + cols - kLanes) * hn::Set(d, sign), sum = least;
    for (size_t j = 0; j + kLanes < cols; j += kLanes) {
      __builtin_prefetch(a + j + kAhead);
      const auto x = load_wide(d, a + j) * hn::Set(d, sign);
      least = hn::Min(least, x);
      sum = sum + x;
    }
    const double value = sign * hn::GetLane(hn::MinOfLanes(d, least));
    if (!hn::AllTrue(d, hn::IsFinite(sum))) {
      out[i] = NAN;
    } else {
      out[i] = places ? static_cast<double>(place_of(value, cols, a)) : value;
    }
  }
}

std::pair<RowKernels<float>, RowKernels<double>> row_tables() {
  return {{sums<float>, extremes<float>}, {sums<double>, extremes<double>}};
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(row_tables);

template <class T>
RowKernels<T> row_kernels() {
  static const auto kernels = std::get<RowKernels<T>>(HWY_DYNAMIC_DISPATCH(row_tables)());
  return kernels;
}

template RowKernels<float> row_kernels();
template RowKernels<double> row_kernels();

}  // namespace corvec::matrix
#endif
