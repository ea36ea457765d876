#pragma once

#include <span>

// The statistics of the rank tests. Each sample is sorted on its own and the two are merged, so no
// rank is ever stored. The samples hold no NaN.
namespace corvec::stats {

struct Comparison {
  double wins;  // the pairs in which x is above y, where a tie counts half: Mann and Whitney's U
  double ties;  // the sum of t³ − t over the groups of t equal values
  // How far the empirical distribution function of x gets above that of y, and below it, times the
  // product of the lengths.
  double lead;
  double lag;
};

Comparison compare_samples(std::span<const double> x, std::span<const double> y);

struct SignedRanks {
  double positive_sum;  // of the ranks of the magnitudes
  double ties;
  size_t count;  // of the differences that are not zero
};

SignedRanks signed_ranks(std::span<const double> differences);

}  // namespace corvec::stats
