#include "interpolate/spline.h"

#include "napi/operation.h"

namespace corvec::napi {
namespace {

using interpolate::End;

std::span<const double> read_knots(Call& call) {
  const auto knots = call.in<double>("knots");
  if (knots.size() < 2) fail("ERR_EMPTY", "a spline needs two points at least");
  return knots;
}

End read_end(Call& call) { return {call.choice("end", End::Kind::periodic), call.number("slope")}; }

auto fit(Call& call) {
  const auto knots = read_knots(call);
  const auto y = call.in<double>("y", knots.size());
  const End start = read_end(call);
  const End end = read_end(call);
  return [=, table = call.out<double>("table", 4 * knots.size())] {
    interpolate::fit_spline(knots, y, start, end, table.data());
  };
}

auto integrate(Call& call) {
  const auto knots = read_knots(call);
  const auto table = call.in<double>("table", 4 * knots.size());
  return [=, out = call.out<double>("out", knots.size())] {
    interpolate::integrate_pieces(knots, table.data(), out.data());
  };
}

auto evaluate(Call& call) {
  const auto knots = read_knots(call);
  const interpolate::Spline spline{knots, call.in<double>("table", 4 * knots.size()).data(),
                                   call.optional<double>("integrals", knots.size()).data(),
                                   call.choice("outside", interpolate::Outside::nan)};
  const size_t derivative = call.size("derivative", 3);
  const auto x = call.in<double>("x");
  call.expect(100.0 * x.size());
  return [=, out = call.out<double>("out", x.size(), Access::out_or_input)] {
    interpolate::evaluate(spline, derivative, x, out.data());
  };
}

const Export kExports[] = {operation<fit>("splineFit"), operation<integrate>("splineIntegrate"),
                           operation<evaluate>("splineEvaluate")};

}  // namespace
}  // namespace corvec::napi
