#include "vector/elementwise.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/elementwise.cpp"
#include <hwy/foreach_target.h>

#include "vector/math/functions-inl.h"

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

// Less than a register goes through padded copies, and so gets the same bits as more would.
template <Op kOp, class T, size_t... kArg>
HWY_NOINLINE void map_short(const Operand<T>* in, T* out, size_t n) {
  const math::Tag<T> d;
  Broadcast<T> padded[sizeof...(kArg)] = {};
  for (size_t i = 0; i < n; ++i) ((padded[kArg][i] = *in[kArg].at(i)), ...);
  hn::Store(apply<kOp>(hn::Load(d, padded[kArg].data())...), d, padded[0].data());
  std::copy_n(padded[0].data(), n, out);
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
      for (size_t i = 0; i < n; i += lanes)
        hn::Stream(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), d, out + i);
      return;
    }
  }
  const size_t last = n - lanes;
  const auto head = apply<kOp>(hn::LoadU(d, in[kArg].at(0))...);
  const auto tail = apply<kOp>(hn::LoadU(d, in[kArg].at(last))...);
  size_t i = lanes - reinterpret_cast<uintptr_t>(out) / sizeof(T) % lanes;
  if constexpr (!is_costly(kOp)) {
    if (stores == Stores::streaming) {
      for (; i < last; i += lanes)
        hn::Stream(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), d, out + i);
    }
    for (; i + lanes < last; i += 2 * lanes) {
      const auto first = apply<kOp>(hn::LoadU(d, in[kArg].at(i))...);
      const auto second = apply<kOp>(hn::LoadU(d, in[kArg].at(i) + lanes)...);
      hn::Store(first, d, out + i);
      hn::Store(second, d, out + i + lanes);
    }
  }
  for (; i < last; i += lanes) hn::Store(apply<kOp>(hn::LoadU(d, in[kArg].at(i))...), d, out + i);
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
