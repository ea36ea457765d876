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

// out = A·x, or out += A·x. On few and short rows, a plain loop beats the general product.
void multiply(const Csr& a, const double* x, bool adds, double* out);

// A slice of x that lies in a cone.
struct Slice {
  enum class Kind { second_order, semidefinite } kind;
  size_t start;
  size_t size;
  size_t order;  // of a semidefinite cone's matrix
};

// Minimise ½xᵀQx + cᵀx + offset with lower ≤ (x, Ax) ≤ upper and each slice in its cone.
struct Problem {
  Csr q{};
  Vector c{};
  double offset = 0;
  Csr a{};
  Vector lower{};
  Vector upper{};
  std::vector<Slice> slices{};
};

// In the problem's units. `lower` and `upper` are the multipliers of the limits on (x, Ax).
struct Solution {
  Vector x;
  Vector lower;
  Vector upper;
  Vector cones;
};

// Throws unless Q is positive semidefinite, up to the rounding of data with a few digits.
void require_convex(const Csr& q);

// One limit on entry `target` of (x, Ax): sign·value + s = h.
struct Side {
  Index target;
  Index sign;
};

// The equilibrated problem: minimise ½xᵀPx + qᵀx with Gx + s = h and s in a cone. The entries of s
// and of its multiplier z belong to the equalities, then to the other sides, then to the slices.
struct Model {
  explicit Model(const Problem& problem);

  // Starts from variables of the given sizes. There must be no slices.
  Model(const Problem& problem, const Vector& sizes);

  size_t size() const { return h.size(); }

  // out = G·x and out = Gᵀ·z. `work` has room for n + m numbers.
  void times(const double* x, double* out, double* work) const;
  void transposed_times(const double* z, double* out, double* work) const;

  size_t n;
  size_t m;  // A's rows, and one more for each fixed variable
  Csr p;
  Csr a;
  Csr at;
  Vector q;
  Vector h;
  Buffer<Side> sides;
  size_t equalities = 0;
  std::vector<Slice> slices;
  Buffer<Index> fixed;

  // An entry of (x, Ax) in the problem's units is `unit` times the model's. So is its cost.
  Vector unit;
  double cost_unit = 1;
};

}  // namespace corvec::optimize
