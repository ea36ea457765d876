// Greedy k-means++ (Arthur and Vassilvitskii, 2007). Each round draws 2 + ln k rows, with chances
// in proportion to their squared distances from the centres so far, and keeps the one that leaves
// the least inertia.
#include <cmath>
#include <numeric>

#include "runtime/error.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "stats/kmeans/kmeans.h"
#include "vector/reduce.h"
#include "vector/reduce_kernels.h"

namespace corvec::stats {
namespace {

// Between these, sums of 2³¹ squares neither overflow nor lose digits to underflow.
constexpr double kMinMagnitude = 1e-130;
constexpr double kMaxMagnitude = 1e140;

constexpr size_t kTaskEntries = 1 << 15;
// So many entries stay in the nearest cache while all candidates meet them.
constexpr size_t kCachedEntries = 2048;

// Each row's squared distance from its nearest centre, and the sum for each block of rows.
struct Potential {
  Buffer<double> squares;
  Buffer<double> sums;

  double total() const { return std::accumulate(sums.begin(), sums.end(), 0.0); }
};

// The index of the weight in which `target` falls, which is left as an offset into that weight.
// Rounding can carry it past the end, and then the last positive weight takes it.
size_t locate(std::span<const double> weights, double& target) {
  size_t last = 0;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (target < weights[i]) return i;
    target -= weights[i];
    if (weights[i] > 0) last = i;
  }
  target = INFINITY;
  return last;
}

size_t sample_row(const Potential& potential, const Blocks& blocks, double uniform) {
  double target = uniform * potential.total();
  const size_t block = locate(potential.sums, target), begin = blocks.begin(block);
  return begin + locate({&potential.squares[begin], blocks.end(block) - begin}, target);
}

// The potential that each candidate would leave, in one pass over the rows.
template <class T>
void try_candidates(Points<T> rows, const Blocks& blocks, const Potential& current,
                    Points<double> candidates, std::span<Potential> trials) {
  const size_t chunk = 4 + kCachedEntries / (rows.dimension + 2);
  parallel_for(blocks.count(), [&](size_t block) {
    jobs::stop_if_cancelled();
    for (size_t c = 0; c < candidates.count; ++c) trials[c].sums[block] = 0;
    for (size_t first = blocks.begin(block); first < blocks.end(block); first += chunk) {
      const size_t count = std::min(chunk, blocks.end(block) - first);
      const double* before = &current.squares[first];
      for (size_t c = 0; c < candidates.count; ++c) {
        double* squares = &trials[c].squares[first];
        matrix::score_kernels<T>().gaps(rows.part(first, count), candidates.row(c), squares);
        for (size_t i = 0; i < count; ++i) squares[i] = std::min(squares[i], before[i]);
        trials[c].sums[block] += vector::reduce_kernels<double>().sum(squares, count);
      }
    }
  });
}

}  // namespace

template <class T>
void require_clusterable(Points<T> rows, const char* name) {
  const std::span<const T> all(rows.data, rows.count * rows.dimension);
  const double largest = std::max(vector::max(all), -vector::min(all));
  if (largest == 0 || (largest >= kMinMagnitude && largest <= kMaxMagnitude)) return;
  if (const size_t at = vector::find_non_finite(all); at < all.size()) {
    fail("ERR_NOT_FINITE", name, "(", at / rows.dimension, ", ", at % rows.dimension,
         ") must be finite, but is ",
         std::isnan(all[at]) ? "NaN" : (all[at] < 0 ? "-Infinity" : "Infinity"));
  }
  fail("ERR_OUT_OF_DOMAIN", "the largest magnitude in ", name, " must be from ", kMinMagnitude,
       " to ", kMaxMagnitude, ", but is ", largest, "; rescale it");
}

template <class T>
Clustering<T> seed_centers(Points<T> rows, size_t k, Stream stream) {
  const size_t n = rows.count, d = rows.dimension;
  const Blocks blocks(n, 1 + kTaskEntries / (d + 8));
  Potential current{Buffer<double>(n, INFINITY), Buffer<double>(blocks.count())};
  std::vector<Potential> trials(2 + static_cast<size_t>(std::log(static_cast<double>(k))));
  for (Potential& trial : trials) trial = {Buffer<double>(n), Buffer<double>(blocks.count())};
  Buffer<double> candidates(trials.size() * d);
  Clustering<T> seeds{Buffer<T>(k * d), Buffer<int32_t>(n, 0)};

  for (size_t center = 0; center < k; ++center) {
    if (center > 0 && current.total() == 0) fail_too_few_distinct(k);
    const size_t count = center == 0 ? 1 : trials.size();
    for (size_t c = 0; c < count; ++c, ++stream.round) {
      double uniform = 0;
      draw(stream, Distribution::uniform, 1, &uniform);
      const size_t row = center == 0 ? static_cast<size_t>(uniform * static_cast<double>(n))
                                     : sample_row(current, blocks, uniform);
      std::copy_n(rows.row(row), d, &candidates[c * d]);
    }
    try_candidates(rows, blocks, current, {count, d, candidates.data()}, trials);
    const size_t best =
        std::ranges::min_element(trials.begin(), trials.begin() + count, {}, &Potential::total) -
        trials.begin();
    std::copy_n(&candidates[best * d], d, &seeds.centers[center * d]);
    parallel_ranges(
        n, kTaskEntries, [&, label = static_cast<int32_t>(center)](size_t i, size_t end) {
          const double *after = trials[best].squares.data(), *before = current.squares.data();
          int32_t* labels = seeds.labels.data();
          for (; i < end; ++i) labels[i] = std::max(labels[i], label * (after[i] < before[i]));
        });
    std::swap(current, trials[best]);
  }
  return seeds;
}

void fail_too_few_distinct(size_t k) {
  fail("ERR_INVALID_VALUE", "k is ", k, ", but data has fewer distinct rows than that");
}

template void require_clusterable(Points<float>, const char*);
template void require_clusterable(Points<double>, const char*);
template Clustering<float> seed_centers(Points<float>, size_t, Stream);
template Clustering<double> seed_centers(Points<double>, size_t, Stream);

}  // namespace corvec::stats
