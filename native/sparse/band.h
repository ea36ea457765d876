#pragma once

#include <optional>

#include "sparse/csr.h"

namespace corvec::sparse {

// Gaussian elimination within a band, as in LAPACK's xGBTF2 and xGBTRS, but stored by rows. A
// narrow band needs no ordering, and its fronts would be too small to repay their set-up.
class Band {
 public:
  // Empty unless the band of this square matrix is narrow, and well filled.
  static std::optional<Band> of(const Csr& a);

  // `values` stand in the places of A's own. A row is exchanged if its diagonal entry is below
  // `threshold` of its column's largest, so never for 0. Returns false at a pivot of zero.
  bool factor(const Csr& a, Doubles values, double threshold);

  void solve(bool transposed, double* x) const;

  // The first pivot that is at most `least`, or the order.
  size_t first_pivot_up_to(double least) const;

  // The sign, and the logarithm of the magnitude.
  std::pair<int, double> determinant() const;

  // The entries of L, and of U. Both include the diagonal.
  size_t lower_entries() const { return entries(lower_); }
  size_t upper_entries() const { return entries(reach_); }

 private:
  Band(size_t n, size_t lower, size_t upper) : n_(n), lower_(lower), upper_(upper) {}

  size_t entries(size_t beside) const { return n_ * (beside + 1) - beside * (beside + 1) / 2; }

  // Entry (i, j) is row(i)[j]. On the diagonal it ends as the pivot's reciprocal.
  const double* row(size_t i) const { return values_.data() + i * (width_ - 1) + lower_; }
  double* row(size_t i) { return values_.data() + i * (width_ - 1) + lower_; }

  size_t n_;
  size_t lower_;
  size_t upper_;
  size_t reach_ = 0;  // U's upper bandwidth, which exchanges can widen by `lower_`
  size_t width_ = 0;
  Buffer<double> values_;
  Buffer<uint8_t> swaps_;  // step k exchanged the rows k and k + swaps_[k]
};

}  // namespace corvec::sparse
