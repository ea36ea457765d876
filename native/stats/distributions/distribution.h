#pragma once

#include <span>

#include "stats/random.h"

// The distributions of one variable.
namespace corvec::stats {

// With the meaning of a and b.
enum class Family {
  normal,       // mean, deviation
  log_normal,   // those of the logarithm
  student_t,    // degrees of freedom
  f,            // degrees of freedom, of the numerator and the denominator
  gamma,        // shape, scale
  beta,         // the two shapes
  exponential,  // scale
  uniform,      // low, high
  binomial,     // trials, probability
  poisson       // mean
};

struct Univariate {
  // Refuses parameters outside the family's range.
  Univariate(Family kind, double first, double second);

  Family family;
  double a;
  double b;
};

enum class Query { pdf, log_pdf, cdf, survival, quantile, inverse_survival };

// NaN gives NaN. A probability outside [0, 1] is refused.
void evaluate(const Univariate& distribution, Query query, std::span<const double> x, double* out);

// Each number depends on its own position in the stream alone.
void sample(const Univariate& distribution, const Stream& stream, std::span<double> out);

}  // namespace corvec::stats
