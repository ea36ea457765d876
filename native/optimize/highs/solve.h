// The two solves that HiGHS does for solveQP, each with corvec's check of the answer.
#pragma once

#include <functional>
#include <optional>

#include "optimize/highs/ranges.h"
#include "optimize/qp/check.h"

namespace corvec::optimize::highs {

struct Progress {
  size_t iterations = 0;  // of the simplex method
  size_t nodes = 0;
  Residuals residuals{};  // a search has its bound in dual_objective, and no dual residual
};

struct Result {
  Status status = Status::running;  // which means that the observer has stopped it
  Progress progress{};
  std::optional<Solution> solution{};  // the best point, or the certificate, if there is one
  std::optional<Ranges> ranges{};
};

// Called often during a solve, which goes on while it returns true.
using Observer = std::function<bool(const Progress&)>;

// An optimal basic solution of a linear program, or a certificate.
Result find_vertex(const Problem& problem, const Settings& settings, const Observer& observer,
                   bool wants_ranges);

// The best point whose flagged variables are whole, to within the relative `gap`.
Result find_whole_point(const Problem& problem, Indices is_integer, const Settings& settings,
                        double gap, const Observer& observer);

}  // namespace corvec::optimize::highs
