#pragma once

#include <cmath>
#include <optional>

#include "sparse/lanczos.h"

namespace corvec::sparse {

// What the row sums of |A| say about the spectrum.
struct RowNorms {
  RowNorms(const Csr& a, double sign);

  double min = INFINITY;  // among the rows that are not empty
  double max = 0;
  double max_off_diagonal = 0;
  double gershgorin = -INFINITY;  // no eigenvalue of sign·A is larger
};

// Lanczos on (shift·I − sign·A)⁻¹, for shifts above the spectrum of sign·A, which probably ends
// between `low` and `high`. It adds its steps to `steps`. The result is empty if the factorisation
// would take too long, or the steps run out.
std::optional<Eigenpairs> shift_and_invert(const Csr& a, const EigenRequest& wanted,
                                           const RowNorms& norms, double low, double high,
                                           size_t& steps);

}  // namespace corvec::sparse
