#pragma once

#include "fit/design.h"

// From the R of a weighted design to its inverse, or to the terms that are collinear.
namespace corvec::fit {

// Inverts the row-major R, whose rows are `stride` apart, as far as the terms are independent.
// Returns the first term that depends on earlier ones, or their count. For a dependent term,
// `expansion` gets its coefficients in the earlier ones.
size_t invert_triangle(const Design& design, const double* frame, const double* r, size_t stride,
                       double* inverse, double* expansion);

// R⁻¹ for the user's columns or powers. Their covariance is root·rootᵀ times the variance.
void covariance_root(const Design& design, const double* frame, const double* inverse,
                     double* root);

}  // namespace corvec::fit
