#include "matrix/column_folds.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix/column_folds.cpp"
#include <hwy/foreach_target.h>

#include "vector/widen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::matrix::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using corvec::HWY_NAMESPACE::load_wide;

// The state stays in registers for this many rows, whose streams the prefetcher can still follow.
constexpr size_t kRows = 8;

template <Fold kFold, bool kSkips, class D, class V>
HWY_INLINE void step(D d, const Folding& folding, size_t row, V x, V& a, V& b, V& c) {
  const auto is_number = hn::Eq(x, x);
  if constexpr (kFold == Fold::sum) {
    const V term = kSkips ? hn::IfThenElseZero(is_number, x) : x, sum = a + term, taken = sum - a;
    b = b + ((a - (sum - taken)) + (term - taken));
    a = sum;
    c = c + (kSkips ? hn::IfThenElseZero(is_number, hn::Set(d, 1)) : hn::Set(d, 1));
  } else if constexpr (kFold == Fold::deviations) {
    const V deviation = kSkips ? hn::IfThenElseZero(is_number, x - c) : x - c;
    a = a + deviation;
    b = hn::MulAdd(deviation, deviation, b);
  } else if constexpr (kFold == Fold::magnitudes) {
    const V size = hn::Abs(kSkips ? hn::IfThenElseZero(is_number, x) : x);
    a = a + size;
    b = hn::MulAdd(size * hn::Set(d, folding.weights != nullptr ? folding.weights[row] : 1), size,
                   b);
    c = hn::IfThenElse(hn::Gt(size, c), size, c);
  } else {
    const V value = x * hn::Set(d, folding.sign);
    const auto is_better = hn::AndNot(hn::Ge(value, a), kSkips ? is_number : hn::Eq(a, a));
    a = hn::IfThenElse(is_better, value, a);
    b = hn::IfThenElse(is_better, hn::Set(d, static_cast<double>(static_cast<int32_t>(row))), b);
  }
}

template <Fold kFold, bool kSkips, class D, class T>
HWY_INLINE void fold_strip(D d, const Folding& folding, size_t begin, size_t end, size_t cols,
                           const T* x, double* state) {
  auto a = hn::LoadU(d, state), b = hn::LoadU(d, state + cols), c = hn::LoadU(d, state + 2 * cols);
  for (size_t i = begin; i < end; ++i) {
    __builtin_prefetch(
        reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(x + i * cols) + folding.ahead));
    step<kFold, kSkips>(d, folding, i, load_wide(d, x + i * cols), a, b, c);
  }
  hn::StoreU(a, d, state);
  hn::StoreU(b, d, state + cols);
  hn::StoreU(c, d, state + 2 * cols);
}

template <Fold kFold, bool kSkips, class T>
void fold_block(const Folding folding, size_t rows, size_t cols, const T* x, double* state) {
  constexpr hn::ScalableTag<double> d;
  constexpr hn::CappedTag<double, 2> pair;
  for (size_t begin = 0; begin < rows; begin += kRows) {
    const size_t end = std::min(rows, begin + kRows);
    size_t j = 0;
    for (; j + hn::MaxLanes(d) <= cols; j += hn::MaxLanes(d))
      fold_strip<kFold, kSkips>(d, folding, begin, end, cols, x + j, state + j);
    for (; j + hn::MaxLanes(pair) <= cols; j += hn::MaxLanes(pair))
      fold_strip<kFold, kSkips>(pair, folding, begin, end, cols, x + j, state + j);
    if (j < cols)
      fold_strip<kFold, kSkips>(hn::CappedTag<double, 1>(), folding, begin, end, cols, x + j,
                                state + j);
  }
}

template <Fold kFold, class T>
constexpr auto kernel_of(bool skips) {
  return skips ? fold_block<kFold, true, T> : fold_block<kFold, false, T>;
}

template <class T>
void fold_columns(const Folding& folding, size_t rows, size_t cols, const T* x, double* state) {
  const bool skips = folding.skips_nan;
  std::fill_n(state, (folding.fold == Fold::deviations ? 2 : 3) * cols, 0.0);
  if (folding.fold == Fold::least) std::fill_n(state, cols, skips ? NAN : INFINITY);
  const auto kernels = {kernel_of<Fold::sum, T>(skips), kernel_of<Fold::deviations, T>(skips),
                        kernel_of<Fold::magnitudes, T>(skips), kernel_of<Fold::least, T>(skips)};
  kernels.begin()[static_cast<size_t>(folding.fold)](folding, rows, cols, x, state);
}

std::pair<FoldKernel<float>, FoldKernel<double>> fold_kernels() {
  return {fold_columns<float>, fold_columns<double>};
}

}  // namespace corvec::matrix::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::matrix {

HWY_EXPORT(fold_kernels);

template <class T>
FoldKernel<T> fold_kernel() {
  static const auto kernel = std::get<FoldKernel<T>>(HWY_DYNAMIC_DISPATCH(fold_kernels)());
  return kernel;
}

template FoldKernel<float> fold_kernel();
template FoldKernel<double> fold_kernel();

}  // namespace corvec::matrix
#endif
