#pragma once

#include <cstddef>

// Null distributions that are found by counting.
namespace corvec::stats {

using std::size_t;

// The recurrence for U subtracts, and loses about a bit for each value of the smaller sample.
inline constexpr size_t kMaxExactSample = 8;

// P(U ≤ u) for samples of m ≤ kMaxExactSample and n values without ties.
double mann_whitney_cdf(size_t m, size_t n, size_t u);

// The p values of Fisher's test of the table [[a, b], [c, d]].
struct FisherTails {
  double less, greater, two_sided;
};
FisherTails fisher_tails(double a, double b, double c, double d);

// P(D ≥ gap / (m·n)) for the two-sample Kolmogorov-Smirnov statistic without ties.
double two_sample_survival(size_t m, size_t n, size_t gap, bool is_two_sided);

}  // namespace corvec::stats
