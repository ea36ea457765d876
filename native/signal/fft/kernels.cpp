#include "signal/fft/kernels.h"

#include <algorithm>
#include <cstring>
#include <numbers>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/fft/kernels.cpp"
#include <hwy/foreach_target.h>

#include "signal/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::signal::HWY_NAMESPACE {

#include "signal/fft/butterflies-inl.h"

// The CPU does not foresee a walk down a column, so its rows are asked for this far ahead.
constexpr size_t kRowsAhead = 8;
constexpr size_t kCacheLine = 64;

template <class T>
HWY_INLINE T sign_of(Direction direction) {
  return static_cast<T>(static_cast<int>(direction));
}

template <bool kWrites, class T>
HWY_INLINE void prefetch(const T* z, size_t count) {
  for (size_t i = 0; i <= 2 * count; i += kCacheLine / sizeof(T))
    __builtin_prefetch(z + i, kWrites);
}

// Fills the first `count` lanes from numbers that are `stride` apart.
template <class T>
HWY_INLINE Z<T> load_some(const T* z, size_t stride, size_t count) {
  T pairs[kWidth<T>] = {};
  for (size_t l = 0; l < kLanes<T>; ++l) {
    if (l < count) std::memcpy(pairs + 2 * l, z + 2 * l * stride, 2 * sizeof(T));
  }
  return Z<T>::load_interleaved(pairs);
}

template <class T>
HWY_INLINE void store_some(Z<T> value, T* z, size_t stride, size_t count) {
  T pairs[kWidth<T>];
  value.store_interleaved(pairs);
  for (size_t l = 0; l < kLanes<T>; ++l) {
    if (l < count) std::memcpy(z + 2 * l * stride, pairs + 2 * l, 2 * sizeof(T));
  }
}

// Copies `count` lines of n numbers into groups. Up to `spare` numbers after a row may be read.
template <class T>
HWY_NOINLINE void gather(const T* in, Strides strides, size_t n, size_t count, size_t spare, T sign,
                         T* groups) {
  const size_t whole = strides.line == 1 ? count / kLanes<T> : 0, all = groups_of(count, kLanes<T>);
  for (size_t k = 0; k < n; ++k, in += 2 * strides.element, groups += kWidth<T>) {
    if (whole > 1 && k + kRowsAhead < n)
      prefetch<false>(in + 2 * kRowsAhead * strides.element, count);
    const bool has_room = strides.line == 1 && (n - 1 - k) * spare >= kLanes<T>;
    size_t g = 0;
    for (const size_t plain = has_room ? all : whole; g < plain; ++g)
      Z<T>::load_interleaved(in + g * kWidth<T>).scaled(1, sign).store(groups + g * n * kWidth<T>);
    for (; g < all; ++g) {
      load_some(in + g * kWidth<T> * strides.line, strides.line, count - g * kLanes<T>)
          .scaled(1, sign)
          .store(groups + g * n * kWidth<T>);
    }
  }
}

// Transforms the groups in place, and writes their `count` lines in the order of the frequencies.
template <class T>
HWY_NOINLINE void finish(const LanePlan<T>& plan, T* groups, size_t count, T sign, T scale, T* out,
                         Strides strides) {
  const size_t n = plan.length;
  const size_t whole = strides.line == 1 ? count / kLanes<T> : 0, all = groups_of(count, kLanes<T>);
  for (size_t g = 0; g < all; ++g) run_stages(plan, groups + g * n * kWidth<T>, n);
  const uint32_t* places = plan.places.data();
  for (size_t k = 0; k < n; ++k, out += 2 * strides.element) {
    if (whole > 1 && k + kRowsAhead < n)
      prefetch<true>(out + 2 * kRowsAhead * strides.element, count);
    const T* from = groups + places[k] * kWidth<T>;
    size_t g = 0;
    for (; g < whole; ++g, from += n * kWidth<T>)
      Z<T>::load(from).scaled(scale, scale * sign).store_interleaved(out + g * kWidth<T>);
    for (; g < all; ++g, from += n * kWidth<T>) {
      store_some(Z<T>::load(from).scaled(scale, scale * sign), out + g * kWidth<T> * strides.line,
                 strides.line, count - g * kLanes<T>);
    }
  }
}

// Multiplies a transformed group of columns by its twiddles, and turns it so that lanes are rows.
template <class T>
HWY_INLINE void turn(const GridPlan<T>& plan, size_t group, const T* columns, T* middle) {
  constexpr size_t lanes = kLanes<T>;
  const size_t rows = plan.down.length, cols = plan.across.length;
  const size_t count = std::min(lanes, cols - group * lanes);
  const T* by_group = plan.by_group.data() + 2 * group * rows;
  const T* by_lane = plan.by_lane.data();
  const uint32_t* places = plan.down.places.data();
  middle += group * lanes * kWidth<T>;
  for (size_t first = 0; first < rows; first += lanes, middle += cols * kWidth<T>) {
    hn::Vec<Tag<T>> re[lanes], im[lanes];
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
      const size_t k = std::min(first + l, rows - 1);
      const Z<T> twiddle = Z<T>::load(by_lane + k * kWidth<T>) * Z<T>::broadcast(by_group + 2 * k);
      const Z<T> value = Z<T>::load(columns + places[k] * kWidth<T>) * twiddle;
      re[l] = value.re;
      im[l] = value.im;
    }
    transpose<T>(re);
    transpose<T>(im);
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
      if (l < count) Z<T>{re[l], im[l]}.store(middle + l * kWidth<T>);
    }
  }
}

template <class T>
void down(const GridPlan<T>& plan, const T* in, Direction direction, size_t begin, size_t end,
          T* scratch, T* middle) {
  const size_t rows = plan.down.length, cols = plan.across.length;
  const size_t count = std::min(cols, end * kLanes<T>) - begin * kLanes<T>;
  gather(in + begin * kWidth<T>, {1, cols}, rows, count, cols, sign_of<T>(direction), scratch);
  for (size_t group = begin; group < end; ++group, scratch += rows * kWidth<T>) {
    run_stages(plan.down, scratch, rows);
    turn(plan, group, scratch, middle);
  }
}

template <class T>
void across(const GridPlan<T>& plan, T* middle, Direction direction, T scale, size_t begin,
            size_t end, T* out) {
  const size_t rows = plan.down.length, count = std::min(rows, end * kLanes<T>) - begin * kLanes<T>;
  finish(plan.across, middle + begin * plan.across.length * kWidth<T>, count, sign_of<T>(direction),
         scale, out + begin * kWidth<T>, {1, rows});
}

template <class T>
void side_by_side(const LanePlan<T>& plan, const T* in, Strides strides, size_t count,
                  Direction direction, T scale, T* scratch, T* out) {
  gather(in, strides, plan.length, count, 0, sign_of<T>(direction), scratch);
  finish(plan, scratch, count, sign_of<T>(direction), scale, out, strides);
}

template <class D, class T>
HWY_INLINE void untangle_at(D d, const T* in, const T* twiddles, size_t half, T sign, T scale,
                            size_t k, T* out) {
  using C = Complexes<D>;
  const size_t mirror = half - k - (C::kCount - 1);
  const C a = C::load_interleaved(in + 2 * k), b = C::load_interleaved(in + 2 * mirror).reversed();
  const C twiddle{hn::LoadU(d, twiddles + k),
                  hn::LoadU(d, twiddles + half / 2 + 1 + k) * hn::Set(d, sign)};
  const C even{a.re + b.re, a.im - b.im}, odd = C{a.re - b.re, a.im + b.im} * twiddle;
  (even + odd).scaled(scale, scale).store_interleaved(out + 2 * k);
  (even - odd).scaled(scale, -scale).reversed().store_interleaved(out + 2 * mirror);
}

template <class T>
void untangle(const T* in, const T* twiddles, size_t half, Direction direction, T scale,
              size_t begin, size_t end, T* out) {
  const T sign = sign_of<T>(direction);
  size_t k = begin;
  for (; k + kLanes<T> <= end; k += kLanes<T>)
    untangle_at(Tag<T>(), in, twiddles, half, sign, scale, k, out);
  for (; k < end; ++k) untangle_at(OneLane<T>(), in, twiddles, half, sign, scale, k, out);
}

template <class D, class T>
HWY_INLINE void multiply_at(D /*d*/, const T* a, const T* b, T sign, T scale, T* out) {
  using C = Complexes<D>;
  (C::load_interleaved(a) * C::load_interleaved(b).scaled(scale, sign * scale))
      .store_interleaved(out);
}

template <class T>
void multiply(const T* a, const T* b, Direction direction, T scale, size_t n, T* out) {
  const T sign = sign_of<T>(direction);
  size_t i = 0;
  for (; i + kWidth<T> <= 2 * n; i += kWidth<T>)
    multiply_at(Tag<T>(), a + i, b + i, sign, scale, out + i);
  for (; i < 2 * n; i += 2) multiply_at(OneLane<T>(), a + i, b + i, sign, scale, out + i);
}

template <class T>
constexpr FftKernels<T> kFftKernels{kLanes<T>,       down<T>,     across<T>,
                                    side_by_side<T>, untangle<T>, multiply<T>};

std::pair<const FftKernels<float>*, const FftKernels<double>*> fft_tables() {
  return {&kFftKernels<float>, &kFftKernels<double>};
}

}  // namespace corvec::signal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::signal {

HWY_EXPORT(fft_tables);

template <class T>
const FftKernels<T>& fft_kernels() {
  static const auto* const table =
      std::get<const FftKernels<T>*>(HWY_DYNAMIC_DISPATCH(fft_tables)());
  return *table;
}

template const FftKernels<float>& fft_kernels();
template const FftKernels<double>& fft_kernels();

}  // namespace corvec::signal
#endif
