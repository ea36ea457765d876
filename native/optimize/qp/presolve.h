#pragma once

#include "optimize/qp/problem.h"

namespace corvec::optimize {

// Removes the entries of A that cannot move their row, but would spoil the scaling and the
// presolve.
Problem without_dust(Problem problem);

// Takes out the variables and rows that need no iteration, and puts them back into a solution.
// It leaves the variables of cones alone, and never decides that there is no optimum.
class Presolve {
 public:
  // Leaves `problem` reduced.
  explicit Presolve(Problem& problem);

  enum class Meaning { point, ray, proof_of_infeasibility };

  Solution restore(Solution reduced, Meaning meaning) const;

 private:
  class Reducer;

  struct Step {
    // A row of one variable became its bounds; a row could hold only with every variable at a
    // bound; a variable that only one equation has became that row's range.
    enum class Kind { singleton, forcing, slack } kind;
    Index row;
    Index column = -1;
    double factor = 0;  // the variable's entry, or 1 or -1 for a forcing row's upper or lower limit
    bool sets_lower = false;
    bool sets_upper = false;
  };

  void restore_slacks(Vector& x, bool is_ray) const;
  void restore_multipliers(Vector& net) const;

  bool has_reduced_ = false;
  Problem given_{};
  Buffer<Index> kept_;       // entries of (x, Ax)
  Buffer<Index> forced_by_;  // the row that has fixed each variable, or -1
  Vector values_;            // of the fixed variables
  Vector prices_;            // by which a slack's cost has moved into the others of its row
  std::vector<Step> steps_;
};

}  // namespace corvec::optimize
