#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// out = A·x, or out += A·x. On few and short rows, a plain loop beats the general product.
void multiply(const Csr& a, const double* x, bool adds, double* out);

// One limit on an entry of (x, Ax), as the constraint sign·entry + s = h.
struct Limit {
  Index index;
  Index sign;
};

// A point of the standard form. In the homogeneous embedding it stands for (x, s, z) / τ.
struct Iterate {
  Vector x, s, z;
  double tau = 1;
  double kappa = 0;
};

enum class Scaling { ruiz, geometric };

// The scaled problem: minimise ½xᵀPx + qᵀx with Gx + s = h and s in a cone. The entries of the
// slack s and of its multiplier z belong to the equalities, then to the inequalities, then to the
// cones.
struct StandardForm {
  // Keeps a reference to the problem.
  StandardForm(const Problem& source, Scaling scaling);

  size_t size() const { return h.size(); }

  // out = G·x and out = Gᵀ·z. `work` has room for n + m numbers.
  void times(const double* x, double* out, double* work) const;
  void transposed_times(const double* z, double* out, double* work) const;

  // To and from the problem's units. A point is moved into its bounds, and onto those whose slack
  // is 0. A scaled point has the slacks that x leaves, and may lie on the boundary.
  Solution unscaled(const Iterate& iterate, SolutionKind kind) const;
  Iterate scaled(const Solution& point) const;

  const Problem& problem;
  size_t n;
  size_t m;  // A's rows, and one more for each fixed variable
  Csr p;
  Csr a;
  Csr at;  // Aᵀ, unless A is dense and there are no cones
  Vector q;
  Vector h;
  Buffer<Limit> limits;
  size_t equalities = 0;
  const std::vector<ConeBlock>& cones;

  // An entry of (x, Ax) in the problem's units is its scale factor times the form's. So is the
  // cost.
  Vector scale;
  double cost_scale = 1;

 private:
  void list_limits();
  void scale_data(Scaling scaling);
  size_t index_in_problem(Limit limit) const;

  Buffer<Index> fixed_;
};

}  // namespace corvec::optimize
