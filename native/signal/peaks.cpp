#include "signal/peaks.h"

#include <algorithm>
#include <cmath>

#include "runtime/jobs.h"

namespace corvec::signal {
namespace {

struct Peak {
  int32_t index;
  bool is_kept;
  double height;
  double base;  // the higher of the lowest points on the way to a higher peak, left and right
};

// A flat top counts once, at its middle.
Buffer<Peak> local_maxima(std::span<const double> x, Interval heights) {
  Buffer<Peak> peaks;
  for (size_t i = 1; i + 1 < x.size(); ++i) {
    // A peak that is too low neither counts, nor ends the search for a higher one's base.
    if (!(x[i] >= heights.low && x[i - 1] < x[i])) continue;
    const size_t start = i;
    while (i + 2 < x.size() && x[i + 1] == x[start]) ++i;
    if (x[i + 1] < x[start])
      peaks.push_back(
          {static_cast<int32_t>((start + i) / 2), heights.holds(x[i]), x[i], -INFINITY});
  }
  return peaks;
}

// From the highest down, each peak that is left removes those near it.
void thin(Buffer<Peak>& peaks, double distance) {
  Buffer<std::pair<double, size_t>> order;
  for (size_t k = 0; k < peaks.size(); ++k) {
    if (peaks[k].is_kept) order.emplace_back(peaks[k].height, k);
  }
  std::sort(order.rbegin(), order.rend());
  for (const auto& [height, k] : order) {
    if (!peaks[k].is_kept) continue;
    for (size_t j = k; j-- > 0 && peaks[k].index - peaks[j].index < distance;)
      peaks[j].is_kept = false;
    for (size_t j = k + 1; j < peaks.size() && peaks[j].index - peaks[k].index < distance; ++j)
      peaks[j].is_kept = false;
  }
}

// Walks from one end. The stack has the peaks that none since has topped, each with the lowest
// point between it and the one before. Nothing is seen past a NaN.
void raise_bases(std::span<const double> x, Buffer<Peak>& peaks, bool from_left) {
  Buffer<Interval> stack;
  const int64_t step = from_left ? 1 : -1;
  int64_t i = from_left ? 0 : std::ssize(x) - 1;
  for (size_t k = 0; k < peaks.size(); ++k) {
    Peak& peak = peaks[from_left ? k : peaks.size() - 1 - k];
    double lowest = INFINITY;
    for (; i != peak.index; i += step) {
      lowest = std::min(lowest, x[i]);
      if (std::isnan(x[i])) stack.clear(), lowest = INFINITY;
    }
    for (; !stack.empty() && stack.back().high <= peak.height; stack.pop_back())
      lowest = std::min(lowest, stack.back().low);
    stack.push_back({lowest, peak.height});
    peak.base = std::max(peak.base, lowest);
  }
}

}  // namespace

std::tuple<Buffer<int32_t>, Buffer<double>, Buffer<double>> find_peaks(std::span<const double> x,
                                                                       const PeakFilter& filter) {
  Buffer<Peak> peaks = local_maxima(x, filter.height);
  if (filter.distance > 1) thin(peaks, filter.distance);
  jobs::stop_if_cancelled();
  raise_bases(x, peaks, true);
  raise_bases(x, peaks, false);
  Buffer<int32_t> indices;
  Buffer<double> heights, prominences;
  for (const Peak& peak : peaks) {
    if (!peak.is_kept || !filter.prominence.holds(peak.height - peak.base)) continue;
    indices.push_back(peak.index);
    heights.push_back(peak.height);
    prominences.push_back(peak.height - peak.base);
  }
  return {std::move(indices), std::move(heights), std::move(prominences)};
}

}  // namespace corvec::signal
