#include "stats/histogram.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

auto histogram(Call& call) {
  const size_t count = call.size("count");
  const size_t length = call.size("length");
  const bool by_column = call.flag("byColumn");
  const stats::Series series{count, length, by_column ? 1 : length, by_column ? count : 1};
  const AnyArray data = call.any("x", Access::in, count * length);
  const auto limits = call.in<double>("limits");
  const AnyArray weights =
      call.skip_undefined() ? AnyArray{} : call.any("weights", Access::in, length);
  const auto slots = call.out<double>("slots", count * (limits.size() + stats::kExtraSlots));
  return [=] { stats::histogram(data, series, limits, weights, slots); };
}

auto finite_range(Call& call) {
  return [data = call.any("x", Access::in)] { return std::tuple(stats::finite_range(data)); };
}

const Export kExports[] = {operation<histogram>("histogram"),
                           operation<finite_range>("finiteRange")};

}  // namespace
}  // namespace corvec::napi
