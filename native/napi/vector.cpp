#include "napi/operation.h"
#include "vector/convert.h"
#include "vector/masks.h"
#include "vector/program.h"
#include "vector/reduce.h"
#include "vector/sequence.h"
#include "vector/sort.h"
#include "vector/weighted.h"

namespace corvec::napi {
namespace {

using vector::Input;
using vector::Spread;

void read_input(Call& call, size_t length, Input& input) {
  input.is_scalar = call.try_number(input.scalar);
  if (!input.is_scalar) input.array = call.any("an input", Access::in, length);
}

// `layout`, unless it is empty, has the result's columns and then a Spread for some inputs.
std::vector<Input> read_inputs(Call& call, size_t length, std::span<const int32_t> layout) {
  std::vector<Input> inputs(call.remaining());
  const size_t cols = layout.empty() ? 1 : static_cast<uint32_t>(layout[0]);
  const size_t rows = cols == 0 ? 0 : length / cols;
  if (rows * cols != length) fail("ERR_DIMENSION", "the layout does not fit the result");
  for (size_t k = 0; k < inputs.size(); ++k) {
    const auto spread = k + 1 < layout.size() ? static_cast<Spread>(layout[k + 1]) : Spread::whole;
    const size_t part = spread == Spread::row ? cols : (cols == 0 ? kAnyLength : rows);
    const bool is_line = spread == Spread::row || spread == Spread::column;
    read_input(call, is_line ? part : length, inputs[k]);
    if (is_line && !inputs[k].is_scalar) inputs[k].spread = spread;
    inputs[k].cols = cols;
  }
  call.expect_one_pass();
  return inputs;
}

std::string list_operations(Call& /*call*/) {
  std::string list;
  for (const vector::OpInfo& op : vector::kOps)
    list += std::string(op.name) + ":" + std::to_string(op.arity) + " ";
  return list;
}

auto map(Call& call) {
  const auto op = call.choice("op", vector::kLastOp);
  const AnyArray out = call.any("out", Access::out_or_input);
  std::array<Input, vector::kMaxArity> inputs;
  for (size_t k = 0; k < arity(op); ++k) read_input(call, out.size, inputs[k]);
  return [=] {
    const auto operands = std::span(inputs).first(arity(op));
    if (out.type == Type::u8) return vector::make_mask(op, operands, out.as<uint8_t>());
    vector::map(op, operands, out);
  };
}

auto evaluate(Call& call) {
  call.tolerate_races();
  const auto program = call.in<int32_t>("program");
  const auto layout = call.optional<int32_t>("layout");
  const AnyArray out = call.any("out", Access::out_or_input);
  return
      [=, inputs = read_inputs(call, out.size, layout)] { vector::evaluate(program, inputs, out); };
}

void evaluate_float64(Call& call) {
  const auto program = call.in<int32_t>("program");
  call.assume_float64();
  const AnyArray out = call.any("out", Access::out_or_input);
  vector::evaluate(program, read_inputs(call, out.size, {}), out);
}

auto evaluate_and_reduce(Call& call) {
  call.tolerate_races();
  const auto program = call.in<int32_t>("program");
  const auto layout = call.optional<int32_t>("layout");
  const auto reduction = call.choice("reduction", vector::Reduction::mean);
  const Type type = call.flag("single") ? Type::f32 : Type::f64;
  const size_t n = call.size("length");
  return [=, inputs = read_inputs(call, n, layout)] {
    return vector::evaluate(program, inputs, n, type, reduction);
  };
}

// Binds a reduction that has a float and a double form.
template <auto kSingle, auto kDouble>
auto reduce(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  return [=] { return x.type == Type::f32 ? kSingle(x.as<float>()) : kDouble(x.as<double>()); };
}

auto spread(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const double ddof = call.number("ddof");
  const bool is_root = call.flag("root");
  return [=] {
    return x.visit_float([&]<class T>(std::span<T> v) {
      return is_root ? vector::deviation<T>(v, ddof) : vector::variance<T>(v, ddof);
    });
  };
}

auto weighted_moment(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const double* weights = call.in<double>("weights", x.size).data();
  const auto moment = call.choice("moment", vector::Moment::deviation);
  return [=, ddof = call.number("ddof")] {
    return x.visit_float([&]<class T>(std::span<T> v) {
      return vector::weighted_moment<T>(v, weights, moment, ddof);
    });
  };
}

auto dot(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const AnyArray y = call.array("y", Access::in, x.type, x.size);
  return [=] {
    return x.visit_float([&]<class T>(std::span<T> v) { return vector::dot<T>(v, y.as<T>()); });
  };
}

// Binds a function from one array to another like it.
template <auto kFunction>
auto transform(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const AnyArray out = call.array("out", Access::out_or_input, x.type, x.size);
  return [=] { kFunction(x, out); };
}

vector::Grid read_grid(Call& call, size_t length) {
  vector::Grid grid{};
  if (!call.try_number(grid.step)) grid.x = call.in<double>("x", length);
  return grid;
}

auto trapezoid(Call& call) {
  const AnyArray y = call.floats("y", Access::in);
  return [=, grid = read_grid(call, y.size)] { return vector::trapezoid(y, grid); };
}

auto running_integral(Call& call) {
  const AnyArray y = call.floats("y", Access::in);
  const vector::Grid grid = read_grid(call, y.size);
  const AnyArray out = call.array("out", Access::out_or_input, y.type, y.size);
  if (!grid.x.empty() && out.data == grid.x.data()) fail("ERR_OVERLAP", "out must not overlap x");
  return [=] { vector::running_integral(y, grid, out); };
}

auto ramp(Call& call) {
  const double start = call.number("start");
  const double step = call.number("step");
  return [=, out = call.floats("out", Access::out)] { vector::ramp(start, step, out); };
}

auto argsort(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  return [=, out = call.out<int32_t>("out", x.size)] { vector::argsort(x, out); };
}

auto quantiles(Call& call) {
  const AnyArray x = call.floats("x", Access::in);
  const auto q = call.in<double>("q");
  return [=, out = call.out<double>("out", q.size())] { vector::quantiles(x, q, out); };
}

auto convert(Call& call) {
  const AnyArray x = call.any("x", Access::in);
  const AnyArray out = call.any("out", Access::out_or_input, x.size);
  const bool saturates = call.flag("saturate");
  return [=] {
    const size_t bad = saturates ? x.size : vector::find_out_of_range(x, out.type);
    if (bad != x.size) {
      x.visit([&](auto v) {
        fail("ERR_OVERFLOW", "x[", bad, "] is ", v[bad],
             ", which the target type cannot hold; pass saturate: true to clamp it");
      });
    }
    vector::convert(x, out);
  };
}

#define CORVEC_REDUCTION(name) reduce<vector::name<float>, vector::name<double>>

const Export kExports[] = {
    immediate<list_operations>("listOperations"),
    operation<map>("map"),
    float64_shortcut<map>("mapFloat64"),
    float64_shortcut<dot>("dotFloat64"),
    float64_shortcut<CORVEC_REDUCTION(sum)>("sumFloat64"),
    operation<evaluate>("evaluate"),
    immediate<evaluate_float64>("evaluateFloat64"),
    operation<evaluate_and_reduce>("evaluateAndReduce"),
    operation<CORVEC_REDUCTION(sum)>("sum"),
    operation<CORVEC_REDUCTION(mean)>("mean"),
    operation<CORVEC_REDUCTION(min)>("min"),
    operation<CORVEC_REDUCTION(max)>("max"),
    operation<CORVEC_REDUCTION(argmin)>("argmin"),
    operation<CORVEC_REDUCTION(argmax)>("argmax"),
    operation<CORVEC_REDUCTION(norm)>("norm"),
    operation<CORVEC_REDUCTION(find_non_finite)>("findNonFinite"),
    operation<spread>("spread"),
    operation<weighted_moment>("weightedMoment"),
    operation<dot>("dot"),
    operation<transform<vector::cumulative_product>>("cumprod"),
    operation<transform<vector::cumulative_sum>>("cumsum"),
    operation<transform<vector::sort>>("sort"),
    operation<trapezoid>("trapezoid"),
    operation<running_integral>("runningIntegral"),
    operation<ramp>("ramp"),
    operation<argsort>("argsort"),
    operation<quantiles>("quantiles"),
    operation<convert>("convert"),
};

}  // namespace
}  // namespace corvec::napi
