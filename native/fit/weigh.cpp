#include "fit/weigh.h"

#include "runtime/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fit/weigh.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace corvec::fit::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

PanelSums weigh_kernel(MovedPanel& panel, double top, const Design& design, size_t next) {
  constexpr hn::ScalableTag<double> d;
  constexpr size_t kLanes = hn::MaxLanes(d);
  const auto zero = hn::Zero(d), one = hn::Set(d, 1.0);
  auto residuals = zero, losses = zero, largest = zero, relative = zero, adverse = zero;
  for (size_t i = 0; i < kPanelRows; i += kLanes) {
    for (size_t k = 0; k < kLanes; ++k) design.prefetch_row(next + i + k);
    const auto weight = hn::Load(d, panel.weights + i), y = hn::Load(d, panel.y + i);
    // A row of weight 0 may have overflowed, so it is cleared and not multiplied.
    const auto counts = hn::Gt(weight, zero);
    const auto weighted = [&](const double* values) HWY_ATTR {
      return hn::IfThenElseZero(counts, hn::Mul(weight, hn::Load(d, values + i)));
    };
    const auto residual = weighted(panel.residuals);
    hn::Store(residual, d, panel.residuals + i);
    hn::Store(weighted(panel.variances), d, panel.variances + i);
    residuals = hn::Add(residuals, residual);
    losses = hn::Add(losses, weighted(panel.losses));

    const auto change = hn::IfThenElseZero(counts, hn::Load(d, panel.changes + i));
    const auto size = hn::Add(one, hn::Abs(hn::IfThenElseZero(counts, hn::Load(d, panel.eta + i))));
    largest = hn::Max(largest, hn::Abs(change));
    relative = hn::Max(relative, hn::Div(hn::Abs(change), size));
    adverse = hn::Max(adverse, hn::IfThenZeroElse(hn::Eq(y, hn::Set(d, top)), change));
    adverse = hn::Max(adverse, hn::IfThenZeroElse(hn::Eq(y, zero), hn::Neg(change)));
  }
  return {hn::GetLane(hn::SumOfLanes(d, residuals)),
          hn::GetLane(hn::SumOfLanes(d, losses)),
          {hn::GetLane(hn::MaxOfLanes(d, largest)), hn::GetLane(hn::MaxOfLanes(d, relative)),
           hn::GetLane(hn::MaxOfLanes(d, adverse))}};
}

}  // namespace corvec::fit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace corvec::fit {

HWY_EXPORT(weigh_kernel);

PanelSums weigh_panel(MovedPanel& panel, double top, const Design& design, size_t next) {
  return HWY_DYNAMIC_DISPATCH(weigh_kernel)(panel, top, design, next);
}

}  // namespace corvec::fit
#endif
