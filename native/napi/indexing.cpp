#include "vector/indexing.h"

#include "napi/operation.h"
#include "vector/masks.h"
#include "vector/sorted.h"
#include "vector/top.h"

namespace corvec::napi {
namespace {

auto count_nonzero(Call& call) {
  return [mask = call.any("mask", Access::in)] { return vector::count_nonzero(mask); };
}

auto nonzero(Call& call) {
  const AnyArray mask = call.any("mask", Access::in);
  return [=, out = call.out<int32_t>("out")] { vector::find_nonzero(mask, out); };
}

auto filter(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const AnyArray mask = call.any("mask", Access::in, x.size);
  return [=, out = call.array("out", Access::out, x.type)] { vector::filter(x, mask, out); };
}

std::optional<vector::Indices> read_indices(Call& call) {
  if (call.skip_undefined()) return std::nullopt;
  return call.in<int32_t>("indices");
}

auto gather(Call& call) {
  const size_t rows = call.size("rows"), cols = call.size("cols");
  const AnyArray x = call.floats("x", Access::in, rows * cols);
  const auto down = read_indices(call), across = read_indices(call);
  const size_t length = (down ? down->size() : rows) * (across ? across->size() : cols);
  const AnyArray out = call.array("out", Access::out, x.type, length);
  return [=] { vector::gather(rows, cols, x, down, across, out); };
}

auto scatter(Call& call) {
  const AnyArray x = call.floats("x", Access::inout);
  const auto indices = call.in<int32_t>("indices");
  const AnyArray values = call.array("values", Access::in, x.type, indices.size());
  return [=] { vector::scatter(x, indices, values); };
}

auto top_k(Call& call) {
  call.tolerate_races();
  const AnyArray x = call.floats("x", Access::in);
  const bool smallest = call.flag("smallest");
  const auto indices = call.out<int32_t>("indices");
  const AnyArray values = call.array("values", Access::out, x.type, indices.size());
  if (indices.size() > x.size) fail("ERR_DIMENSION", "k must not exceed the length of x");
  call.expect_one_pass();
  return [=] {
    x.visit_float([&]<class T>(std::span<T> all) {
      vector::top_k<T>(all, indices.size(), smallest, indices.data(), values.as<T>().data());
    });
  };
}

auto unique(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  return
      [=, out = call.array("out", Access::out, x.type, x.size)] { return vector::unique(x, out); };
}

auto ranks(Call& call) {
  const AnyArray x = call.array("x", Access::in, Type::f64);
  return [=, out = call.array("out", Access::out, x.type, x.size)] { vector::ranks(x, out); };
}

auto search_sorted(Call& call) {
  const AnyArray sorted = call.floats("sorted", Access::in);
  const auto x = call.in<double>("x");
  const bool right = call.flag("right"), is_trusted = call.flag("trusted");
  return [=, out = call.out<int32_t>("out", x.size())] {
    if (!is_trusted) vector::require_sorted(sorted, "sorted");
    vector::search_sorted(sorted, x, right, out.data());
  };
}

auto interpolate(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const auto knots = call.in<double>("knots");
  if (knots.empty()) fail("ERR_EMPTY", "knots must not be empty");
  const auto values = call.in<double>("values", knots.size());
  const auto outside = call.choice("outside", vector::Outside::nan);
  const AnyArray out = call.array("out", Access::out, x.type, x.size);
  return [=] { vector::interpolate_linearly(x, knots, values.data(), outside, out); };
}

const Export kExports[] = {operation<count_nonzero>("countNonzero"),
                           operation<nonzero>("nonzero"),
                           operation<filter>("filterValues"),
                           operation<gather>("gather"),
                           operation<scatter>("scatterValues"),
                           operation<top_k>("topK"),
                           operation<unique>("unique"),
                           operation<ranks>("ranks"),
                           operation<search_sorted>("searchSorted"),
                           operation<interpolate>("interpolate")};

}  // namespace
}  // namespace corvec::napi
