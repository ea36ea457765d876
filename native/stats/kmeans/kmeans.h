#pragma once

#include <cstdint>

#include "runtime/memory.h"
#include "stats/kmeans/kernels.h"
#include "stats/random.h"

// k-means of float or double rows. Sums are in double, and no result depends on the thread count.
namespace corvec::stats {

// Up to here a float holds every index.
inline constexpr size_t kMaxClusters = 1 << 24;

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

// Picks k rows as centres. It uses one position of the stream.
template <class T>
Buffer<T> seed_centers(Points<T> rows, size_t k, Stream stream);

template <class T>
Clustering<T> improve_centers(Points<T> rows, Buffer<T> centers, const Stopping& stopping);

[[noreturn]] void fail_too_few_distinct(size_t k);

}  // namespace corvec::stats
