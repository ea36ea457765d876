// Tests Q by Gershgorin's theorem, or else by a Cholesky factorisation with a raised diagonal.
#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "optimize/qp/problem.h"
#include "runtime/error.h"
#include "sparse/ldl.h"

namespace corvec::optimize {
namespace {

// Each diagonal entry is raised by this fraction of itself, as a singular Q that was printed with
// five digits is slightly indefinite, and by this fraction of the largest entry, for zero rows.
constexpr double kDataError = 5e-5, kRounding = 1e-13;

bool is_diagonally_dominant(const Csr& q) {
  for (size_t line = 0; line < q.lines(); ++line) {
    double margin = 0;
    for (Index k = q.starts[line]; k < q.starts[line + 1]; ++k)
      margin += q.indices[k] == q.row_of(line) ? q.values[k] : -std::abs(q.values[k]);
    if (margin < 0) return false;
  }
  return true;
}

}  // namespace

void require_convex(const Csr& q) {
  if (is_diagonally_dominant(q)) return;
  const size_t n = q.rows;
  const double shift = kRounding * matrix::largest_magnitude(q.values);
  const auto raise = [&](double x) { return kDataError * std::abs(x) + shift; };
  size_t failed = 0;
  if (q.nonzeros() * 4 > n * n) {
    Vector full = is_full(q) ? q.values : Vector(n * n, 0.0);
    if (!is_full(q)) q.for_each([&](size_t i, size_t j, double x) { full[i * n + j] = x; });
    for (size_t k = 0; k < n; ++k) full[k * n + k] += raise(full[k * n + k]);
    failed = matrix::cholesky_in_place(n, full.data(), n);
  } else {
    sparse::Triplets entries;
    q.for_each([&](Index i, Index j, double x) {
      if (i >= j) entries.add(i, j, x);
    });
    for (Index k = 0; k < static_cast<Index>(n); ++k) entries.add(k, k, raise(q.at(k, k)));
    const Csr shifted = entries.assemble(n, n);
    failed =
        sparse::Ldl(sparse::Supernodes(shifted)).factor(shifted.values, {Buffer<int8_t>(n, 1)});
  }
  if (failed < n)
    fail("ERR_NOT_CONVEX",
         "Q (or −Q for a maximum) is not positive semidefinite, so the problem is not convex: see "
         "variable ",
         failed);
}

}  // namespace corvec::optimize
