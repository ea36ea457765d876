#include "vector/mask_kernels.h"

#include <array>
#include <bit>
#include <tuple>

#include "runtime/simd.h"
#include "vector/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/mask_kernels.cpp"
#include <hwy/foreach_target.h>

#include "vector/compress-inl.h"
#include "vector/math-inl.h"
#include "vector/unroll-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::vector::HWY_NAMESPACE {

using math::Tag;

// The flags of this many elements pass between registers of different widths as one integer.
constexpr size_t kWord = 64;

template <class D, class Mask>
HWY_INLINE uint64_t bits_of(D d, Mask mask) {
  uint8_t bytes[8] = {};
  hn::StoreMaskBits(d, mask, bytes);
  return std::bit_cast<uint64_t>(bytes);
}

template <class D>
HWY_INLINE auto mask_of(D d, uint64_t bits) {
  return hn::LoadMaskBits(d, std::bit_cast<std::array<uint8_t, 8>>(bits).data());
}

HWY_INLINE uint64_t load_word(const uint8_t* flags) {
  const Tag<uint8_t> d;
  uint64_t zeros = 0;
  for (size_t k = 0; k < kWord; k += hn::MaxLanes(d))
    zeros |= bits_of(d, hn::Eq(hn::LoadU(d, flags + k), hn::Zero(d))) << k;
  return ~zeros;
}

HWY_INLINE void store_word(uint64_t bits, uint8_t* flags) {
  const Tag<uint8_t> d;
  for (size_t k = 0; k < kWord; k += hn::MaxLanes(d))
    hn::StoreU(hn::IfThenElseZero(mask_of(d, bits >> k), hn::Set(d, 1)), d, flags + k);
}

template <Test kTest, class D, class T>
HWY_INLINE uint64_t test_lanes(D d, const T* left, const T* right) {
  const auto x = hn::LoadU(d, left), y = hn::LoadU(d, right);
  if constexpr (kTest == Test::less) return bits_of(d, hn::Lt(x, y));
  if constexpr (kTest == Test::less_equal) return bits_of(d, hn::Le(x, y));
  if constexpr (kTest == Test::equal) return bits_of(d, hn::Eq(x, y));
  if constexpr (kTest == Test::finite) return bits_of(d, hn::Lt(hn::Abs(x), hn::Set(d, INFINITY)));
  if constexpr (kTest == Test::both) return bits_of(d, hn::Ne(hn::Min(x, y), hn::Zero(d)));
  if constexpr (kTest == Test::either) return bits_of(d, hn::Ne(hn::Or(x, y), hn::Zero(d)));
}

template <Test kTest, class T>
void test_all(bool negates, Operand<T> x, Operand<T> y, size_t n, uint8_t* flags) {
  const Tag<T> d;
  const uint64_t flip = negates ? ~uint64_t{0} : 0;
  size_t i = 0;
  for (; i + kWord <= n; i += kWord) {
    prefetch_ahead<kWord>(flags + i);
    uint64_t bits = 0;
    for (size_t k = 0; k < kWord; k += hn::MaxLanes(d))
      bits |= test_lanes<kTest>(d, x.at(i + k), y.at(i + k)) << k;
    store_word(bits ^ flip, flags + i);
  }
  for (; i < n; ++i)
    flags[i] = (test_lanes<kTest>(hn::CappedTag<T, 1>(), x.at(i), y.at(i)) ^ flip) & 1;
}

template <class T>
void test_any(Test test, bool negates, Operand<T> x, Operand<T> y, size_t n, uint8_t* flags) {
  if constexpr (sizeof(T) == 1) {
    if (test == Test::both) return test_all<Test::both>(negates, x, y, n, flags);
    test_all<Test::either>(negates, x, y, n, flags);
  } else {
    if (test == Test::less) return test_all<Test::less>(negates, x, y, n, flags);
    if (test == Test::less_equal) return test_all<Test::less_equal>(negates, x, y, n, flags);
    if (test == Test::equal) return test_all<Test::equal>(negates, x, y, n, flags);
    test_all<Test::finite>(negates, x, y, n, flags);
  }
}

size_t count_set(const uint8_t* flags, size_t n) {
  size_t count = 0, i = 0;
  for (; i + kWord <= n; i += kWord) count += hwy::PopCount(load_word(flags + i));
  for (; i < n; ++i) count += flags[i] != 0 ? 1 : 0;
  return count;
}

// `load(d, i)` gives the elements from i on.
template <class T, class Load>
HWY_INLINE size_t compress(const uint8_t* flags, size_t n, const Load& load, T* out) {
  const Tag<T> d;
  constexpr size_t lanes = hn::MaxLanes(d);
  size_t count = 0, i = 0;
  for (; i + kWord <= n; i += kWord) {
    uint64_t bits = load_word(flags + i);
    for (size_t k = 0; k < kWord; k += lanes, bits >>= lanes) {
      const uint64_t chosen = bits & ((uint64_t{1} << lanes) - 1);
      if constexpr (lanes == 16) {
        hn::StoreU(hn::Compress(load(d, i + k), mask_of(d, chosen)), d, out + count);
      } else {
        hn::StoreU(chosen_first_by_bits(load(d, i + k), chosen), d, out + count);
      }
      count += hwy::PopCount(chosen);
    }
  }
  for (; i < n; ++i) {
    out[count] = hn::GetLane(load(hn::CappedTag<T, 1>(), i));
    count += flags[i] != 0 ? 1 : 0;
  }
  return count;
}

template <class T>
size_t keep_values(const uint8_t* flags, size_t n, const T* x, T* out) {
  const auto load = [x](auto d, size_t i) HWY_ATTR {
    prefetch_ahead<1>(x + i);
    return hn::LoadU(d, x + i);
  };
  return compress(flags, n, load, out);
}

size_t keep_indices(const uint8_t* flags, size_t n, int32_t first, int32_t* out) {
  const auto load = [first](auto d, size_t i) HWY_ATTR {
    return hn::Add(hn::Iota(d, 0), hn::Set(d, first + static_cast<int32_t>(i)));
  };
  return compress(flags, n, load, out);
}

auto mask_kernels() {
  return std::tuple(&test_any<float>, &test_any<double>, &test_any<uint8_t>, &count_set,
                    &keep_values<float>, &keep_values<double>, &keep_indices);
}

}  // namespace corvec::vector::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::vector {

HWY_EXPORT(mask_kernels);

// The kernel that has the type of a function below.
template <class Function>
Function kernel_like(Function /*function*/) {
  static const auto kernel = std::get<Function>(HWY_DYNAMIC_DISPATCH(mask_kernels)());
  return kernel;
}

template <class T>
void test_block(Test test, bool negates, Operand<T> x, Operand<T> y, size_t n, uint8_t* flags) {
  kernel_like (&test_block<T>)(test, negates, x, y, n, flags);
}

size_t count_flags(const uint8_t* flags, size_t n) { return kernel_like(&count_flags)(flags, n); }

template <class T>
size_t compress_values(const uint8_t* flags, size_t n, const T* x, T* out) {
  return kernel_like(&compress_values<T>)(flags, n, x, out);
}

size_t compress_indices(const uint8_t* flags, size_t n, int32_t first, int32_t* out) {
  return kernel_like(&compress_indices)(flags, n, first, out);
}

template void test_block(Test, bool, Operand<float>, Operand<float>, size_t, uint8_t*);
template void test_block(Test, bool, Operand<double>, Operand<double>, size_t, uint8_t*);
template void test_block(Test, bool, Operand<uint8_t>, Operand<uint8_t>, size_t, uint8_t*);
template size_t compress_values(const uint8_t*, size_t, const float*, float*);
template size_t compress_values(const uint8_t*, size_t, const double*, double*);

}  // namespace corvec::vector
#endif
