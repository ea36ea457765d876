#pragma once

#include <cstdint>

#include "matrix/nearest/scores.h"
#include "runtime/memory.h"
#include "stats/random.h"

// k-means of float or double rows. Sums are in double, and no result depends on the thread count.
namespace corvec::stats {

using matrix::Points;

template <class T>
struct Clustering {
  Buffer<T> centers;
  Buffer<int32_t> labels;
  double inertia = 0;
  size_t iterations = 0;
  bool converged = false;
};

struct Stopping {
  double tolerance;  // the fraction of the rows that may still change their cluster
  size_t max_iterations;
};

// Refuses NaN, infinities, and magnitudes whose squares would leave the range of doubles.
template <class T>
void require_clusterable(Points<T> rows, const char* name);

// Picks k rows as centres, and labels each row with its nearest. It uses one position of the
// stream.
template <class T>
Clustering<T> seed_centers(Points<T> rows, size_t k, Stream stream);

// Lloyd's iteration. The labels of `start` are a guess, which only saves time.
template <class T>
Clustering<T> improve_centers(Points<T> rows, Clustering<T> start, const Stopping& stopping);

[[noreturn]] void fail_too_few_distinct(size_t k);

}  // namespace corvec::stats
