#include "stats/hypothesis/ranks.h"

#include <algorithm>
#include <cstdint>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/sort.h"

namespace corvec::stats {
namespace {

using Sample = std::span<const double>;

Buffer<double> sorted(Sample x) {
  Buffer<double> result(x.size());
  vector::sort({const_cast<double*>(x.data()), x.size()}, {result.data(), result.size()});
  return result;
}

// Integers keep the sums exact, whatever the order in which the parts are added.
struct Tally {
  int64_t twice_wins = 0, lead = 0, lag = 0;
  double ties = 0;
};

// Merges x[i, x_end) with y[j, y_end), a group of equal values at a time.
Tally walk(Sample x, Sample y, size_t i, size_t x_end, size_t j, size_t y_end) {
  Tally tally;
  while (i < x_end || j < y_end) {
    const double a = i < x_end ? x[i] : y[j], b = j < y_end ? y[j] : a, value = std::min(a, b);
    const size_t first_i = i, first_j = j;
    // Which sample comes next is unpredictable, so the first step of each takes no branch.
    i += static_cast<size_t>(i < x_end) & static_cast<size_t>(a <= b);
    j += static_cast<size_t>(j < y_end) & static_cast<size_t>(b <= a);
    while (i < x_end && x[i] == value) ++i;
    while (j < y_end && y[j] == value) ++j;
    const auto tied = static_cast<double>(static_cast<int64_t>(i - first_i + j - first_j));
    const auto gap = static_cast<int64_t>(i * y.size()) - static_cast<int64_t>(j * x.size());
    tally.twice_wins += static_cast<int64_t>((i - first_i) * (first_j + j));
    tally.ties += (tied * tied - 1) * tied;
    tally.lead = std::max(tally.lead, gap);
    tally.lag = std::max(tally.lag, -gap);
  }
  return tally;
}

// Blocks of x, each widened to whole groups of equal values, split both samples among the threads.
Comparison compare_sorted(Sample x, Sample y) {
  constexpr size_t kGrain = 1 << 14;
  const auto border = [&](Sample sample, size_t k) -> size_t {
    if (k == x.size()) return sample.size();
    return k == 0 ? 0 : std::lower_bound(sample.begin(), sample.end(), x[k]) - sample.begin();
  };
  const auto part = [&](size_t begin, size_t end) {
    if (x.empty()) return walk(x, y, 0, 0, 0, y.size());
    return walk(x, y, border(x, begin), border(x, end), border(y, begin), border(y, end));
  };
  const Tally all = parallel_reduce(x.size(), kGrain, part, [](const Tally& a, const Tally& b) {
    return Tally{a.twice_wins + b.twice_wins, std::max(a.lead, b.lead), std::max(a.lag, b.lag),
                 a.ties + b.ties};
  });
  return {static_cast<double>(all.twice_wins) / 2, all.ties, static_cast<double>(all.lead),
          static_cast<double>(all.lag)};
}

}  // namespace

Comparison compare_samples(Sample x, Sample y) { return compare_sorted(sorted(x), sorted(y)); }

// The rank of a positive difference is its rank among the positive ones, plus its wins over the
// magnitudes of the negative ones.
SignedRanks signed_ranks(Sample differences) {
  Buffer<double> all = sorted(differences);
  const auto [zeros, positives] = std::equal_range(all.begin(), all.end(), 0.0);
  std::reverse(all.begin(), zeros);
  std::for_each(all.begin(), zeros, [](double& value) { value = -value; });
  const Sample positive(positives, all.end()), negative(all.begin(), zeros);
  const Comparison found = compare_sorted(positive, negative);
  const auto n = static_cast<double>(positive.size());
  return {found.wins + n * (n + 1) / 2, found.ties, positive.size() + negative.size()};
}

}  // namespace corvec::stats
