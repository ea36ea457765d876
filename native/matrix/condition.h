#pragma once

#include <cstddef>
#include <functional>
#include <limits>

// How near a factored matrix is to a singular one.
namespace corvec::matrix {

using std::size_t;

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// From this condition number on, rounding errors can reach the first digit of a solution.
inline constexpr double kSingular = 0.5 / kEpsilon;

// Below this, it is not worth looking for a better scaling.
inline constexpr double kSolvable = 1e14;

// A probe that a solve blows up by less than this proves the matrix regular, but for a chance
// orthogonality to ten digits.
inline constexpr double kHarmlessGrowth = 1e5;

// Overwrites x with A⁻¹·x or A⁻ᵀ·x.
using Solve = std::function<void(bool transposed, double* x)>;

// Fills x with numbers of either sign and of size 0.5 to 1, which follow no pattern.
void fill_probe(size_t n, double* x, unsigned seed = 0);

// The largest magnitude, and infinity if there is a NaN.
double size_of_vector(size_t n, const double* x);

// Estimates the largest row sum of |A⁻¹| from below, by Hager's method. `x` is A⁻¹ times a probe.
double inverse_norm(size_t n, const Solve& solve, double* x);

// The condition number in the ∞-norm; or 1 if a probe shows it to be harmless.
double estimate_condition(size_t n, const Solve& solve, double norm);

// The same, where `x` is A⁻¹ times a probe.
double estimate_condition(size_t n, const Solve& solve, double norm, double* x);

}  // namespace corvec::matrix
