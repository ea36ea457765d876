#pragma once

#include <tuple>

#include "stats/random.h"

namespace corvec::stats {

using std::size_t;

// lower <= x <= upper, for a normal x with mean zero and a full semidefinite correlation matrix.
struct Box {
  size_t dimension;
  const double* correlation;
  const double* lower;
  const double* upper;
};

// The probability and an estimate of its error. It stops once that is within the tolerance and
// small beside the probability, or before it would pass `max_points`.
std::tuple<double, double> box_probability(const Box& box, double tolerance, double max_points,
                                           const Stream& stream);

}  // namespace corvec::stats
