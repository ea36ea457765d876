#pragma once

#include <optional>

#include "sparse/lanczos.h"
#include "sparse/ldl.h"

namespace corvec::sparse {

// The outer eigenvalues of sign·A are far apart in (shift·I − sign·A)⁻¹.
class ShiftedInverse {
 public:
  // Empty if the factor would cost too much.
  static std::optional<ShiftedInverse> of(const Csr& a, double sign);

  // Success proves that no eigenvalue lies beyond the shift. `share` is as in PivotRule.
  bool factor(double shift, double share = 0);

  // The inverse's largest eigenpairs. `steps` have been spent already, and count in the result.
  Eigenpairs largest(const EigenRequest& wanted, size_t steps) const;

 private:
  ShiftedInverse(const Csr& a, double sign, Csr shifted, Supernodes structure)
      : a_(&a), sign_(sign), shifted_(std::move(shifted)), ldl_(std::move(structure)) {}

  const Csr* a_;
  double sign_;
  Csr shifted_;
  Ldl ldl_;
};

}  // namespace corvec::sparse
