#pragma once

#include <cstddef>

#include "stats/random.h"

// Batch work for the multivariate normal distribution. Matrices are row-major.
namespace corvec::stats {

struct Whitening {
  size_t dimension;
  size_t rank;
  const double* mean;
  // (x − mean)ᵀ·map has `rank` standard coordinates, and then those off the support, in units of
  // the largest that rounding explains.
  const double* map;
};

// out[i] = offset + factor·(squared Mahalanobis distance of row i), or the root of that.
struct Measure {
  double offset;
  double factor;
  enum class Finish { none, sqrt, exp } finish;
};

void measure_rows(const Whitening& w, size_t count, const double* x, Measure measure, double* out);

// Each row is mean + zᵀ·root, for the next `rank` normal numbers z.
void sample_rows(size_t dimension, size_t rank, const double* mean, const double* root,
                 const Stream& stream, size_t count, double* out);

}  // namespace corvec::stats
