#include "signal/filters.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/error.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/convolve.h"
#include "signal/doubles.h"
#include "signal/filter_kernels.h"
#include "vector/reduce.h"

namespace corvec::signal {
namespace {

// Samples that stay in the first-level cache through all sections.
constexpr size_t kBlock = 1024;
constexpr size_t kTaskTerms = 1 << 17;

// Calls body(from, count, to) with doubles for each block in turn.
template <class Body>
void in_blocks(const AnyArray& x, bool backwards, const AnyArray& out, const Body& body) {
  Buffer<double> read, written;
  for (size_t done = 0; done < x.size; done += kBlock) {
    jobs::stop_if_cancelled();
    const size_t count = std::min(kBlock, x.size - done);
    const size_t at = backwards ? x.size - done - count : done;
    const double* from = read_doubles(x.slice(at, count), read);
    write_doubles(out.slice(at, count), written, [&](double* to) { body(from, count, to); });
  }
}

template <class T>
void resample(std::span<const T> x, std::span<const T> taps, size_t up, size_t down,
              std::span<T> out) {
  // An output meets only every up-th tap. Row p has the taps p, p + up, … from its right end.
  const size_t width = (taps.size() - 1) / up + 1;
  Buffer<T> phases(up * width);
  for (size_t k = 0; k < taps.size(); ++k) phases[(k % up + 1) * width - 1 - k / up] = taps[k];
  const size_t full_rows = taps.size() - (width - 1) * up;
  const auto dot = tap_kernels<T>().dot;
  parallel_ranges(out.size(), kTaskTerms / (width + 32) + 1, [&](size_t begin, size_t end) {
    jobs::stop_if_cancelled();
    const size_t start = begin * down + taps.size() / 2, stride = down / up, turn = down % up;
    size_t phase = start % up, past = start / up + 1;
    for (size_t j = begin; j < end; ++j) {
      const size_t low = past - std::min(past, phase < full_rows ? width : width - 1);
      const size_t high = std::min(past, x.size());
      out[j] =
          low < high ? dot(&x[low], &phases[(phase + 1) * width - (past - low)], high - low) : 0;
      phase += turn;
      past += stride + (phase >= up ? 1 : 0);
      phase -= phase >= up ? up : 0;
    }
  });
}

template <class T>
void apply_taps(std::span<const double> given, double* state, const AnyArray& x, bool backwards,
                const AnyArray& out) {
  const size_t held = given.size() - 1;
  Buffer<T> taps(given.begin(), given.end()), memory(held + x.size);
  const AnyArray joined{memory.data(), memory.size(), out.type};
  std::copy_n(state, held, memory.data() + (backwards ? x.size : 0));
  vector::convert(x, joined.slice(backwards ? 0 : held, x.size));
  convolve(joined, {taps.data(), taps.size(), out.type}, backwards, Method::automatic, held, out);
  std::copy_n(memory.data() + (backwards ? 0 : x.size), held, state);
}

template <class T>
void detrend(std::span<const T> x, bool is_linear, T* out) {
  const auto n = static_cast<double>(x.size());
  const double level = vector::mean(x), middle = (n - 1) / 2;
  double slope = 0;
  if (is_linear && n > 1) {
    // Dividing each position by the sum of their squares first keeps the sum from overflowing.
    const double factor = 12 / (n * (n * n - 1));
    const auto part = [&](size_t begin, size_t end) {
      double sum = 0;
      for (size_t i = begin; i < end; ++i)
        sum += (x[i] - level) * ((static_cast<int32_t>(i) - middle) * factor);
      return sum;
    };
    slope = parallel_reduce(x.size(), 8 * kBlock, part, std::plus<>());
  }
  parallel_ranges(x.size(), 16 * kBlock, [=](size_t begin, size_t end) {
    for (auto i = static_cast<int32_t>(begin); i < static_cast<int32_t>(end); ++i)
      out[i] = static_cast<T>(x[i] - level - slope * (i - middle));
  });
}

}  // namespace

size_t Filter::state_size() const {
  const size_t size = coefficients.size();
  if (form == FilterForm::taps && size > 0) return size - 1;
  if (form == FilterForm::sections && size >= kSectionSize)
    return size / kSectionSize * kSectionState;
  if (form == FilterForm::ratio && size >= 4) return size / 2 - 1;
  fail("ERR_EMPTY", "the filter has too few coefficients");
}

void apply_filter(const Filter& filter, double* state, const AnyArray& x, bool backwards,
                  const AnyArray& out) {
  if (filter.form == FilterForm::taps) {
    const auto apply = out.type == Type::f32 ? apply_taps<float> : apply_taps<double>;
    return apply(filter.coefficients, state, x, backwards, out);
  }
  const bool is_cascade = filter.form == FilterForm::sections;
  const size_t size = filter.state_size() / (is_cascade ? kSectionState : 1);
  const auto run = is_cascade ? run_cascade : run_direct_form;
  in_blocks(x, backwards, out, [&](const double* from, size_t count, double* to) {
    const size_t start = backwards ? count - 1 : 0;
    run(filter.coefficients.data(), size, state, from + start, count, backwards ? -1 : 1,
        to + start);
  });
}

void apply_zero_phase(const Filter& filter, const double* settled, size_t padding,
                      const AnyArray& x, const AnyArray& out) {
  Buffer<double> y(x.size + 2 * padding), state(filter.state_size());
  const AnyArray whole{y.data(), y.size(), Type::f64}, middle = whole.slice(padding, x.size);
  vector::convert(x, middle);
  for (size_t k = 1, last = padding + x.size - 1; k <= padding; ++k) {
    y[padding - k] = 2 * y[padding] - y[padding + k];
    y[last + k] = 2 * y[last] - y[last - k];
  }
  for (const bool backwards : {false, true}) {
    const double level = backwards ? y.back() : y.front();
    for (size_t k = 0; k < state.size(); ++k) state[k] = level * settled[k];
    apply_filter(filter, state.data(), whole, backwards, whole);
  }
  vector::convert(middle, out);
}

void detrend(const AnyArray& x, bool is_linear, const AnyArray& out) {
  out.visit_float(
      [&]<class T>(std::span<T> result) { detrend(x.as<const T>(), is_linear, result.data()); });
}

void resample(const AnyArray& x, const AnyArray& taps, size_t up, size_t down,
              const AnyArray& out) {
  out.visit_float([&]<class T>(std::span<T> result) {
    resample(x.as<const T>(), taps.as<const T>(), up, down, result);
  });
}

void exponential_mean(const AnyArray& x, double alpha, bool adjusts, const AnyArray& out) {
  const double decay = 1 - alpha, fresh = adjusts ? 1 : alpha;
  double last_mean = NAN, last_weight = 0;
  in_blocks(x, false, out, [&](const double* from, size_t count, double* to) {
    double mean = last_mean, weight = last_weight;
    for (size_t i = 0; i < count; ++i) {
      const double value = from[i];
      weight *= decay;
      if (std::isfinite(value)) {
        // A step from the heavier side keeps a constant exactly, and forgets a huge value fully.
        const double total = weight + fresh;
        if (weight >= fresh) {
          const double share = fresh / total;
          mean += share * value - share * mean;
        } else {
          const double share = weight / total;
          mean = weight == 0 ? value : value + (share * mean - share * value);
        }
        weight = adjusts ? total : 1;
      }
      to[i] = mean;
    }
    last_mean = mean, last_weight = weight;
  });
}

}  // namespace corvec::signal
