#pragma once

#include <cstddef>

// The standard normal distribution in SIMD, on the calling thread. `out` may be the input.
namespace corvec::stats {

using std::size_t;

// Φ((x − mean) / deviation). A negative deviation gives the upper tail.
void gaussian_cdf(size_t n, const double* x, double mean, double deviation, double* out);

// mean + deviation·Φ⁻¹(p).
void gaussian_quantile(size_t n, const double* p, double mean, double deviation, double* out);

// The density, or its logarithm.
void gaussian_pdf(size_t n, const double* x, double mean, double deviation, bool is_log,
                  double* out);

inline double gaussian_cdf(double z) {
  gaussian_cdf(1, &z, 0, 1, &z);
  return z;
}

inline double gaussian_quantile(double p) {
  gaussian_quantile(1, &p, 0, 1, &p);
  return p;
}

}  // namespace corvec::stats
