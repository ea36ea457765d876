#include "matrix/eigen/eigen.h"

#include <cmath>
#include <optional>

#include "matrix/layout.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "sparse/entries.h"
#include "sparse/graded.h"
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

std::optional<Eigenpairs> shift_and_invert(const Csr& a, const EigenRequest& wanted,
                                           const Lanczos& trial) {
  auto inverse = ShiftedInverse::of(a, wanted.sign);
  if (!inverse) return std::nullopt;
  for (const double shift : shifts_to_try(a, wanted.sign, trial)) {
    if (!inverse->factor(shift)) continue;
    Eigenpairs pairs = inverse->largest(wanted, trial.steps);
    // A shift much nearer to one eigenvalue than to the others costs those their digits.
    const double farthest = 1 / pairs.values.front();
    if (farthest * pairs.values.back() > 1e4 && inverse->factor(shift + farthest / 100))
      pairs = inverse->largest(wanted, pairs.steps);
    return project(a, std::move(pairs));
  }
  return std::nullopt;
}

// Without `persists`, it gives up where Lanczos is slow.
std::optional<Eigenpairs> by_products(const Csr& a, const EigenRequest& wanted, bool persists) {
  if (a.rows <= 128 || wanted.count * 5 > a.rows) return solve_densely(a, wanted);
  const auto times_a = [&](const double* x, double* y) { multiply(a, 1, 1, x, 0, y); };
  Lanczos run(a.rows, wanted);
  run.extend(std::min(wanted.max_steps, trial_steps(wanted.count)));
  run.run(times_a);
  if (!run.converged && run.steps < wanted.max_steps) {
    if (!persists) return std::nullopt;
    if (auto pairs = shift_and_invert(a, wanted, run)) return pairs;
    run.extend(wanted.max_steps);
    run.run(times_a);
  }
  return results_of(run);
}

// Products leave errors of eps·most. Where rows are of like size, no method would leave much less.
Eigenpairs in_any_units(const Csr& a, const EigenRequest& wanted) {
  const RowSizes sizes(a);
  const auto is_clear = [&](const Eigenpairs& pairs, double share) {
    return std::ranges::all_of(pairs.values, [&](double value) {
      return std::max(std::abs(value), sizes.least) >= share * sizes.most;
    });
  };
  const bool is_graded = sizes.least < 1e-5 * sizes.most;
  auto pairs = by_products(a, wanted, !is_graded);
  if (pairs && is_clear(*pairs, 1e-5)) return std::move(*pairs);
  if (auto exact = graded_eigenpairs(a, wanted, sizes)) return std::move(*exact);
  if (!pairs) pairs = by_products(a, wanted, true);
  if (pairs && is_clear(*pairs, 1e-10)) return std::move(*pairs);
  fail("ERR_NO_CONVERGENCE", "the eigenvalues are lost in the rounding errors of rows that are ",
       sizes.most / sizes.least, " times as large as others; remove those, or ask for fewer");
}

}  // namespace

Eigenpairs extreme_eigenpairs(const Csr& a, const EigenRequest& wanted) {
  const double factor = matrix::unit_scale(matrix::largest_magnitude(a.values));
  if (factor > 1e-100 && factor < 1e100) return in_any_units(a, wanted);
  Eigenpairs pairs = in_any_units(scale(a, factor, 1, {}, {}, false), wanted);
  for (double& value : pairs.values) value /= factor;
  return pairs;
}

}  // namespace corvec::sparse
