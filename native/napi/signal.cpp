#include <algorithm>

#include "napi/operation.h"
#include "signal/channels.h"
#include "signal/convolve.h"
#include "signal/fft/lines.h"
#include "signal/filters.h"
#include "signal/peaks.h"
#include "signal/rolling/rolling.h"
#include "signal/spectrum.h"
#include "signal/stft.h"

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

// One signal, or a matrix of several.
struct Signals {
  explicit Signals(Call& call, bool takes_integers = true)
      : channels{positive(call, "channels"), call.flag("byColumn")} {
    call.tolerate_races();
    const bool is_any = takes_integers && channels.count == 1;
    x = filled(is_any ? call.any("x", Access::in) : call.floats("x", Access::in), "x");
    length = length_of(x, "x");
  }

  size_t length_of(const AnyArray& array, const char* name) const {
    if (array.size % channels.count != 0)
      fail("ERR_DIMENSION", name, " must have as many values for each channel");
    return channels.length_in(array);
  }

  // The work that calls kernel(channel, its x, its out).
  template <class Kernel>
  auto each(const AnyArray& out, Kernel kernel) const {
    return [=, *this] { signal::for_each_channel(channels, x, out, std::cref(kernel)); };
  }

  signal::Channels channels;
  AnyArray x;
  size_t length;
};

auto convolve(Call& call) {
  const Signals s(call, false);
  const AnyArray h = filled(call.array("h", Access::in, s.x.type), "h");
  const bool reverses = call.flag("reverses");
  const auto method = call.choice("method", signal::Method::overlap_add);
  const size_t first = call.size("first");
  const AnyArray out = filled(call.array("out", Access::out, s.x.type), "out");
  if (first + s.length_of(out, "out") >= s.length + h.size)
    fail("ERR_DIMENSION", "out is longer than the result");
  const size_t terms = method == signal::Method::direct ? std::min(s.length, h.size) : 0;
  call.expect(static_cast<double>(terms * out.size) +
              kSampleCost * static_cast<double>(s.x.size + s.channels.count * h.size));
  return s.each(out, [=](size_t, const AnyArray& x, const AnyArray& y) {
    signal::convolve(x, h, reverses, method, first, y);
  });
}

signal::Filter read_filter(Call& call, const Signals& s) {
  const signal::Filter filter{call.choice("form", signal::FilterForm::ratio),
                              call.in<double>("coefficients")};
  const bool is_recursive = filter.form != signal::FilterForm::taps;
  expect_samples(call, s.x.size * (is_recursive ? 1 + filter.state_size() / 2 : 1));
  return filter;
}

auto filter(Call& call) {
  const Signals s(call);
  const signal::Filter filter = read_filter(call, s);
  const size_t size = filter.state_size();
  double* states = call.inout<double>("state", s.channels.count * size).data();
  return s.each(output_for(call, s.x), [=](size_t c, const AnyArray& x, const AnyArray& y) {
    // Neighbouring states share cache lines, so each thread works on a copy.
    Buffer<double> state(states + c * size, states + (c + 1) * size);
    signal::apply_filter(filter, state.data(), x, false, y);
    std::ranges::copy(state, states + c * size);
  });
}

auto zero_phase(Call& call) {
  const Signals s(call);
  const signal::Filter filter = read_filter(call, s);
  const double* settled = call.in<double>("state", filter.state_size()).data();
  const size_t padding = call.size("padding", s.length - 1);
  return s.each(output_for(call, s.x), [=](size_t, const AnyArray& x, const AnyArray& y) {
    signal::apply_zero_phase(filter, settled, padding, x, y);
  });
}

auto detrend(Call& call) {
  const Signals s(call, false);
  const bool is_linear = call.flag("linear");
  expect_samples(call, s.x.size);
  return s.each(output_for(call, s.x), [=](size_t, const AnyArray& x, const AnyArray& y) {
    signal::detrend(x, is_linear, y);
  });
}

auto resample(Call& call) {
  const Signals s(call, false);
  const AnyArray taps = filled(call.array("taps", Access::in, s.x.type), "taps");
  const size_t up = positive(call, "up", taps.size), down = positive(call, "down");
  const size_t length = (s.length * up - 1) / down + 1;
  const AnyArray out = call.array("out", Access::out, s.x.type, s.channels.count * length);
  expect_samples(call, s.x.size + out.size);
  return s.each(out, [=](size_t, const AnyArray& x, const AnyArray& y) {
    signal::resample(x, taps, up, down, y);
  });
}

auto exponential_mean(Call& call) {
  const Signals s(call);
  const double alpha = call.number("alpha");
  const bool adjusts = call.flag("adjust");
  expect_samples(call, s.x.size);
  return s.each(output_for(call, s.x), [=](size_t, const AnyArray& x, const AnyArray& y) {
    signal::exponential_mean(x, alpha, adjusts, y);
  });
}

auto rolling(Call& call) {
  const Signals s(call);
  const signal::Rolling r{call.choice("statistic", signal::Statistic::median),
                          positive(call, "window", s.length), call.number("ddof")};
  expect_samples(call, s.x.size);
  return s.each(call.floats("out", Access::out, s.x.size),
                [=](size_t, const AnyArray& x, const AnyArray& y) { signal::rolling(x, r, y); });
}

void require_window(std::span<const double> window, size_t longest) {
  if (window.empty() || window.size() > longest)
    fail("ERR_DIMENSION", "the window must not be empty, or longer than x or the transform");
}

auto spectra(Call& call) {
  const Signals s(call);
  const signal::Segments first{s.x.slice(0, s.length),
                               call.in<double>("window"),
                               positive(call, "step"),
                               call.size("length"),
                               call.choice("detrend", signal::Detrend::linear),
                               call.number("scale")};
  require_window(first.window, std::min(s.length, first.length));
  const bool averages = call.flag("averages");
  const size_t each = first.bins() * (averages ? 1 : first.count());
  expect_samples(call, s.channels.count * first.count() * first.length);
  return s.each(call.floats("out", Access::out, s.channels.count * each),
                [=](size_t, const AnyArray& x, const AnyArray& y) {
                  signal::Segments own = first;
                  own.x = x;
                  averages ? signal::mean_power(own, y) : signal::power_by_segment(own, y);
                });
}

signal::Framing read_framing(Call& call) {
  const signal::Framing f{call.in<double>("window"), positive(call, "step"), call.size("length"),
                          positive(call, "frames")};
  require_window(f.window, f.length);
  expect_samples(call, f.count * f.length);
  call.tolerate_races();
  return f;
}

auto stft(Call& call) {
  const signal::Framing f = read_framing(call);
  const AnyArray x = call.any("x", Access::in);
  const AnyArray out = call.floats("out", Access::out, 2 * f.bins() * f.count);
  return [=] { signal::stft(f, x, out); };
}

auto inverse_stft(Call& call) {
  const signal::Framing f = read_framing(call);
  const AnyArray frames = call.floats("frames", Access::in, 2 * f.bins() * f.count);
  const AnyArray out = filled(call.floats("out", Access::out), "out");
  return [=] { signal::inverse_stft(f, frames, out); };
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
                           operation<filter>("applyFilter"),
                           operation<zero_phase>("applyZeroPhase"),
                           operation<detrend>("detrend"),
                           operation<stft>("stft"),
                           operation<inverse_stft>("inverseStft"),
                           operation<resample>("resample"),
                           operation<exponential_mean>("exponentialMean"),
                           operation<rolling>("rolling"),
                           operation<spectra>("powerSpectra"),
                           operation<peaks>("findPeaks")};

}  // namespace
}  // namespace corvec::napi
