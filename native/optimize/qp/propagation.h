#pragma once

#include <optional>

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// Tightens the bounds row by row. If a row then cannot hold, returns the multipliers that combine
// the rows and bounds used into 0 ≤ −1. This proves what is too slight for an iteration to see.
std::optional<Solution> refute_by_propagation(const Problem& problem);

}  // namespace corvec::optimize
