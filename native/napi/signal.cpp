#include <algorithm>

#include "napi/operation.h"
#include "signal/convolve.h"
#include "signal/fft/lines.h"
#include "signal/filter_kernels.h"
#include "signal/filters.h"
#include "signal/peaks.h"
#include "signal/rolling/rolling.h"
#include "signal/spectrum.h"

namespace corvec::napi {
namespace {

// Multiplications for each sample, roughly, in work that takes n·log n.
constexpr double kSampleCost = 50;

size_t positive(Call& call, const char* name, size_t max = kMaxLength) {
  const size_t size = call.size(name, max);
  if (size == 0) fail("ERR_INVALID_VALUE", name, " must be 1 or more");
  return size;
}

AnyArray filled(const AnyArray& array, const char* name) {
  if (array.size == 0) fail("ERR_EMPTY", name, " must not be empty");
  return array;
}

void expect_samples(Call& call, size_t count) {
  call.expect(kSampleCost * static_cast<double>(count));
}

// An output that takes x's place must have its type, or it would run ahead of it.
AnyArray output_for(Call& call, const AnyArray& x) {
  const bool is_float = x.type == Type::f32 || x.type == Type::f64;
  return call.array("out", is_float ? Access::out_or_input : Access::out,
                    is_float ? x.type : Type::f64, x.size);
}

auto transform(Call& call) {
  const signal::LineTransform t{call.choice("kind", signal::Transform::to_real),
                                call.flag("byColumn"),
                                positive(call, "lines"),
                                positive(call, "given"),
                                positive(call, "length"),
                                call.number("scale")};
  call.tolerate_races();
  const AnyArray x = call.floats("x", Access::in, t.lines * t.given * t.in_parts());
  const AnyArray out = call.array("out", t.is_complex() ? Access::out_or_input : Access::out,
                                  x.type, t.lines * t.out_entries() * t.out_parts());
  expect_samples(call, out.size);
  return [=] { signal::transform_lines(t, x, out); };
}

auto convolve(Call& call) {
  call.tolerate_races();
  const AnyArray x = filled(call.floats("x", Access::in), "x");
  const AnyArray h = filled(call.array("h", Access::in, x.type), "h");
  const bool reverses = call.flag("reverses");
  const auto method = call.choice("method", signal::Method::overlap_add);
  const size_t first = call.size("first");
  const AnyArray out = filled(call.array("out", Access::out, x.type), "out");
  if (first + out.size >= x.size + h.size) fail("ERR_DIMENSION", "out is longer than the result");
  const size_t terms = method == signal::Method::direct ? std::min(x.size, h.size) : 0;
  call.expect(static_cast<double>(terms * out.size) +
              kSampleCost * static_cast<double>(x.size + h.size));
  return [=] { signal::convolve(x, h, reverses, method, first, out); };
}

auto sections(Call& call) {
  const auto coefficients = call.in<double>("sections");
  const size_t count = coefficients.size() / signal::kSectionSize;
  if (count == 0) fail("ERR_EMPTY", "there must be a section at least");
  double* state = call.inout<double>("state", count * signal::kSectionState).data();
  const bool backwards = call.flag("backwards");
  call.tolerate_races();
  const AnyArray x = call.any("x", Access::in);
  const AnyArray out = output_for(call, x);
  expect_samples(call, count * x.size);
  return [=] { signal::filter_sections(coefficients, state, x, backwards, out); };
}

auto resample(Call& call) {
  call.tolerate_races();
  const AnyArray x = filled(call.floats("x", Access::in), "x");
  const AnyArray taps = filled(call.array("taps", Access::in, x.type), "taps");
  const size_t up = positive(call, "up", taps.size), down = positive(call, "down");
  const AnyArray out = call.array("out", Access::out, x.type, (x.size * up - 1) / down + 1);
  expect_samples(call, x.size + out.size);
  return [=] { signal::resample(x, taps, up, down, out); };
}

auto exponential_mean(Call& call) {
  call.tolerate_races();
  const AnyArray x = call.any("x", Access::in);
  const double alpha = call.number("alpha");
  const bool adjusts = call.flag("adjust");
  expect_samples(call, x.size);
  return [=, out = output_for(call, x)] { signal::exponential_mean(x, alpha, adjusts, out); };
}

auto rolling(Call& call) {
  call.tolerate_races();
  const AnyArray x = call.any("x", Access::in);
  const signal::Rolling r{call.choice("statistic", signal::Statistic::median),
                          positive(call, "window", x.size), call.number("ddof")};
  expect_samples(call, x.size);
  return [=, out = call.floats("out", Access::out, x.size)] { signal::rolling(x, r, out); };
}

auto spectra(Call& call) {
  call.tolerate_races();
  const signal::Segments s{call.any("x", Access::in),
                           call.in<double>("window"),
                           positive(call, "step"),
                           call.size("length"),
                           call.choice("detrend", signal::Detrend::linear),
                           call.number("scale")};
  if (s.window.empty() || s.window.size() > std::min(s.x.size, s.length))
    fail("ERR_DIMENSION", "the window must not be empty, or longer than x or the transform");
  const bool averages = call.flag("averages");
  const AnyArray out = call.floats("out", Access::out, s.bins() * (averages ? 1 : s.count()));
  expect_samples(call, s.count() * s.length);
  return [=] { averages ? signal::mean_power(s, out) : signal::power_by_segment(s, out); };
}

auto peaks(Call& call) {
  const auto x = call.in<double>("x");
  const signal::PeakFilter filter{{call.number("height"), call.number("height")},
                                  call.number("distance"),
                                  {call.number("prominence"), call.number("prominence")}};
  expect_samples(call, x.size());
  return [=] { return signal::find_peaks(x, filter); };
}

const Export kExports[] = {operation<transform>("fourierTransform"),
                           operation<convolve>("convolve"),
                           operation<sections>("filterSections"),
                           operation<resample>("resample"),
                           operation<exponential_mean>("exponentialMean"),
                           operation<rolling>("rolling"),
                           operation<spectra>("powerSpectra"),
                           operation<peaks>("findPeaks")};

}  // namespace
}  // namespace corvec::napi
