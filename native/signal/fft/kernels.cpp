#include "signal/fft/kernels.h"

#include <algorithm>
#include <cstring>
#include <functional>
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

constexpr size_t kCacheLine = 64;

template <class T>
HWY_INLINE T sign_of(Direction direction) {
  return static_cast<T>(static_cast<int>(direction));
}

// The CPU does not foresee a walk down a column.
template <bool kWrites, class T>
HWY_INLINE void prefetch(const T* z, size_t count) {
  for (size_t i = 0; i <= 2 * count; i += kCacheLine / sizeof(T))
    __builtin_prefetch(z + i, kWrites);
}

// Fills the first `count` lanes.
template <class T>
HWY_INLINE Z<T> load_some(const T* z, size_t count) {
  T pairs[kWidth<T>] = {};
  for (size_t l = 0; l < kLanes<T>; ++l) {
    if (l < count) std::memcpy(pairs + 2 * l, z + 2 * l, 2 * sizeof(T));
  }
  return Z<T>::load_interleaved(pairs);
}

// Stores fewer numbers than there are lanes.
template <class T>
HWY_INLINE void store_some(Z<T> value, T* z, size_t count) {
  T pairs[kWidth<T>];
  value.store_interleaved(pairs);
  size_t done = 0;
  CORVEC_UNROLLED for (size_t piece = kLanes<T> / 2; piece > 0; piece /= 2) {
    if ((count & piece) != 0) std::memcpy(z + done, pairs + done, 2 * piece * sizeof(T));
    done += 2 * (count & piece);
  }
}

// The first stage, straight from neighbouring columns whose rows are `pitch` values apart.
struct FirstStage {
  template <size_t kRadix, class T>
  static HWY_NOINLINE void run(const Pass<T> pass, const T* in, size_t pitch, size_t count, T sign,
                               T* HWY_RESTRICT groups) {
    const size_t gap = pass.span * pitch, size = kRadix * pass.span * kWidth<T>;
    for (size_t j = 0; j < pass.span; ++j, in += pitch) {
      for (size_t r = 0; r < kRadix && count > 1 && j + 1 < pass.span; ++r)
        prefetch<false>(in + pitch + r * gap, count * kLanes<T>);
      for (size_t g = 0; g < count; ++g) {
        Z<T> v[kRadix];
        CORVEC_UNROLLED for (size_t r = 0; r < kRadix; ++r) {
          v[r] = Z<T>::load_interleaved(in + g * kWidth<T> + r * gap).scaled(1, sign);
        }
        twiddled_butterfly<kRadix>(v, pass, j, groups + g * size + j * kWidth<T>);
      }
    }
  }
};

// The last stage, straight into such columns. Its block for frequency k also has k + n/radix, ….
struct LastStage {
  template <size_t kRadix, class T>
  static HWY_NOINLINE void run(const Pass<T> pass, const LanePlan<T>* plan, const T* groups,
                               size_t count, T sign, T scale, T* HWY_RESTRICT out, size_t pitch) {
    const size_t blocks = plan->length / kRadix, gap = blocks * pitch,
                 size = plan->length * kWidth<T>;
    const uint32_t* places = plan->places.data();
    for (size_t k = 0; k < blocks; ++k, out += pitch) {
      for (size_t r = 0; r < kRadix && count > 1 && k + 1 < blocks; ++r)
        prefetch<true>(out + pitch + r * gap, count * kLanes<T>);
      for (size_t g = 0; g < count; ++g) {
        const T* from = groups + g * size + places[k] * kWidth<T>;
        Z<T> v[kRadix];
        CORVEC_UNROLLED for (size_t r = 0; r < kRadix; ++r) v[r] = Z<T>::load(from + r * kWidth<T>);
        butterfly<kRadix>(v, pass.roots);
        CORVEC_UNROLLED for (size_t r = 0; r < kRadix; ++r) {
          v[r].scaled(scale, scale * sign).store_interleaved(out + g * kWidth<T> + r * gap);
        }
      }
    }
  }
};

// Copies `count` lines of n numbers into one group. Up to `spare` numbers after a row may be read.
template <class T>
HWY_NOINLINE void gather(const T* in, size_t pitch, size_t n, size_t count, size_t spare, T sign,
                         T* group) {
  for (size_t k = 0; k < n; ++k, in += 2 * pitch, group += kWidth<T>) {
    const bool has_room = count + (n - 1 - k) * spare >= kLanes<T>;
    const Z<T> value = has_room ? Z<T>::load_interleaved(in) : load_some(in, count);
    value.scaled(1, sign).store(group);
  }
}

// Writes the `count` lines of a transformed group, in the order of the frequencies.
template <class T>
HWY_NOINLINE void scatter(const LanePlan<T>& plan, const T* group, size_t count, T sign, T scale,
                          T* out, size_t pitch) {
  const bool is_whole = count >= kLanes<T>;
  for (const uint32_t place : plan.places) {
    const Z<T> value = Z<T>::load(group + place * kWidth<T>).scaled(scale, scale * sign);
    is_whole ? value.store_interleaved(out) : store_some(value, out, count);
    out += 2 * pitch;
  }
}

// How many groups a stage can read or write itself, which saves a pass over them.
template <class T>
HWY_INLINE size_t direct_groups(const LanePlan<T>& plan, size_t stage, size_t count) {
  const bool is_unrolled = plan.stages.size() > 1 && plan.stages[stage].radix <= kMaxUnrolled;
  return is_unrolled ? count / kLanes<T> : 0;
}

// Brings `count` lines into groups, through the first stage.
template <class T>
HWY_NOINLINE void start(const LanePlan<T>& plan, const T* in, size_t pitch, size_t count,
                        size_t spare, T sign, T* groups) {
  const size_t n = plan.length, direct = direct_groups(plan, 0, count);
  if (direct > 0) run_unrolled<FirstStage>(Pass<T>(plan, 0), in, 2 * pitch, direct, sign, groups);
  for (size_t line = direct * kLanes<T>; line < count; line += kLanes<T>) {
    T* group = groups + 2 * line * n;
    gather(in + 2 * line, pitch, n, count - line, spare, sign, group);
    run_stages(plan, 0, std::min<size_t>(1, plan.stages.size()), group, n);
  }
}

// Takes the groups through the stages from `first` on, and writes their `count` lines.
template <class T>
HWY_NOINLINE void finish(const LanePlan<T>& plan, size_t first, T* groups, size_t count, T sign,
                         T scale, T* out, size_t pitch) {
  const size_t n = plan.length, stages = plan.stages.size();
  const size_t direct = direct_groups(plan, stages - 1, count);
  for (size_t g = 0; g < direct; ++g)
    run_stages(plan, first, stages - 1, groups + g * n * kWidth<T>, n);
  if (direct > 0) {
    run_unrolled<LastStage>(Pass<T>(plan, stages - 1), &plan, groups, direct, sign, scale, out,
                            2 * pitch);
  }
  for (size_t line = direct * kLanes<T>; line < count; line += kLanes<T>) {
    T* group = groups + 2 * line * n;
    run_stages(plan, first, stages, group, n);
    scatter(plan, group, count - line, sign, scale, out + 2 * line, pitch);
  }
}

// Multiplies a transformed group of columns by its twiddles, and turns it so that lanes are rows.
template <class T>
HWY_NOINLINE void turn(const GridPlan<T>& plan, size_t group, const T* columns, T* middle) {
  constexpr size_t lanes = kLanes<T>;
  const size_t rows = plan.places.size(), cols = plan.across.length;
  const size_t count = std::min(lanes, cols - group * lanes);
  const T* by_group = plan.by_group.data() + 2 * group * rows;
  const T* by_lane = plan.by_lane.data();
  const uint32_t* places = plan.places.data();
  middle += group * lanes * kWidth<T>;
  HWY_ALIGN T partial[lanes * kWidth<T>];
  for (size_t first = 0; first < rows; first += lanes, middle += cols * kWidth<T>) {
    T* square = count == lanes ? middle : partial;
    hn::Vec<Tag<T>> re[lanes], im[lanes];
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l) {
      const size_t k = first + l;
      const Z<T> twiddle = Z<T>::load(by_lane + k * kWidth<T>) * Z<T>::broadcast(by_group + 2 * k);
      const Z<T> value = Z<T>::load(columns + places[k] * kWidth<T>) * twiddle;
      re[l] = value.re;
      im[l] = value.im;
    }
    transpose<T>(re);
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l)
        hn::Store(re[l], Tag<T>(), square + l * kWidth<T>);
    transpose<T>(im);
    CORVEC_UNROLLED for (size_t l = 0; l < lanes; ++l)
        hn::Store(im[l], Tag<T>(), square + l * kWidth<T> + lanes);
    if (count < lanes) std::copy_n(partial, count * kWidth<T>, middle);
  }
}

template <class T>
void down(const GridPlan<T>& plan, const T* in, Direction direction, size_t begin, size_t end,
          T* scratch, T* middle) {
  const size_t rows = plan.down.length, cols = plan.across.length;
  const size_t count = std::min(cols, end * kLanes<T>) - begin * kLanes<T>;
  start(plan.down, in + begin * kWidth<T>, cols, count, cols, sign_of<T>(direction), scratch);
  for (size_t group = begin; group < end; ++group, scratch += rows * kWidth<T>) {
    run_stages(plan.down, 1, plan.down.stages.size(), scratch, rows);
    turn(plan, group, scratch, middle);
  }
}

template <class T>
void across(const GridPlan<T>& plan, T* middle, Direction direction, T scale, size_t begin,
            size_t end, T* out) {
  const size_t rows = plan.down.length, count = std::min(rows, end * kLanes<T>) - begin * kLanes<T>;
  finish(plan.across, 0, middle + begin * plan.across.length * kWidth<T>, count,
         sign_of<T>(direction), scale, out + begin * kWidth<T>, rows);
}

template <class T>
void side_by_side(const LanePlan<T>& plan, const T* in, size_t pitch, size_t count,
                  Direction direction, T scale, T* scratch, T* out) {
  start(plan, in, pitch, count, 0, sign_of<T>(direction), scratch);
  finish(plan, 1, scratch, count, sign_of<T>(direction), scale, out, pitch);
}

// From the frequencies k and half − k: the new k, and the conjugate of the new half − k.
template <class C>
struct Untangled {
  C low;
  C high;
};

template <class C>
HWY_INLINE Untangled<C> untangled(C a, C b, C twiddle) {
  const C even{a.re + b.re, a.im - b.im}, odd = C{a.re - b.re, a.im + b.im} * twiddle;
  return {even + odd, even - odd};
}

template <class D, class T>
HWY_INLINE void untangle_at(D d, const T* in, const T* twiddles, size_t half, T sign, T scale,
                            size_t k, T* out) {
  using C = Complexes<D>;
  const size_t mirror = half - k - (C::kCount - 1);
  const C a = C::load_interleaved(in + 2 * k), b = C::load_interleaved(in + 2 * mirror).reversed();
  const C twiddle{hn::LoadU(d, twiddles + k),
                  hn::LoadU(d, twiddles + half / 2 + 1 + k) * hn::Set(d, sign)};
  const auto [low, high] = untangled(a, b, twiddle);
  low.scaled(scale, scale).store_interleaved(out + 2 * k);
  high.scaled(scale, -scale).reversed().store_interleaved(out + 2 * mirror);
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

#include "signal/fft/groups-inl.h"

template <class T>
constexpr FftKernels<T> kFftKernels{kLanes<T>,    down<T>,     across<T>,  side_by_side<T>,
                                    in_groups<T>, untangle<T>, multiply<T>};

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
