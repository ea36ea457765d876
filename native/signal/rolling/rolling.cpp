#include "signal/rolling/rolling.h"

#include <algorithm>
#include <cmath>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/doubles.h"
#include "vector/reduce_kernels.h"

namespace corvec::signal {
namespace {

// From here on a window's sum of squares can overflow, and times kShrink no value's can.
constexpr double kHuge = 0x1p480;
constexpr double kShrink = 0x1p-544;

// Folds again, on smaller values, the windows in which only a partial sum may have overflowed.
void mend_overflows(const double* x, const Rolling& r, size_t count, double* out) {
  const double* end = x + count + r.window - 1;
  if (std::isfinite(vector::reduce_kernels<double>().sum(out, count)) ||
      std::none_of(x, end, [](double value) { return std::abs(value) >= kHuge; })) {
    return;
  }
  Buffer<double> small(x, end), results(count);
  for (double& value : small) value *= kShrink;
  fold_windows(small.data(), r, count, results.data());
  const double again = r.statistic == Statistic::variance ? kShrink : 1;
  for (size_t j = 0; j < count; ++j) {
    if (!std::isfinite(out[j])) out[j] = results[j] / kShrink / again;
  }
}

}  // namespace

void rolling(const AnyArray& x, const Rolling& r, const AnyArray& out) {
  const size_t lead = r.window - 1;
  out.visit_float([&](auto result) { std::fill_n(result.begin(), lead, NAN); });
  const bool is_median = r.statistic == Statistic::median;
  // A task of medians starts by sorting a window.
  const size_t grain = is_median ? std::max<size_t>(4096, 8 * r.window) : fold_grain(r.window);
  parallel_ranges(x.size - lead, grain, [&](size_t begin, size_t end) {
    Buffer<double> read, written;
    for (size_t first = begin; first < end; first += grain) {
      jobs::stop_if_cancelled();
      const size_t count = std::min(grain, end - first);
      const double* from = read_doubles(x.slice(first, count + lead), read);
      write_doubles(out.slice(first + lead, count), written, [&](double* to) {
        is_median ? median_windows(from, r.window, count, to) : fold_windows(from, r, count, to);
        if (r.statistic <= Statistic::deviation) mend_overflows(from, r, count, to);
      });
    }
  });
}

}  // namespace corvec::signal
