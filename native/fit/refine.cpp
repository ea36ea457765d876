#include "fit/refine.h"

#include "fit/triangle.h"
#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fit/refine.cpp"
#include <hwy/foreach_target.h>

#include "vector/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace corvec::fit::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using namespace vector::HWY_NAMESPACE::math;

#include "vector/math/exact-inl.h"

constexpr Tag<double> d;
constexpr size_t kLanes = hn::MaxLanes(d);

HWY_INLINE Pair<F64> plus_product(Pair<F64> sum, Pair<F64> a, Pair<F64> b) {
  const Pair<F64> product = times(a, b), total = exact_sum(sum.high, product.high);
  return {total.high, sum.low + (total.low + product.low)};
}

void chebyshev_rows(const double* x, double center, double factor, size_t terms, double* high,
                    double* low) {
  const F64 zero = hn::Zero(d);
  for (size_t i = 0; i < kPanelRows; i += kLanes) {
    const Pair<F64> t =
        times<F64>(exact_sum(hn::LoadU(d, x + i), hn::Set(d, -center)), {hn::Set(d, factor), zero});
    Pair<F64> before = t, now{hn::Set(d, 1), zero};
    for (size_t k = 0; k < terms; ++k) {
      hn::StoreU(now.high, d, high + k * kPanelRows + i);
      if (low != nullptr) hn::StoreU(now.low, d, low + k * kPanelRows + i);
      const Pair<F64> next = plus_product({hn::Neg(before.high), hn::Neg(before.low)},
                                          {t.high + t.high, t.low + t.low}, now);
      before = now;
      now = exact_sum(next.high, next.low);
    }
  }
}

void refine_rows(const WidePanel& panel, const Wide* coefficients, const double* weights, double* y,
                 Wide* gradient) {
  const F64 zero = hn::Zero(d);
  const auto entry = [&](size_t j, size_t i) HWY_ATTR -> Pair<F64> {
    const size_t at = j * kPanelRows + i;
    return {hn::LoadU(d, panel.high + at),
            panel.low != nullptr ? hn::LoadU(d, panel.low + at) : zero};
  };
  Pair<F64> weighted[kPanelRows / kLanes];
  for (size_t i = 0; i < kPanelRows; i += kLanes) {
    Pair<F64> rest{hn::LoadU(d, y + i), zero};
    for (size_t j = 0; j < panel.terms; ++j) {
      rest = plus_product(rest, entry(j, i),
                          {hn::Set(d, -coefficients[j].high), hn::Set(d, -coefficients[j].low)});
    }
    rest = exact_sum(rest.high, rest.low);
    hn::StoreU(rest.high, d, y + i);
    weighted[i / kLanes] = times<F64>(rest, {hn::LoadU(d, weights + i), zero});
  }
  for (size_t j = 0; j < panel.terms; ++j) {
    Pair<F64> sum{zero, zero};
    for (size_t i = 0; i < kPanelRows; i += kLanes)
      sum = plus_product(sum, entry(j, i), weighted[i / kLanes]);
    double lanes[kLanes];
    hn::StoreU(sum.high, d, lanes);
    Wide total{0, hn::GetLane(hn::SumOfLanes(d, sum.low))};
    for (const double lane : lanes) total.add(lane);
    gradient[j] = gradient[j] + total;
  }
}

}  // namespace corvec::fit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::fit {

HWY_EXPORT(chebyshev_rows);
HWY_EXPORT(refine_rows);

void chebyshev_panel(const double* x, double center, double factor, size_t terms, double* high,
                     double* low) {
  HWY_DYNAMIC_DISPATCH(chebyshev_rows)(x, center, factor, terms, high, low);
}

void refine_panel(const WidePanel& panel, const Wide* coefficients, const double* weights,
                  double* y, Wide* gradient) {
  HWY_DYNAMIC_DISPATCH(refine_rows)(panel, coefficients, weights, y, gradient);
}

}  // namespace corvec::fit
#endif
