#include <algorithm>
#include <cmath>

#include "napi/operation.h"
#include "napi/stream.h"
#include "stats/box.h"
#include "stats/distributions/distribution.h"

namespace corvec::napi {
namespace {

// Roughly, in multiplications, for the special functions.
constexpr double kValueCost = 500;

stats::Univariate read_distribution(Call& call) {
  return {call.choice("family", stats::Family::poisson), call.number("a"), call.number("b")};
}

double value_at(Call& call) {
  const stats::Univariate distribution = read_distribution(call);
  const auto query = call.choice("query", stats::Query::inverse_survival);
  const double x = call.number("x");
  double value = 0;
  stats::evaluate(distribution, query, {&x, 1}, &value);
  return value;
}

auto values_at(Call& call) {
  const stats::Univariate distribution = read_distribution(call);
  const auto query = call.choice("query", stats::Query::inverse_survival);
  const auto x = call.in<double>("x");
  double* out = call.out<double>("out", x.size()).data();
  call.expect(kValueCost * x.size());
  return [=] { stats::evaluate(distribution, query, x, out); };
}

auto sample(Call& call) {
  const stats::Univariate distribution = read_distribution(call);
  const stats::Stream stream = read_stream(call);
  const auto out = call.out<double>("out");
  call.expect(kValueCost / 10 * out.size());
  return [=] { stats::sample(distribution, stream, out); };
}

auto box_probability(Call& call) {
  const auto lower = call.in<double>("lower");
  const size_t d = lower.size();
  const auto upper = call.in<double>("upper", d);
  const auto correlation = call.in<double>("correlation", d * d);
  const double tolerance = call.number("tolerance");
  const auto max_points = static_cast<double>(call.size("maxPoints", size_t{1} << 30));
  const stats::Stream stream = read_stream(call);
  call.expect(max_points * d * (d + 50.0));
  return [=] {
    const auto is_correlation = [](double x) { return std::abs(x) <= 2; };
    if (d == 0 || !(tolerance > 0) ||
        !std::equal(lower.begin(), lower.end(), upper.begin(), std::less_equal()) ||
        !std::all_of(correlation.begin(), correlation.end(), is_correlation))
      fail("ERR_INVALID_VALUE", "the box or its tolerance is malformed");
    return stats::box_probability({d, correlation.data(), lower.data(), upper.data()}, tolerance,
                                  max_points, stream);
  };
}

const Export kExports[] = {
    immediate<value_at>("distributionAt"), operation<values_at>("distributionValues"),
    operation<sample>("distributionSample"), operation<box_probability>("normalBox")};

}  // namespace
}  // namespace corvec::napi
