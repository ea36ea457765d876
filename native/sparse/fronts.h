#pragma once

#include <list>
#include <mutex>

#include "runtime/blas/routines.h"
#include "sparse/tree.h"

namespace corvec::sparse {

// A multifrontal LU with threshold pivoting, of a matrix whose pattern is taken to be symmetric.
// Each node eliminates what it safely can, and delays its other rows and columns to its parent.
class Fronts {
 public:
  // A front has `summed` rows and columns that can be pivots, and `rest` that cannot.
  struct Front {
    Index summed;
    Index pivots;
    Index rest;
    Index* names;    // of the summed rows, and then of the summed columns
    double* values;  // the summed columns, and then the rest of the summed rows, transposed

    size_t order() const { return summed + rest; }
    Index* row_names() const { return names; }
    Index* column_names() const { return names + summed; }
    blas::Out left() const { return {values, order()}; }
    blas::Triangle lower() const { return {left(), blas::Half::lower, blas::Diagonal::unit}; }
    blas::Triangle upper() const { return {left(), blas::Half::upper}; }
    blas::Out top() const { return {values + order() * summed, static_cast<size_t>(rest)}; }
  };

  explicit Fronts(Tree tree);

  // A pivot is at least `threshold` of its column. Returns false if one is missing.
  bool factor(Doubles values, double threshold);

  // For the nodes of whole trees. `b` is used up, and `work` has room for the widest front.
  void solve(Branches::Run run, double* b, double* x, double* work) const;
  void solve_transposed(Branches::Run run, double* b, double* x, double* work) const;

  const Tree& tree() const { return tree_; }
  std::span<const Front> fronts() const { return fronts_; }
  size_t widest() const { return widest_; }

  // The largest entry of the factors.
  double growth() const { return growth_; }

 private:
  class Worker;

  const Index* rest_of(Index k) const {
    return tree_.rows.data() + tree_.nodes[k].rows + tree_.nodes[k].width;
  }

  Tree tree_;
  Buffer<Front> fronts_;
  Buffer<Index> names_;
  Buffer<double> values_;
  size_t widest_ = 0;
  double growth_ = 0;

  // A front that has taken in delayed pivots no longer fits the place that was planned for it.
  std::list<std::pair<Buffer<Index>, Buffer<double>>> grown_;
  std::mutex mutex_;
};

}  // namespace corvec::sparse
