#pragma once

#include <span>

namespace corvec::vector {

enum class Moment { mean, variance, deviation };

// Each element counts as often as its weight says, so the divisor of a variance is their sum less
// ddof. NaN if that is not positive. It overflows or underflows only if the result does.
template <class T>
double weighted_moment(std::span<const T> x, const double* weights, Moment moment, double ddof);

}  // namespace corvec::vector
