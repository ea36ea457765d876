#include "sparse/shifted_inverse.h"

namespace corvec::sparse {

std::optional<ShiftedInverse> ShiftedInverse::of(const Csr& a, double sign) {
  const size_t n = a.rows;
  Triplets entries;
  a.for_each([&](Index i, Index j, double x) {
    if (i > j) entries.add(i, j, -sign * x);
  });
  for (size_t i = 0; i < n; ++i) entries.add(i, i, 1);
  Csr shifted = entries.assemble(n, n);
  const double affordable = 1e10 + 5000.0 * (a.nonzeros() + 30 * n);
  Supernodes structure(shifted, affordable);
  if (structure.flops > affordable) return std::nullopt;
  return ShiftedInverse(a, sign, std::move(shifted), std::move(structure));
}

bool ShiftedInverse::factor(double shift, double share) {
  const size_t n = a_->rows;
  const Buffer<int8_t> signs(n, 1);
  for (Index i = 0; i < static_cast<Index>(n); ++i)
    shifted_.values[shifted_.starts[i + 1] - 1] = shift - sign_ * a_->at(i, i);
  return ldl_.factor(shifted_.values, {signs, 0, share}) == n;
}

Eigenpairs ShiftedInverse::largest(const EigenRequest& wanted, size_t steps) const {
  const size_t n = a_->rows;
  Lanczos run(n, {wanted.count, 1, wanted.tolerance / 100, wanted.max_steps - steps, wanted.start});
  Buffer<double> work(n);
  run.run([&](const double* x, double* y) { ldl_.solve(std::copy_n(x, n, y) - n, work.data()); });
  run.steps += steps;
  return results_of(run);
}

}  // namespace corvec::sparse
