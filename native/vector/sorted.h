#pragma once

#include <cstdint>
#include <span>

#include "runtime/array.h"

// Work that rests on an ascending order, with NaN last. Arrays hold float or double.
namespace corvec::vector {

// Leaves the distinct values at the start of `out`, and returns how many there are.
size_t unique(const AnyArray& x, const AnyArray& out);

// How many of `sorted` come before each x; with `right`, the equal ones too.
void search_sorted(const AnyArray& sorted, std::span<const double> x, bool right, int32_t* places);

// Throws unless the array is in that order.
void require_sorted(const AnyArray& array, const char* name);

enum class Outside { clamp, extrapolate, nan };

// The broken line through at least one knot.
void interpolate_linearly(const AnyArray& x, std::span<const double> knots, const double* values,
                          Outside outside, const AnyArray& out);

// From 1 up, where equal values share the mean of their ranks, and NaN stays. `out` may be x.
void ranks(const AnyArray& x, const AnyArray& out);

}  // namespace corvec::vector
