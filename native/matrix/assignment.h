#pragma once

#include "matrix/scaling.h"

// Maximum-product matching, and the scaling that its dual solution gives: the method of MC64 (Duff
// and Koster, "On algorithms for permuting large entries to the diagonal of a sparse matrix",
// 2001).
namespace corvec::matrix {

// Matches each row of a square matrix to a column, at the least total cost, by shortest
// augmenting paths. Costs are rounded logarithms, so many tie, and most searches end early.
struct Assignment {
  // An entry's cost is how far its logarithm is below the largest in its row, in `steps` to a bit,
  // once the columns are scaled. Diagonal entries that cost at most `slack` start the matching.
  Assignment(const Rows& a, const Buffer<int>& column_exponents, int steps, int slack);

  // Starts the matching with the entry (i, j), which then counts as free of cost.
  void take(size_t i, size_t j, size_t place);

  // Matches the other rows. Returns false if the pattern is singular.
  bool complete(const Rows& a);

  struct Column {
    int64_t price = 0;  // the dual variable: each row's match has its least sum of cost and price
    int64_t distance = INT64_MAX;
    int from_cost = 0;  // of the entry by which the search came
    int32_t from_row = -1;
    int own_cost = 0;  // of its matched entry
  };

  Buffer<int> costs;
  Buffer<int32_t> column_of;  // -1 for a free row
  Buffer<int32_t> row_of;
  Buffer<Column> columns;  // empty until a search needs them
};

// Changes a scaling so that no entry is much above 1, and one entry in each row and column is
// near 1. Returns the column of that entry for each row, or changes and returns nothing if the
// pattern is singular.
Buffer<int32_t> scale_by_matching(const Rows& a, Scaling& scaling);

}  // namespace corvec::matrix
