// Rows in which an integer variable has a huge coefficient, as in x ≤ 1e9·y.
//
// HiGHS takes y = 1e-9 for 0. It then lets x be 1 for free, or rules out every x below 1, and no
// check of the point can reveal the second. Such a coefficient is nearly always far larger than it
// need be, so it is reduced first, by bound propagation and coefficient tightening (Savelsbergh,
// "Preprocessing and probing techniques for mixed integer programming problems", 1994).
#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize::highs {

// A rounding error in A, such as 0.1 + 0.2 − 0.3, would make the rest of its row look huge. This
// drops those that cannot change their row's value within the implied bounds.
Problem without_negligible_entries(Problem problem, Indices is_integer);

class BigM {
 public:
  // A coefficient is big from this ratio to the rest of its row on.
  static constexpr double kMinRatio = 1e5;

  // Keeps references to both.
  BigM(const Problem& problem, Indices is_integer);

  // The largest such ratio in this problem, or in one that is derived from it.
  double ratio(const Problem& problem) const;

  // Its whole points are a subset of the original's, with all whose objective is at most `cutoff`.
  Problem tightened(double cutoff) const;

  // Its whole points are a subset of the original's, and its inequalities have moderate
  // coefficients. It may have lost the optimum.
  Problem restricted() const;

 private:
  template <class Room>
  Problem reduced(const Room& room) const;

  const Problem& problem_;
  const Indices is_integer_;
  const Vector sizes_;  // of the variables
  Vector units_;        // for each stored row, the size of its ordinary terms
};

}  // namespace corvec::optimize::highs
