#include "signal/complex_kernels.h"

#include <utility>

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/complex_kernels.cpp"
#include <hwy/foreach_target.h>

#include "signal/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::signal::HWY_NAMESPACE {

// Calls Step::at for whole registers, and then for single numbers.
template <class Step, class T, class... Arrays>
HWY_INLINE void for_each(size_t n, Arrays... arrays) {
  size_t i = 0;
  for (; i + kLanes<T> <= n; i += kLanes<T>) Step::at(Tag<T>(), i, arrays...);
  for (; i < n; ++i) Step::at(OneLane<T>(), i, arrays...);
}

struct Split {
  template <class D, class T>
  static HWY_INLINE void at(D d, size_t i, const T* z, T* re, T* im) {
    const auto value = Complexes<D>::load_interleaved(z + 2 * i);
    hn::StoreU(value.re, d, re + i);
    hn::StoreU(value.im, d, im + i);
  }
};

struct Merge {
  template <class D, class T>
  static HWY_INLINE void at(D d, size_t i, const T* re, const T* im, T* out) {
    Complexes<D>{hn::LoadU(d, re + i), hn::LoadU(d, im + i)}.store_interleaved(out + 2 * i);
  }
};

struct Conjugate {
  template <class D, class T>
  static HWY_INLINE void at(D /*d*/, size_t i, const T* z, T* out) {
    Complexes<D>::load_interleaved(z + 2 * i).scaled(1, -1).store_interleaved(out + 2 * i);
  }
};

struct Scale {
  template <class D, class T>
  static HWY_INLINE void at(D d, size_t i, const T* z, const T* factors, T* out) {
    const auto [re, im] = Complexes<D>::load_interleaved(z + 2 * i);
    const auto factor = hn::LoadU(d, factors + i);
    Complexes<D>{re * factor, im * factor}.store_interleaved(out + 2 * i);
  }
};

// Smith's method: with the ratio of the divisor's parts, nothing is squared that could overflow.
struct Divide {
  template <class D, class T>
  static HWY_INLINE void at(D d, size_t i, const T* z, const T* w, T* out) {
    auto top = Complexes<D>::load_interleaved(z + 2 * i);
    auto bottom = Complexes<D>::load_interleaved(w + 2 * i);
    // Both are turned by −i where that makes the divisor's real part the larger.
    const auto turns = hn::Lt(math::abs(bottom.re), math::abs(bottom.im));
    // And both are halved where a sum of two parts could overflow.
    const auto largest = hn::Max(hn::Max(math::abs(top.re), math::abs(top.im)),
                                 hn::Max(math::abs(bottom.re), math::abs(bottom.im)));
    const auto is_huge = hn::Gt(largest, hn::Set(d, hwy::HighestValue<T>() / 2));
    const auto factor = hn::IfThenElse(is_huge, hn::Set(d, T{0.5}), hn::Set(d, T{1}));
    for (auto* part : {&top, &bottom}) {
      *part = {hn::IfThenElse(turns, part->im, part->re) * factor,
               hn::IfThenElse(turns, hn::Neg(part->re), part->im) * factor};
    }
    const auto is_real = hn::Eq(bottom.im, hn::Zero(d));
    const auto ratio = hn::IfThenZeroElse(is_real, bottom.im / bottom.re);
    const auto divisor = hn::MulAdd(bottom.im, ratio, bottom.re);
    Complexes<D>{hn::IfThenElse(is_real, top.re, hn::MulAdd(top.im, ratio, top.re)) / divisor,
                 hn::IfThenElse(is_real, top.im, hn::NegMulAdd(top.re, ratio, top.im)) / divisor}
        .store_interleaved(out + 2 * i);
  }
};

// clang-format off
template <class T> void split(const T* z, size_t n, T* re, T* im) { for_each<Split, T>(n, z, re, im); }
template <class T> void merge(const T* re, const T* im, size_t n, T* out) { for_each<Merge, T>(n, re, im, out); }
template <class T> void conjugate(const T* z, size_t n, T* out) { for_each<Conjugate, T>(n, z, out); }
template <class T> void scale(const T* z, const T* factors, size_t n, T* out) { for_each<Scale, T>(n, z, factors, out); }
template <class T> void divide(const T* z, const T* w, size_t n, T* out) { for_each<Divide, T>(n, z, w, out); }
// clang-format on

template <class T>
constexpr ComplexKernels<T> kComplexKernels{split<T>, merge<T>, conjugate<T>, scale<T>, divide<T>};

std::pair<const ComplexKernels<float>*, const ComplexKernels<double>*> complex_tables() {
  return {&kComplexKernels<float>, &kComplexKernels<double>};
}

template <class D>
HWY_INLINE void add_products(D d, const double* z, const double* w, size_t n,
                             std::array<double, 4>& totals) {
  hn::Vec<D> sums[] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  for (size_t i = 0; i < n; i += hn::MaxLanes(d)) {
    const auto a = Complexes<D>::load_interleaved(z + 2 * i);
    const auto b = Complexes<D>::load_interleaved(w + 2 * i);
    sums[0] = hn::MulAdd(a.re, b.re, sums[0]);
    sums[1] = hn::MulAdd(a.im, b.im, sums[1]);
    sums[2] = hn::MulAdd(a.re, b.im, sums[2]);
    sums[3] = hn::MulAdd(a.im, b.re, sums[3]);
  }
  for (size_t k = 0; k < 4; ++k) totals[k] += hn::GetLane(hn::SumOfLanes(d, sums[k]));
}

std::array<double, 4> part_products(const double* z, const double* w, size_t n) {
  std::array<double, 4> totals{};
  const size_t whole = n - n % kLanes<double>;
  add_products(Tag<double>(), z, w, whole, totals);
  add_products(OneLane<double>(), z + 2 * whole, w + 2 * whole, n - whole, totals);
  return totals;
}

}  // namespace corvec::signal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::signal {

HWY_EXPORT(complex_tables);
HWY_EXPORT(part_products);

template <class T>
const ComplexKernels<T>& complex_kernels() {
  return *std::get<const ComplexKernels<T>*>(HWY_DYNAMIC_DISPATCH(complex_tables)());
}

template const ComplexKernels<float>& complex_kernels();
template const ComplexKernels<double>& complex_kernels();

std::array<double, 4> part_products(const double* z, const double* w, size_t n) {
  return HWY_DYNAMIC_DISPATCH(part_products)(z, w, n);
}

}  // namespace corvec::signal
#endif
