#pragma once

#include <cstdint>
#include <span>

#include "runtime/array.h"

// Arrays hold float or double. The order is ascending, with -0 before +0 and NaN last.
namespace corvec::vector {

// Needs no memory besides `out`, which has the type and length of `x` and may be `x`.
void sort(const AnyArray& x, const AnyArray& out);

// Stable. -0 and +0 count as equal.
void argsort(const AnyArray& x, std::span<int32_t> indices);

// Interpolates linearly between order statistics. `x` is not empty, and each q lies in [0, 1].
void quantiles(const AnyArray& x, std::span<const double> q, std::span<double> out);

}  // namespace corvec::vector
