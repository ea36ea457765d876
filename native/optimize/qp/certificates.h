// Builds Farkas certificates: multipliers that combine the constraints into 0 ≤ −1.
#pragma once

#include <optional>

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// Keeps the multipliers of the rows and cones, and gives each variable's bound the one that cancels
// its column. A column that nothing cancels is taken to consist of noise, and loses its terms.
// Whether the result is a certificate is for the check to say.
Solution farkas_from(const Problem& problem, Solution multipliers);

// The certificate for a lower limit above its upper one. It is exact, however slight the crossing.
std::optional<Solution> farkas_from_crossed_limits(const Problem& problem);

}  // namespace corvec::optimize
