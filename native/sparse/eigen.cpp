#include "matrix/eigen/eigen.h"

#include <cmath>
#include <optional>

#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "sparse/entries.h"
#include "sparse/lanczos.h"
#include "sparse/ldl.h"
#include "sparse/product.h"

namespace corvec::sparse {
namespace {

// Most problems that Lanczos finds easy are done by then.
size_t trial_steps(size_t count) { return 200 + 20 * count; }

Eigenpairs solve_densely(const Csr& a, const EigenRequest& wanted) {
  const size_t n = a.rows, k = wanted.count;
  require_memory(32.0 * n * n, "the dense eigenproblem");
  Buffer<double> packed(matrix::packed_length(n), 0.0), by_rows(n * k);
  a.for_each([&](Index i, Index j, double x) {
    if (i >= j) packed[matrix::packed_column(n, j) + i] = x;
  });
  Eigenpairs pairs{Buffer<double>(k), Buffer<double>(n * k)};
  matrix::packed_eigenpairs(n, packed.data(), {wanted.sign > 0 ? n - k : 0, k}, pairs.values.data(),
                            by_rows.data());
  matrix::transpose(n, k, by_rows.data(), pairs.vectors.data());
  return pairs;
}

// Shifts above the spectrum of sign·A, as far as is known, nearest first. The last one is certain.
std::vector<double> shifts_to_try(const Csr& a, double sign, const Lanczos& trial) {
  Buffer<double> reach(a.rows, 0.0);
  a.for_each([&](Index i, Index j, double x) { reach[i] += i == j ? sign * x : std::abs(x); });
  const double margin = 1e-11 * matrix::largest_magnitude(a.values);
  const double certain = *std::ranges::max_element(reach);
  std::vector<double> shifts{certain + margin};
  for (const double guess :
       {0.0, trial.lead + trial.lead_residual, trial.lead + 30 * trial.lead_residual}) {
    if (guess >= trial.lead && guess < certain)
      shifts.push_back(guess + margin + 1e-9 * std::abs(guess));
  }
  std::ranges::sort(shifts);
  return shifts;
}

// The eigenpairs of A within the span of the given vectors.
Eigenpairs project(const Csr& a, Eigenpairs pairs) {
  const size_t n = a.rows, k = pairs.values.size();
  Buffer<double> images(n * k), projection(k * k), rotation(k * k);
  for (size_t c = 0; c < k; ++c) multiply(a, 1, 1, &pairs.vectors[c * n], 0, &images[c * n]);
  blas::gemm(k, k, n, 1, {pairs.vectors.data(), n, true}, {images.data(), n}, 0,
             {projection.data(), k});
  matrix::symmetric_eigen(k, projection.data(), pairs.values.data(), rotation.data());
  blas::gemm(n, k, k, 1, {pairs.vectors.data(), n}, {rotation.data(), k}, 0, {images.data(), n});
  pairs.vectors = std::move(images);
  return pairs;
}

// The outer eigenvalues of sign·A are far apart in (shift·I − sign·A)⁻¹. That the factorisation
// finds this matrix positive definite proves that no eigenvalue lies beyond the shift.
std::optional<Eigenpairs> shift_and_invert(const Csr& a, const EigenRequest& wanted,
                                           const Lanczos& trial) {
  const size_t n = a.rows;
  Triplets entries;
  a.for_each([&](Index i, Index j, double x) {
    if (i > j) entries.add(i, j, -wanted.sign * x);
  });
  for (size_t i = 0; i < n; ++i) entries.add(i, i, 1);
  Csr shifted = entries.assemble(n, n);
  const double affordable = 1e10 + 5000.0 * (a.nonzeros() + 30 * n);
  Supernodes structure(shifted, affordable);
  if (structure.flops > affordable) return std::nullopt;
  Ldl ldl(std::move(structure));
  const Buffer<int8_t> signs(n, 1);
  const auto factor = [&](double shift) {
    for (Index i = 0; i < static_cast<Index>(n); ++i)
      shifted.values[shifted.starts[i + 1] - 1] = shift - wanted.sign * a.at(i, i);
    return ldl.factor(shifted.values, {signs}) == n;
  };
  size_t steps = trial.steps;
  const auto solve = [&] {
    Lanczos run(n,
                {wanted.count, 1, wanted.tolerance / 100, wanted.max_steps - steps, wanted.start});
    Buffer<double> work(n);
    run.run([&](const double* x, double* y) { ldl.solve(std::copy_n(x, n, y) - n, work.data()); });
    steps = run.steps += steps;
    return results_of(run);
  };
  for (const double shift : shifts_to_try(a, wanted.sign, trial)) {
    if (!factor(shift)) continue;
    Eigenpairs pairs = solve();
    // A shift much nearer to one eigenvalue than to the others costs those their digits.
    const double farthest = 1 / pairs.values.front();
    if (farthest * pairs.values.back() > 1e4 && factor(shift + farthest / 100)) pairs = solve();
    return project(a, std::move(pairs));
  }
  return std::nullopt;
}

}  // namespace

Eigenpairs extreme_eigenpairs(const Csr& a, const EigenRequest& wanted) {
  if (a.rows <= 128 || wanted.count * 5 > a.rows) return solve_densely(a, wanted);
  const auto times_a = [&](const double* x, double* y) { multiply(a, 1, 1, x, 0, y); };
  Lanczos run(a.rows, wanted);
  run.extend(std::min(wanted.max_steps, trial_steps(wanted.count)));
  run.run(times_a);
  if (!run.converged && run.steps < wanted.max_steps) {
    if (auto pairs = shift_and_invert(a, wanted, run)) return std::move(*pairs);
    run.extend(wanted.max_steps);
    run.run(times_a);
  }
  return results_of(run);
}

}  // namespace corvec::sparse
