#include "vector/chain.h"

#include <cstdint>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/chain.cpp"
#include <hwy/foreach_target.h>

#include "vector/math-inl.h"
#include "vector/unroll-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Half of AVX2's registers.
constexpr size_t kTileVectors = 8;

template <Op kOp, class V, class... Rest>
HWY_INLINE V apply_cheap(V first, Rest... rest) {
#define CORVEC_APPLY(name, arity) \
  if constexpr (kOp == Op::name) return math::name(first, rest...);
  CORVEC_CHEAP_OPERATIONS(CORVEC_APPLY)
#undef CORVEC_APPLY
}

// With a kStride of 0 the second operand is a scalar, which is then loaded only once.
template <Op kOp, size_t kStride, class V, class T>
HWY_INLINE void apply_to_tile(V (&tile)[kTileVectors], const T* second, const T* third) {
  const math::Tag<T> d;
  CORVEC_UNROLL
  for (size_t k = 0; k < kTileVectors; ++k) {
    const size_t j = k * hn::MaxLanes(d);
    if constexpr (arity(kOp) == 1) tile[k] = apply_cheap<kOp>(tile[k]);
    if constexpr (arity(kOp) == 2)
      tile[k] = apply_cheap<kOp>(tile[k], hn::LoadU(d, second + j * kStride));
    if constexpr (arity(kOp) == 3)
      tile[k] =
          apply_cheap<kOp>(tile[k], hn::LoadU(d, second + j * kStride), hn::LoadU(d, third + j));
  }
}

// Loads limit the speed of arithmetic, so there scalars and squares have loops that save some.
template <Op kOp, class V, class T>
HWY_INLINE void advance(V (&tile)[kTileVectors], const Step& step, const Operand<T>* slots,
                        size_t i) {
  constexpr bool kHasProduct = kOp == Op::addProduct || kOp == Op::subProduct;
  const Operand<T>& second = slots[step.operands[1]];
  const T* third = slots[step.operands[2]].at(i);
  if constexpr (kHasProduct || kOp == Op::add || kOp == Op::sub || kOp == Op::mul) {
    if (second.mask == 0) return apply_to_tile<kOp, 0>(tile, second.data, third);
  }
  if constexpr (kHasProduct) {
    if (step.operands[1] == step.operands[2]) return apply_to_tile<kOp, 1>(tile, third, third);
  }
  apply_to_tile<kOp, 1>(tile, second.at(i), third);
}

template <class V, class T>
HWY_INLINE void start(V (&tile)[kTileVectors], const Operand<T>& first, size_t i) {
  const math::Tag<T> d;
  if (first.mask != 0) return load_vectors(d, first.at(i), tile);
  CORVEC_UNROLL
  for (V& vector : tile) vector = hn::LoadU(d, first.data);
}

template <class T>
size_t run_tiles(std::span<const Step> steps, const Operand<T>* slots, T* out, size_t n,
                 Stores stores) {
  const math::Tag<T> d;
  constexpr size_t lanes = hn::MaxLanes(d), length = kTileVectors * lanes;
  static_assert(length * sizeof(T) <= kTileBytes);
  const bool streams = stores == Stores::streaming && reinterpret_cast<uintptr_t>(out) % 64 == 0;
  size_t i = 0;
  for (; i + length <= n; i += length) {
    hn::Vec<math::Tag<T>> tile[kTileVectors];
    start(tile, slots[steps[0].operands[0]], i);
    for (const Step* step = steps.data();;) {
      switch (step->op) {
#define CORVEC_CASE(name, arity)              \
  case Op::name:                              \
    advance<Op::name>(tile, *step, slots, i); \
    break;
        CORVEC_CHEAP_OPERATIONS(CORVEC_CASE)
#undef CORVEC_CASE
        default:
          break;
      }
      if (step == &steps.back()) break;
      if (step->is_kept) store_vectors(tile, d, const_cast<T*>(slots[step->result].at(i)));
      if (!(++step)->continues) start(tile, slots[step->operands[0]], i);
    }
    if (streams) {
      CORVEC_UNROLL
      for (size_t k = 0; k < kTileVectors; ++k) hn::Stream(tile[k], d, out + i + k * lanes);
    } else {
      store_vectors(tile, d, out + i);
    }
  }
  return i;
}

auto tile_kernels() { return std::pair(&run_tiles<float>, &run_tiles<double>); }

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {

HWY_EXPORT(tile_kernels);

template <class T>
size_t run_chain(std::span<const Step> steps, const Operand<T>* slots, T* out, size_t n,
                 Stores stores) {
  static const auto kernel =
      std::get<decltype(&run_chain<T>)>(HWY_DYNAMIC_DISPATCH(tile_kernels)());
  return kernel(steps, slots, out, n, stores);
}

template size_t run_chain(std::span<const Step>, const Operand<float>*, float*, size_t, Stores);
template size_t run_chain(std::span<const Step>, const Operand<double>*, double*, size_t, Stores);

}  // namespace corvec::vector
#endif
