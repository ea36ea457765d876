#pragma once

#include <cstddef>
#include <span>

namespace corvec::interpolate {

using std::size_t;
using Doubles = std::span<const double>;

struct End {
  enum class Kind { natural, not_a_knot, slope, periodic } kind;
  double slope;
};

// Piece k is Σ table[4k + p]·(x − knots[k])ᵖ. The last row holds the value and slope at the last
// knot. The knots strictly ascend, and there are two at least.
void fit_spline(Doubles knots, Doubles y, End start, End end, double* table);

// integrals[k] is the integral from the first knot to knot k.
void integrate_pieces(Doubles knots, const double* table, double* integrals);

enum class Outside { refuse, extend, wrap, nan };

struct Spline {
  Doubles knots;
  const double* table;
  const double* integrals;  // if given, evaluate returns the running integral
  Outside outside;
};

void evaluate(const Spline& spline, size_t derivative, Doubles x, double* out);

}  // namespace corvec::interpolate
