#include "stats/hypothesis/exact.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "runtime/jobs.h"
#include "runtime/memory.h"

namespace corvec::stats {
namespace {

// Calls visit(shift, weight) for the tables with the margins of [[a, b], [c, d]], whose first cell
// is a + shift. The weights are proportional to the hypergeometric probabilities, with 1 at the
// mode, and end where they would underflow.
template <class Visit>
void for_each_table(double a, double b, double c, double d, const Visit& visit) {
  constexpr double kNegligible = 0x1p-1020;
  const double mode = std::clamp(std::floor((a + b + 1) * (a + c + 1) / (a + b + c + d + 2)) - a,
                                 -std::min(a, d), std::min(b, c));
  for (double s = mode, weight = 1; weight > kNegligible; ++s) {
    visit(s, weight);
    weight *= (b - s) * (c - s) / ((a + s + 1) * (d + s + 1));
  }
  for (double s = mode, weight = 1; weight > kNegligible; --s) {
    if (s != mode) visit(s, weight);
    weight *= (a + s) * (d + s) / ((b - s + 1) * (c - s + 1));
  }
}

}  // namespace

// The counts are the coefficients of the Gaussian binomial ∏ (1 − q^(n+i)) / (1 − q^i), i = 1…m.
double mann_whitney_cdf(size_t m, size_t n, size_t u) {
  Buffer<double> counts(u + 1, 0.0);
  counts[0] = 1;
  double total = 1, below = 0;
  for (size_t i = 1; i <= m; ++i) {
    jobs::stop_if_cancelled();
    for (size_t k = u; k >= n + i; --k) counts[k] -= counts[k - n - i];
    for (size_t k = i; k <= u; ++k) counts[k] += counts[k - i];
    total = total * static_cast<double>(n + i) / static_cast<double>(i);
  }
  for (const double count : counts) below += count;
  return below / total;
}

FisherTails fisher_tails(double a, double b, double c, double d) {
  // Tables that are equally likely may differ by the rounding errors of the recurrence.
  constexpr double kTieTolerance = 1e-10;
  double total = 0, observed = 0, less = 0, greater = 0, as_unlikely = 0;
  for_each_table(a, b, c, d, [&](double shift, double weight) {
    total += weight;
    if (shift <= 0) less += weight;
    if (shift >= 0) greater += weight;
    if (shift == 0) observed = weight;
  });
  for_each_table(a, b, c, d, [&](double /*shift*/, double weight) {
    if (weight <= observed * (1 + kTieTolerance)) as_unlikely += weight;
  });
  return {less / total, greater / total, as_unlikely / total};
}

// A merge of the samples is a lattice path from (0, 0) to (m, n) (Hodges, 1958). `left[i]` is the
// fraction of the paths to (i, s − i) that have left the band. Counting those, and not the paths
// that stay inside, keeps the digits of a small probability.
double two_sample_survival(size_t m, size_t n, size_t gap, bool is_two_sided) {
  constexpr double kNegligible = 0x1p-1000;  // subnormal numbers are slow
  if (gap == 0) return 1;
  const auto rows = static_cast<int64_t>(m), total = static_cast<int64_t>(m + n);
  const auto limit = static_cast<int64_t>(gap);
  Buffer<double> storage(2 * (m + 3), 0.0);
  double *left = &storage[1], *next = &storage[m + 4];
  for (int64_t s = 1; s <= total; ++s) {
    jobs::stop_if_cancelled();
    // Inside the band, |i·n − (s − i)·m| < gap.
    const int64_t center = s * rows;
    const int64_t edge = is_two_sided && center >= limit ? (center - limit) / total + 1 : 0;
    const auto low = static_cast<int>(std::max({edge, s - (total - rows), int64_t{0}}));
    const auto high = static_cast<int>(std::min({(center + limit - 1) / total, s, rows}));
    if (low > high) return 1;
    const double steps = static_cast<double>(s), share = 1 / steps;
    for (int i = low; i <= high; ++i) {
      const double fraction = (i * left[i - 1] + (steps - i) * left[i]) * share;
      next[i] = fraction > kNegligible ? fraction : 0;
    }
    next[low - 1] = next[high + 1] = 1;
    std::swap(left, next);
  }
  return left[m];
}

}  // namespace corvec::stats
