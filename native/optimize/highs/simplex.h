// Solves a linear program by HiGHS's simplex method.
#pragma once

#include "optimize/highs/model.h"

namespace corvec::optimize::highs {

struct SimplexOptions {
  size_t max_iterations = SIZE_MAX;
  double time_limit = INFINITY;
  double tolerance = 1e-9;  // absolute, for the scaled problem; HiGHS takes no less than 1e-10
  bool presolves = true;
  bool wants_ranges = false;
  std::function<bool(size_t iterations)> goes_on{};  // asked at each iteration
};

// What HiGHS claims, in the user's units. The caller checks it.
struct SimplexResult {
  Status status;  // `running` if goes_on ended it
  // The last vertex with its multipliers. For an unbounded problem it is feasible.
  Solution point;
  // Farkas multipliers if the problem is infeasible, and a ray in x if it is unbounded.
  std::optional<Solution> certificate{};
  std::optional<Ranges> ranges{};
  size_t iterations = 0;
};

// Ignores Q and the cones. No lower limit may exceed its upper one. Throws ERR_LOAD unless
// is_available(), and stops as any kernel does when its job is cancelled.
SimplexResult solve_by_simplex(const Problem& problem, const SimplexOptions& options = {});

}  // namespace corvec::optimize::highs
