#include "vector/elementwise.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "runtime/simd.h"
#include "vector/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/elementwise.cpp"
#include <hwy/foreach_target.h>

#include "vector/math/functions-inl.h"
#include "vector/unroll-inl.h"

// Unless asked, GCC puts independent chains of work one after another, and the CPU cannot look far
// enough ahead to overlap them. Before version 12 the attribute would drop the other options.
#if HWY_COMPILER_GCC_ACTUAL >= 1200
#define CORVEC_INTERLEAVED __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define CORVEC_INTERLEAVED
#endif

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <Op kOp, class... V>
HWY_INLINE auto apply(V... operands) {
#define CORVEC_APPLY(name, arity) \
  if constexpr (kOp == Op::name) return math::name(operands...);
  CORVEC_OPERATIONS(CORVEC_APPLY)
#undef CORVEC_APPLY
}

// One copy of a costly operation serves the ends of an array, which keeps the code small.
template <Op kOp, class... V>
HWY_NOINLINE auto apply_apart(V... operands) {
  return apply<kOp>(operands...);
}

template <Op kOp, class... V>
HWY_INLINE auto apply_once(V... operands) {
  if constexpr (is_costly(kOp)) {
    return apply_apart<kOp>(operands...);
  } else {
    return apply<kOp>(operands...);
  }
}

template <Op kOp, class T>
constexpr bool kHasQuickPath = math::kHasFma &&
                               (kOp == Op::exp || kOp == Op::log || kOp == Op::tanh ||
                                (sizeof(T) == 8 &&
                                 (kOp == Op::sin || kOp == Op::cos || kOp == Op::pow)));

template <Op kOp, class... V>
HWY_INLINE auto attempt(V... operands) {
  if constexpr (kOp == Op::exp) return math::quick_exp(operands...);
  if constexpr (kOp == Op::log) return math::quick_log(operands...);
  if constexpr (kOp == Op::tanh) return math::quick_tanh(operands...);
  if constexpr (kOp == Op::sin) return math::quick_sin(operands...);
  if constexpr (kOp == Op::cos) return math::quick_cos(operands...);
  if constexpr (kOp == Op::pow) return math::quick_pow(operands...);
}

template <class V, class T>
HWY_INLINE void store(V value, T* out, Stores stores) {
  const math::Tag<T> d;
  stores == Stores::streaming ? hn::Stream(value, d, out) : hn::Store(value, d, out);
}

// Goes on from i while the quick path is right, and returns where it stopped. With no call in the
// loop, the constants stay in registers.
template <Op kOp, class T, size_t... kArg>
CORVEC_INTERLEAVED HWY_NOINLINE size_t map_quickly(const Operand<T>* operands, T* out, size_t i,
                                                   size_t last, Stores stores) {
  const math::Tag<T> d;
  constexpr size_t lanes = hn::MaxLanes(d);
  constexpr size_t kWays = kOp == Op::pow && HWY_TARGET == HWY_AVX2 ? 2 : 4;  // as registers allow
  const Operand<T> in[] = {operands[kArg]...};
  for (; i + (kWays - 1) * lanes < last; i += kWays * lanes) {
    (prefetch_ahead<kWays * lanes>(in[kArg].at(i)), ...);
    if (stores == Stores::cached) prefetch_ahead<kWays * lanes>(out + i);
    math::Attempt<hn::Vec<math::Tag<T>>> results[kWays];
    CORVEC_UNROLL
    for (size_t k = 0; k < kWays; ++k)
      results[k] = attempt<kOp>(hn::LoadU(d, in[kArg].at(i + k * lanes))...);
    auto is_right = results[0].is_right;
    for (size_t k = 1; k < kWays; ++k) is_right = hn::And(is_right, results[k].is_right);
    if (HWY_UNLIKELY(!hn::AllTrue(d, is_right))) break;
    for (size_t k = 0; k < kWays; ++k) store(results[k].value, out + i + k * lanes, stores);
  }
  return i;
}

// Data that fail the quick path once tend to again, so it rests for longer each time that it fails
// at once.
template <Op kOp, class T, size_t... kArg>
HWY_INLINE void map_by_turns(const Operand<T>* in, T* out, size_t i, size_t last, Stores stores) {
  const math::Tag<T> d;
  constexpr size_t lanes = hn::MaxLanes(d);
  for (size_t rest = 2 * lanes; i < last;) {
    const size_t start = std::exchange(i, map_quickly<kOp, T, kArg...>(in, out, i, last, stores));
    rest = i == start ? std::min(2 * rest, 64 * lanes) : 4 * lanes;
    for (const size_t end = std::min(i + rest, last); i < end; i += lanes)
      store(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), out + i, stores);
  }
}

// Less than a register goes through padded copies, and so gets the same bits as more would.
template <Op kOp, class T, size_t... kArg>
HWY_NOINLINE void map_short(const Operand<T>* in, T* out, size_t n) {
  const math::Tag<T> d;
  Broadcast<T> padded[sizeof...(kArg)] = {};
  for (size_t i = 0; i < n; ++i) ((padded[kArg][i] = *in[kArg].at(i)), ...);
  hn::Store(apply_once<kOp>(hn::Load(d, padded[kArg].data())...), d, padded[0].data());
  std::copy_n(padded[0].data(), n, out);
}

template <size_t kStep, class T, size_t kCount>
HWY_INLINE void prefetch_pages(const Operand<T> (&in)[kCount], const T* out, size_t i, size_t n) {
  if (HWY_LIKELY((!is_page_due<kStep, T>(i, n)))) return;
  for (const Operand<T>& operand : in) prefetch_page(operand.at(i));
  prefetch_page(out + i);
}

// The middle is stored aligned. The two ends overlap it, so they are read first and stored last.
template <Op kOp, class T, size_t... kArg>
HWY_INLINE void map_all(const Operand<T>* operands, T* out, size_t n, Stores stores,
                        std::index_sequence<kArg...> /*positions*/) {
  const math::Tag<T> d;
  constexpr size_t lanes = hn::MaxLanes(d);
  if (n < lanes) return map_short<kOp, T, kArg...>(operands, out, n);
  const Operand<T> in[] = {operands[kArg]...};
  if constexpr (!is_costly(kOp)) {
    if (stores == Stores::streaming &&
        (reinterpret_cast<uintptr_t>(out) | n * sizeof(T)) % 64 == 0) {
      for (size_t i = 0; i < n; i += lanes) {
        prefetch_pages<lanes>(in, out, i, n);
        hn::Stream(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), d, out + i);
      }
      return;
    }
  }
  const size_t last = n - lanes;
  const auto head = apply_once<kOp>(hn::LoadU(d, in[kArg].at(0))...);
  const auto tail = apply_once<kOp>(hn::LoadU(d, in[kArg].at(last))...);
  size_t i = lanes - reinterpret_cast<uintptr_t>(out) / sizeof(T) % lanes;
  if constexpr (!is_costly(kOp)) {
    if (stores == Stores::streaming) {
      for (; i < last; i += lanes) {
        prefetch_pages<lanes>(in, out, i, n);
        hn::Stream(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), d, out + i);
      }
    }
    for (; i + lanes < last; i += 2 * lanes) {
      prefetch_pages<2 * lanes>(in, out, i, n);
      const auto first = apply<kOp>(hn::LoadU(d, in[kArg].at(i))...);
      const auto second = apply<kOp>(hn::LoadU(d, in[kArg].at(i) + lanes)...);
      hn::Store(first, d, out + i);
      hn::Store(second, d, out + i + lanes);
    }
  }
  if constexpr (kHasQuickPath<kOp, T>) {
    map_by_turns<kOp, T, kArg...>(in, out, i, last, stores);
  } else {
    for (; i < last; i += lanes)
      store(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), out + i, stores);
  }
  hn::StoreU(head, d, out);
  hn::StoreU(tail, d, out + last);
}

template <Op kOp, class T>
void map(const Operand<T>* operands, T* out, size_t n, Stores stores) {
  map_all<kOp>(operands, out, n, stores, std::make_index_sequence<arity(kOp)>());
}

#define CORVEC_KERNEL(name, arity) map<Op::name, T>,
template <class T>
constexpr Kernel<T> kKernels[] = {CORVEC_OPERATIONS(CORVEC_KERNEL)};
#undef CORVEC_KERNEL

std::pair<const Kernel<float>*, const Kernel<double>*> kernel_tables() {
  return {kKernels<float>, kKernels<double>};
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {

HWY_EXPORT(kernel_tables);

template <class T>
Kernel<T> kernel_for(Op op) {
  static const Kernel<T>* const table =
      std::get<const Kernel<T>*>(HWY_DYNAMIC_DISPATCH(kernel_tables)());
  return table[static_cast<size_t>(op)];
}

template Kernel<float> kernel_for(Op);
template Kernel<double> kernel_for(Op);

}  // namespace corvec::vector
#endif
