// Eigenvalues far below the largest entry, as beside penalty supports. A product with the matrix
// drowns them in rounding errors, but a Cholesky factor does not care how its rows are scaled.
#include "sparse/graded.h"

#include <cmath>

#include "matrix/condition.h"
#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "sparse/entries.h"

namespace corvec::sparse {
namespace {

// One shift serves the eigenvalues that are at most this many times farther from it than the first.
constexpr double kReach = 1e5;

// The least distance, to within a factor of 4, at which the shift is beyond the spectrum.
double safe_distance(ShiftedInverse& inverse, const RowSizes& sizes) {
  if (inverse.factor(0, 1e-12)) return 0;
  double low = 1e-9 * sizes.least, high = 2 * sizes.most;
  while (high > 4 * low) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (inverse.factor(middle, 1e-12) ? high : low) = middle;
  }
  return 2 * high;
}

}  // namespace

RowSizes::RowSizes(const Csr& a) {
  Buffer<double> sums(a.rows);
  sum_rows(a, Term::magnitude, {}, sums);
  for (const double sum : sums) {
    if (sum > 0) least = std::min(least, sum);
    most = std::max(most, sum);
  }
}

std::optional<Eigenpairs> graded_eigenpairs(const Csr& a, const EigenRequest& wanted,
                                            const RowSizes& sizes) {
  const size_t n = a.rows, count = wanted.count;
  auto inverse = ShiftedInverse::of(a, wanted.sign);
  if (!inverse) return std::nullopt;
  Eigenpairs pairs{Buffer<double>(count), Buffer<double>(n * count)};
  double shift = safe_distance(*inverse, sizes);
  for (size_t found = 0; found < count;) {
    if (!std::isfinite(shift) || !inverse->factor(shift)) return std::nullopt;
    const Eigenpairs run = inverse->largest(wanted, pairs.steps);
    pairs.steps = run.steps;
    const double first = run.values.back();
    const auto inverted = [&](size_t k) { return run.values[count - 1 - k]; };
    for (; found < count && inverted(found) * kReach >= first; ++found) {
      const double value = shift - 1 / inverted(found);
      if (matrix::kEpsilon * shift > 1e-7 * std::max(std::abs(value), sizes.least))
        return std::nullopt;
      const size_t place = wanted.sign > 0 ? count - 1 - found : found;
      pairs.values[place] = wanted.sign * value;
      std::copy_n(&run.vectors[(count - 1 - found) * n], n, &pairs.vectors[place * n]);
    }
    if (found < count) shift += 0.01 / std::max(inverted(found), 1e-12 * first);
  }
  return pairs;
}

}  // namespace corvec::sparse
