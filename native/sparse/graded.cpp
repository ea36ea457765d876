// Eigenvalues far below the largest entry, as beside penalty supports. A product with the matrix
// drowns them in rounding errors, but a Cholesky factor does not care how its rows are scaled.
#include "sparse/graded.h"

#include <cmath>

#include "matrix/condition.h"
#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "sparse/entries.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

// One shift serves the eigenvalues that are at most this many times farther from it than the first.
constexpr double kReach = 1e5;
// Eigenvalues this near to each other take one shift: two would each choose their own basis.
constexpr double kCluster = 1e-4;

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

// Each shift rounds the matrix in its own way, so that its vectors are not quite orthogonal to
// those of another. Returns false if the vector lies mostly among the `count` others.
bool orthogonalize(size_t n, const double* others, size_t count, double* x) {
  Buffer<double> overlaps(count);
  blas::gemv(count, n, 1, {others, n, true}, x, 0, overlaps.data());
  blas::gemv(n, count, -1, {others, n}, overlaps.data(), 1, x);
  const double length = vector::norm(Doubles(x, n));
  blas::scal(n, 1 / length, x);
  return length > 0.7;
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
    const size_t earlier = found;
    const auto is_served = [&](size_t k) {
      return inverted(k) * kReach >= first ||
             (k > earlier && inverted(k) >= (1 - kCluster) * inverted(k - 1));
    };
    for (; found < count && is_served(found); ++found) {
      const double value = shift - 1 / inverted(found);
      if (matrix::kEpsilon * shift > 1e-7 * std::max(std::abs(value), sizes.least))
        return std::nullopt;
      const size_t place = wanted.sign > 0 ? count - 1 - found : found;
      pairs.values[place] = wanted.sign * value;
      std::copy_n(&run.vectors[(count - 1 - found) * n], n, &pairs.vectors[place * n]);
      const double* others = pairs.vectors.data() + (wanted.sign > 0 ? (place + 1) * n : 0);
      if (earlier > 0 && !orthogonalize(n, others, found, &pairs.vectors[place * n]))
        return std::nullopt;
    }
    if (found < count) shift += 0.01 / std::max(inverted(found), 1e-12 * first);
  }
  return pairs;
}

}  // namespace corvec::sparse
