#include "signal/rolling/rolling.h"

#include <algorithm>
#include <cmath>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/doubles.h"

namespace corvec::signal {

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
      });
    }
  });
}

}  // namespace corvec::signal
