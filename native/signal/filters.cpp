#include "signal/filters.h"

#include <algorithm>
#include <cmath>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/doubles.h"
#include "signal/filter_kernels.h"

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

}  // namespace

void filter_sections(std::span<const double> sections, double* state, const AnyArray& x,
                     bool backwards, const AnyArray& out) {
  in_blocks(x, backwards, out, [&](const double* from, size_t count, double* to) {
    const size_t start = backwards ? count - 1 : 0;
    run_cascade(sections.data(), sections.size() / kSectionSize, state, from + start, count,
                backwards ? -1 : 1, to + start);
  });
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
