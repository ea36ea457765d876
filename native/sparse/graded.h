#pragma once

#include <cmath>

#include "sparse/shifted_inverse.h"

namespace corvec::sparse {

// The extreme sums of magnitudes among the rows that are not empty.
struct RowSizes {
  explicit RowSizes(const Csr& a);

  double least = INFINITY;
  double most = 0;
};

// Each eigenvalue to its own precision. Empty if that cannot be had.
std::optional<Eigenpairs> graded_eigenpairs(const Csr& a, const EigenRequest& wanted,
                                            const RowSizes& sizes);

}  // namespace corvec::sparse
