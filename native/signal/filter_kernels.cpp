#include "signal/filter_kernels.h"

#include <algorithm>
#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/filter_kernels.cpp"
#include <hwy/foreach_target.h>

#include "signal/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::signal::HWY_NAMESPACE {

template <class T>
T dot(const T* x, const T* taps, size_t m) {
  const Tag<T> d;
  constexpr size_t lanes = kLanes<T>;
  if (m < lanes) {
    T total = 0;
    for (size_t k = 0; k < m; ++k) total += x[k] * taps[k];
    return total;
  }
  // The first register takes just the terms that whole ones would leave over.
  const size_t odd = m % lanes;
  auto a = hn::IfThenElseZero(hn::FirstN(d, odd), hn::LoadU(d, x) * hn::LoadU(d, taps));
  auto b = hn::Zero(d);
  size_t k = odd;
  for (; k + 2 * lanes <= m; k += 2 * lanes) {
    b = hn::MulAdd(hn::LoadU(d, x + k), hn::LoadU(d, taps + k), b);
    a = hn::MulAdd(hn::LoadU(d, x + k + lanes), hn::LoadU(d, taps + k + lanes), a);
  }
  if (k < m) b = hn::MulAdd(hn::LoadU(d, x + k), hn::LoadU(d, taps + k), b);
  return hn::GetLane(hn::SumOfLanes(d, a + b));
}

template <size_t kRegisters, class T>
HWY_INLINE void slide_registers(const T* x, const T* taps, size_t m, T* out) {
  const Tag<T> d;
  hn::Vec<Tag<T>> sums[kRegisters];
  CORVEC_UNROLLED for (auto& sum : sums) sum = hn::Zero(d);
  for (size_t k = 0; k < m; ++k) {
    const auto tap = hn::Set(d, taps[k]);
    CORVEC_UNROLLED for (size_t r = 0; r < kRegisters; ++r) {
      sums[r] = hn::MulAdd(hn::LoadU(d, x + k + r * kLanes<T>), tap, sums[r]);
    }
  }
  CORVEC_UNROLLED for (size_t r = 0; r < kRegisters; ++r) {
    hn::StoreU(sums[r], d, out + r * kLanes<T>);
  }
}

template <class T>
void slide(const T* x, const T* taps, size_t m, size_t count, T* out) {
  constexpr size_t kRegisters = 8;  // enough to hide the latency of a multiply-add
  size_t i = 0;
  for (; i + kRegisters * kLanes<T> <= count; i += kRegisters * kLanes<T>)
    slide_registers<kRegisters>(x + i, taps, m, out + i);
  for (; i + kLanes<T> <= count; i += kLanes<T>) slide_registers<1>(x + i, taps, m, out + i);
  for (; i < count; ++i) out[i] = dot(x + i, taps, m);
}

template <class T>
constexpr TapKernels<T> kTapKernels{dot<T>, slide<T>};

std::pair<const TapKernels<float>*, const TapKernels<double>*> tap_tables() {
  return {&kTapKernels<float>, &kTapKernels<double>};
}

// One sample waits for the last through only two multiply-adds, and the sections overlap in time.
template <size_t kCount>
HWY_INLINE void cascade_of(const double* HWY_RESTRICT sections, double* state, const double* x,
                           size_t n, std::ptrdiff_t step, double* out) {
  const OneLane<double> d;
  hn::Vec<OneLane<double>> delays[kCount * kSectionState];
  CORVEC_UNROLLED for (size_t k = 0; k < kCount * kSectionState; ++k) delays[k] =
      hn::Set(d, state[k]);
  for (std::ptrdiff_t i = 0; n-- > 0; i += step) {
    auto value = hn::LoadU(d, x + i);
    CORVEC_UNROLLED for (size_t s = 0; s < kCount; ++s) {
      const double* c = sections + s * kSectionSize;
      auto &first = delays[2 * s], &second = delays[2 * s + 1];
      const auto y = hn::MulAdd(hn::Set(d, c[0]), value, first);
      first = hn::NegMulAdd(hn::Set(d, c[4]), y, hn::MulAdd(hn::Set(d, c[1]), value, second));
      second = hn::NegMulAdd(hn::Set(d, c[5]), y, hn::Set(d, c[2]) * value);
      value = y;
    }
    hn::StoreU(value, d, out + i);
  }
  CORVEC_UNROLLED for (size_t k = 0; k < kCount * kSectionState; ++k) state[k] =
      hn::GetLane(delays[k]);
}

void run_cascade(const double* sections, size_t count, double* state, const double* x, size_t n,
                 std::ptrdiff_t step, double* out) {
  for (size_t s = 0; s < count; s += 4, x = out) {
    const double* group = sections + s * kSectionSize;
    double* delays = state + s * kSectionState;
    if (count - s == 1) cascade_of<1>(group, delays, x, n, step, out);
    if (count - s == 2) cascade_of<2>(group, delays, x, n, step, out);
    if (count - s == 3) cascade_of<3>(group, delays, x, n, step, out);
    if (count - s >= 4) cascade_of<4>(group, delays, x, n, step, out);
  }
}

// With kOrder = 0 the order is any, and the delays stay in memory instead of in registers.
template <size_t kOrder>
void direct_form_of(const double* HWY_RESTRICT b, size_t any_order, double* HWY_RESTRICT state,
                    const double* x, size_t n, std::ptrdiff_t step, double* out) {
  const size_t order = kOrder > 0 ? kOrder : any_order;
  const double* HWY_RESTRICT a = b + order + 1;
  for (std::ptrdiff_t i = 0; n-- > 0; i += step) {
    const double value = x[i], y = state[0] + b[0] * value;
    CORVEC_UNROLLED for (size_t k = 1; k < order; ++k) {
      state[k - 1] = state[k] + b[k] * value - a[k] * y;
    }
    state[order - 1] = b[order] * value - a[order] * y;
    out[i] = y;
  }
}

void run_direct_form(const double* coefficients, size_t order, double* state, const double* x,
                     size_t n, std::ptrdiff_t step, double* out) {
  constexpr decltype(&direct_form_of<0>) kByOrder[] = {
      direct_form_of<0>, direct_form_of<1>, direct_form_of<2>, direct_form_of<3>, direct_form_of<4>,
      direct_form_of<5>, direct_form_of<6>, direct_form_of<7>, direct_form_of<8>};
  kByOrder[order < std::size(kByOrder) ? order : 0](coefficients, order, state, x, n, step, out);
}

void taper(const double* x, double level, double slope, const double* ramp, const double* window,
           size_t n, double* out) {
  const Tag<double> d;
  size_t i = 0;
  for (; i + kLanes<double> <= n; i += kLanes<double>) {
    const auto centred = hn::LoadU(d, x + i) - hn::Set(d, level);
    const auto rest = hn::NegMulAdd(hn::Set(d, slope), hn::LoadU(d, ramp + i), centred);
    hn::StoreU(rest * hn::LoadU(d, window + i), d, out + i);
  }
  for (; i < n; ++i) out[i] = (x[i] - level - slope * ramp[i]) * window[i];
}

void add_power(const double* z, size_t n, double* power) {
  const Tag<double> d;
  size_t i = 0;
  for (; i + kLanes<double> <= n; i += kLanes<double>) {
    const auto [re, im] = Complexes<Tag<double>>::load_interleaved(z + 2 * i);
    hn::StoreU(hn::MulAdd(re, re, hn::MulAdd(im, im, hn::LoadU(d, power + i))), d, power + i);
  }
  for (; i < n; ++i) power[i] += z[2 * i] * z[2 * i] + z[2 * i + 1] * z[2 * i + 1];
}

}  // namespace corvec::signal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::signal {

HWY_EXPORT(tap_tables);
HWY_EXPORT(run_cascade);
HWY_EXPORT(run_direct_form);
HWY_EXPORT(taper);
HWY_EXPORT(add_power);

template <class T>
const TapKernels<T>& tap_kernels() {
  return *std::get<const TapKernels<T>*>(HWY_DYNAMIC_DISPATCH(tap_tables)());
}

template const TapKernels<float>& tap_kernels();
template const TapKernels<double>& tap_kernels();

void run_cascade(const double* sections, size_t count, double* state, const double* x, size_t n,
                 std::ptrdiff_t step, double* out) {
  HWY_DYNAMIC_DISPATCH(run_cascade)(sections, count, state, x, n, step, out);
}

void run_direct_form(const double* coefficients, size_t order, double* state, const double* x,
                     size_t n, std::ptrdiff_t step, double* out) {
  HWY_DYNAMIC_DISPATCH(run_direct_form)(coefficients, order, state, x, n, step, out);
}

void taper(const double* x, double level, double slope, const double* ramp, const double* window,
           size_t n, double* out) {
  HWY_DYNAMIC_DISPATCH(taper)(x, level, slope, ramp, window, n, out);
}

void add_power(const double* z, size_t n, double* power) {
  HWY_DYNAMIC_DISPATCH(add_power)(z, n, power);
}

}  // namespace corvec::signal
#endif
