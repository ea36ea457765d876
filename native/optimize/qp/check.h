// The termination check: whether a point is optimal, or a certificate valid, for the problem as
// the user gave it. It knows nothing of the method that found the candidate, and changes no state.
//
// Residuals are componentwise backward errors (Oettli and Prager, 1964): each is divided by the sum
// of the magnitudes of its own terms. Where those can all vanish, a size of the whole solution is
// added (Arioli, Demmel and Duff, 1989), though never more than 1, so that one huge variable hides
// no violation elsewhere.
#pragma once

#include "optimize/qp/problem.h"
#include "optimize/qp/settings.h"

namespace corvec::optimize {

// A sum, and the sum of the magnitudes of its terms.
struct Sum {
  double value = 0;
  double terms = 0;

  void add(double term) { value += term, terms += std::abs(term); }
  bool is_zero(double tolerance) const { return std::abs(value) <= tolerance * terms; }
};

// The entries of A·x.
std::vector<Sum> row_sums(const Csr& a, const Vector& x);

// The entries of [I Aᵀ]·(upper − lower) − cones: what the multipliers add to the gradient.
std::vector<Sum> column_sums(const Problem& problem, const Solution& multipliers);

// The right-hand side of the inequality into which the multipliers combine the limits.
Sum weighted_limits(const Problem& problem, const Solution& multipliers);

// How far a point is from the Karush-Kuhn-Tucker conditions. All but the objectives are relative.
struct Residuals {
  double objective = NAN;
  double dual_objective = NAN;
  double primal = INFINITY;
  double dual = INFINITY;
  double gap = INFINITY;
  double limit_violation = INFINITY;  // the primal residual over the limits, not over the terms

  double error() const { return std::max({primal, dual, gap}); }
  bool is_feasible(double tolerance) const {
    return primal <= tolerance && limit_violation <= Settings::kMaxLimitViolation;
  }
};

class Check {
 public:
  // Keeps a reference to the problem.
  explicit Check(const Problem& problem);

  // The residuals are infinite if an entry is not finite, or a multiplier has the wrong sign.
  Residuals measure(const Solution& point) const;

  // Whether the multipliers are a Farkas certificate: they combine the constraints into 0 < 0. What
  // passes is exact for entries of A within nine digits of the given ones, in any units, so a
  // problem whose solution is merely large does not pass.
  bool proves_infeasible(const Solution& multipliers) const;

  // Whether the objective falls along the direction without limit, from any feasible point.
  bool is_ray(const Vector& direction) const;

 private:
  struct Gap;

  void measure_constraints(const Solution& point, double x_size, Residuals& out, Gap& gap) const;
  double dual_residual(const Solution& point, const std::vector<Sum>& qx, double mean_cost,
                       Gap& gap) const;

  // Sizes of the data, which stand in for terms that vanish.
  const Problem& problem_;
  Vector norms_;                // the largest coefficient of each entry of (x, Ax)
  double min_x_size_ = 0;       // the size below which a solution counts as 0
  double min_cost_ = INFINITY;  // the smallest magnitude in c but 0
  double typical_cost_;         // the geometric mean of those magnitudes
  double typical_curvature_;    // and of Q's diagonal
};

}  // namespace corvec::optimize
