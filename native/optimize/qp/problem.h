// A convex quadratic program with cones, and a primal-dual point of it, both in the user's units.
#pragma once

#include <memory>
#include <vector>

#include "sparse/csr.h"

namespace corvec::optimize {

using sparse::Csr;
using sparse::Doubles;
using sparse::Index;
using sparse::Indices;
using std::size_t;
using Vector = Buffer<double>;

inline double line_times(const Csr& a, size_t line, const double* x) {
  double sum = 0;
  for (Index p = a.starts[line]; p < a.starts[line + 1]; ++p) sum += a.values[p] * x[a.indices[p]];
  return sum;
}

// The values of a matrix without zeros are its dense rows.
inline bool is_full(const Csr& a) { return a.nonzeros() == a.rows * a.cols; }

// Consecutive entries of x that must lie in a cone.
struct ConeBlock {
  enum class Kind { second_order, semidefinite } kind;
  size_t start;
  size_t size;
  size_t order;  // of a semidefinite cone's matrix
};

// Minimise ½xᵀQx + cᵀx + offset with lower ≤ (x, Ax) ≤ upper and each cone block in its cone.
// (x, Ax) is x followed by A·x, so that one index numbers the variables and the rows.
struct Problem {
  Csr q{};
  Vector c{};
  double offset = 0;
  Csr a{};
  Vector lower{};
  Vector upper{};
  std::vector<ConeBlock> cones{};
};

// At an optimum, Qx + c + [I Aᵀ]·(upper − lower) − cones = 0. The same structure holds a Farkas
// certificate, which has only multipliers, and a ray, which has only x.
struct Solution {
  static Solution zero(size_t variables, size_t limits) {
    return {Vector(variables, 0.0), Vector(limits, 0.0), Vector(limits, 0.0),
            Vector(variables, 0.0)};
  }

  Vector x;
  Vector lower;  // the non-negative multipliers of the lower limits on (x, Ax)
  Vector upper;  // and of the upper limits
  Vector cones;  // the cones' multipliers, at the places of their blocks in x
};

enum class SolutionKind { point, ray, farkas };

// Throws unless Q is positive semidefinite, up to the rounding of data with a few digits.
void require_convex(const Csr& q);

}  // namespace corvec::optimize
