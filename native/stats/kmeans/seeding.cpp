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

constexpr size_t kTaskEntries = 1 << 17;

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

// A potential is each row's squared distance from its nearest centre, with a sum for each block.
template <class T>
class Seeding {
 public:
  Seeding(Points<T> rows, size_t trials)
      : rows_(rows),
        blocks_(rows.count,
                kMaxPanelRows * (1 + kTaskEntries / (kMaxPanelRows * (rows.dimension + 8)))),
        stride_(rows.count + kMaxPanelRows),
        squares_(stride_, INFINITY),
        trial_squares_(trials * stride_),
        trial_sums_(trials * blocks_.count()) {}

  double potential() const { return std::accumulate(sums_.begin(), sums_.end(), 0.0); }

  size_t sample_row(double uniform) const {
    if (sums_.empty()) return static_cast<size_t>(uniform * static_cast<double>(rows_.count));
    double target = uniform * potential();
    const size_t block = locate(sums_, target), begin = blocks_.begin(block);
    return begin + locate({&squares_[begin], blocks_.end(block) - begin}, target);
  }

  // Adds the candidate that leaves the least potential, and returns its index.
  size_t add_best(Points<double> candidates) {
    const size_t parts = blocks_.count();
    parallel_for(parts, [&](size_t block) { try_block(block, candidates); });
    Buffer<double> totals(candidates.count, 0.0);
    for (size_t p = 0; p < candidates.count * parts; ++p) totals[p / parts] += trial_sums_[p];
    const size_t best = std::ranges::min_element(totals) - totals.begin();
    sums_.assign(&trial_sums_[best * parts], &trial_sums_[best * parts] + parts);
    parallel_copy(squares_.data(), &trial_squares_[best * stride_], rows_.count * sizeof(double));
    return best;
  }

 private:
  void try_block(size_t block, Points<double> candidates) {
    jobs::stop_if_cancelled();
    const size_t begin = blocks_.begin(block), count = blocks_.end(block) - begin;
    Buffer<double> panel(kMaxPanelRows * rows_.dimension);
    cluster_kernels<T>().lesser_squares(rows_.part(begin, count), candidates, panel.data(),
                                        &squares_[begin], &trial_squares_[begin], stride_);
    for (size_t c = 0; c < candidates.count; ++c) {
      trial_sums_[c * blocks_.count() + block] =
          vector::reduce_kernels<double>().sum(&trial_squares_[c * stride_ + begin], count);
    }
  }

  Points<T> rows_;
  Blocks blocks_;  // of whole panels, but for the last
  size_t stride_;  // leaves room for the last panel
  Buffer<double> squares_;
  Buffer<double> sums_;
  Buffer<double> trial_squares_;
  Buffer<double> trial_sums_;
};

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
Buffer<T> seed_centers(Points<T> rows, size_t k, Stream stream) {
  const size_t d = rows.dimension,
               trials = 2 + static_cast<size_t>(std::log(static_cast<double>(k)));
  Seeding<T> seeding(rows, trials);
  Buffer<double> candidates(trials * d);
  Buffer<T> centers(k * d);
  for (size_t center = 0; center < k; ++center) {
    if (center > 0 && seeding.potential() == 0) fail_too_few_distinct(k);
    const size_t count = center == 0 ? 1 : trials;
    for (size_t c = 0; c < count; ++c, ++stream.round) {
      double uniform = 0;
      draw(stream, Distribution::uniform, 1, &uniform);
      std::copy_n(rows.row(seeding.sample_row(uniform)), d, &candidates[c * d]);
    }
    const size_t best = seeding.add_best({count, d, candidates.data()});
    std::copy_n(&candidates[best * d], d, &centers[center * d]);
  }
  return centers;
}

void fail_too_few_distinct(size_t k) {
  fail("ERR_INVALID_VALUE", "k is ", k, ", but data has fewer distinct rows than that");
}

template void require_clusterable(Points<float>, const char*);
template void require_clusterable(Points<double>, const char*);
template Buffer<float> seed_centers(Points<float>, size_t, Stream);
template Buffer<double> seed_centers(Points<double>, size_t, Stream);

}  // namespace corvec::stats
