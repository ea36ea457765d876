#include "napi/operands.h"
#include "napi/stream.h"
#include "stats/normal.h"
#include "stats/sampling.h"
#include "stats/scatter.h"

namespace corvec::napi {
namespace {

auto fill_random(Call& call) {
  const stats::Stream stream = read_stream(call);
  const auto distribution = call.choice("distribution", stats::Distribution::normal);
  const double a = call.number("a");
  const double b = call.number("b");
  return [=, out = call.floats("out", Access::out)] {
    stats::fill_random(stream, distribution, a, b, out);
  };
}

auto measure(Call& call) {
  call.tolerate_races();
  const auto mean = call.in<double>("mean");
  const size_t d = mean.size();
  const stats::Whitening whitening{d, call.size("rank", d), mean.data(),
                                   call.in<double>("map", d * d).data()};
  const stats::Measure measure{call.number("offset"), call.number("factor"),
                               call.choice("finish", stats::Measure::Finish::exp)};
  const auto out = call.out<double>("out");
  call.expect((8.0 + out.size()) * d * d);
  return [=, x = call.in<double>("x", out.size() * d)] {
    stats::measure_rows(whitening, out.size(), x.data(), measure, out.data());
  };
}

auto sample(Call& call) {
  const auto mean = call.in<double>("mean");
  const size_t d = mean.size();
  const size_t rank = call.size("rank", d);
  const auto root = call.in<double>("root", rank * d);
  const stats::Stream stream = read_stream(call);
  const size_t count = call.size("count");
  return [=, out = call.out<double>("out", count * d)] {
    stats::sample_rows(d, rank, mean.data(), root.data(), stream, count, out.data());
  };
}

auto scatter(Call& call) {
  const Dense data(call, "data");
  if (data.rows == 0) fail("ERR_EMPTY", "data must have a row");
  const bool needs_finite = call.flag("finite");
  const auto mean = call.out<double>("mean", data.cols);
  const auto scales = call.out<double>("scales", data.cols);
  const auto packed = call.out<double>("out", matrix::packed_length(data.cols));
  return [=] {
    stats::scatter(data.rows, data.cols, needs_finite ? data.finite() : data.data.data(),
                   mean.data(), scales.data(), packed.data());
  };
}

auto random_integers(Call& call) {
  const stats::Stream stream = read_stream(call);
  const double low = call.number("low");
  const size_t range = call.size("range", size_t{1} << 32);
  if (!(low >= INT32_MIN && range > 0 && low + static_cast<double>(range) <= 0x1p31))
    fail("ERR_INVALID_VALUE", "the integers must fit in 32 bits");
  return [=, out = call.out<int32_t>("out")] {
    stats::draw_integers(stream, static_cast<int32_t>(low), range, out);
  };
}

auto random_picks(Call& call) {
  const stats::Stream stream = read_stream(call);
  const size_t n = call.size("items");
  const bool replaces = call.flag("replace");
  const double* weights = call.optional<double>("weights", n).data();
  return
      [=, out = call.out<int32_t>("out")] { stats::draw_picks(stream, n, replaces, weights, out); };
}

const Export kExports[] = {operation<random_integers>("randomIntegers"),
                           operation<random_picks>("randomPicks"),
                           operation<fill_random>("fillRandom"),
                           operation<measure>("normalMeasure"),
                           operation<sample>("normalSample"),
                           operation<scatter>("scatter")};

}  // namespace
}  // namespace corvec::napi
