// Sensitivity ranges of an optimal vertex: how far each cost, and each row's limit, can move on its
// own while the basis stays optimal.
#pragma once

#include <cmath>

#include "optimize/qp/problem.h"

namespace corvec::optimize::highs {

struct Ranges {
  struct Intervals {
    Vector lower;
    Vector upper;
  };

  Ranges(size_t variables, size_t rows)
      : cost{Vector(variables), Vector(variables)}, row_limit{Vector(rows), Vector(rows)} {}

  // A variable stays at its bound until its reduced cost changes sign.
  void set_nonbasic_cost(const Problem& problem, const Solution& vertex, size_t j) {
    const double x = vertex.x[j], neutral = problem.c[j] - vertex.lower[j] + vertex.upper[j];
    cost.lower[j] = x >= problem.upper[j] ? -INFINITY : neutral;
    cost.upper[j] = x <= problem.lower[j] ? INFINITY : neutral;
  }

  // The nearer limit of an inactive row can move away freely, and closer until it meets the value.
  void set_basic_limit(const Problem& problem, size_t i, double value) {
    const size_t t = problem.c.size() + i;
    const double lower = problem.lower[t], upper = problem.upper[t];
    const bool is_upper = upper - value <= value - lower;
    row_limit.lower[i] = is_upper || lower == upper ? value : -INFINITY;
    row_limit.upper[i] = !is_upper || lower == upper ? value : INFINITY;
  }

  Intervals cost;
  Intervals row_limit;
};

}  // namespace corvec::optimize::highs
