// A few eigenpairs come from bisection and inverse iteration, and are checked. Many, and any that
// fail the check, come from divide and conquer. LAPACK's MRRR routines are avoided: they can fail.
#include <cmath>
#include <numeric>

#include "matrix/eigen.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/lapack.h"

namespace corvec::matrix {
namespace {

using lapack::Int;

struct Query {
  size_t n;
  const double* diagonal;
  const double* off;
  size_t first;
  size_t count;
  double* values;
  double* z;
};

void solve_whole(const Query& q) {
  const size_t n = q.n;
  if (q.z != nullptr && 1.0 * n * n + 4.0 * n + 1 > INT32_MAX) {
    fail("ERR_TOO_LARGE", "all eigenvectors of order ", n,
         " need more workspace than LAPACK can address");
  }
  const Int order = blas::to_int(n);
  Buffer<double> all(q.z != nullptr && q.count < n ? n * n : 0);
  double* z = all.empty() ? q.z : all.data();
  Buffer<double> work(q.z != nullptr ? n * n + 4 * n + 1 : 1);
  Buffer<Int> integers(5 * n + 3);
  const Int length = blas::to_int(work.size()), integer_length = blas::to_int(integers.size());
  for (const bool divides : {true, false}) {
    Buffer<double> d(q.diagonal, q.diagonal + n), e(q.off, q.off + n - 1);
    const Int failed =
        lapack::run("dstedc", n < 200 || z == nullptr ? 0 : 1.0 * n * n * n, [&](Int* info) {
          if (z == nullptr) return LAPACK_dsterf(&order, d.data(), e.data(), info);
          if (!divides)
            return LAPACK_dsteqr("I", &order, d.data(), e.data(), z, &order, work.data(), info);
          LAPACK_dstedc("I", &order, d.data(), e.data(), z, &order, work.data(), &length,
                        integers.data(), &integer_length, info);
        });
    if (failed != 0) continue;
    std::copy_n(d.data() + q.first, q.count, q.values);
    if (!all.empty()) std::copy_n(z + q.first * n, q.count * n, q.z);
    return;
  }
  fail("ERR_NO_CONVERGENCE", "the eigenvalues did not converge");
}

// Inverse iteration leaves vectors of close eigenvalues slightly oblique; this mends that.
bool orthonormalize_and_check(const Query& q) {
  const size_t n = q.n;
  Buffer<double> gram(q.count * q.count);
  blas::syrk(q.count, n, 1, {q.z, n, true}, 0, {gram.data(), q.count});
  if (cholesky_in_place(q.count, gram.data(), q.count) < q.count) return false;
  blas::trsm(CblasRight, {{gram.data(), q.count, true}}, n, q.count, {q.z, n});
  const double norm = largest_magnitude({q.diagonal, n}) + 2 * largest_magnitude({q.off, n - 1});
  for (size_t k = 0; k < q.count; ++k) {
    const double* x = q.z + k * n;
    double squares = 0;
    for (size_t i = 0; i < n; ++i) {
      const double r = (q.diagonal[i] - q.values[k]) * x[i] +
                       (i > 0 ? q.off[i - 1] * x[i - 1] : 0) +
                       (i + 1 < n ? q.off[i] * x[i + 1] : 0);
      squares += r * r;
    }
    if (gram[k * q.count + k] < 0.9 || !(std::sqrt(squares) <= n * kEpsilon * norm / 4))
      return false;
  }
  return true;
}

bool solve_few(const Query& q) {
  const Int order = blas::to_int(q.n), low = blas::to_int(q.first + 1),
            high = blas::to_int(q.first + q.count);
  const double unused = 0, default_tolerance = 0;
  Int found = 0, splits = 0;
  Buffer<double> values(q.n), work(5 * q.n);
  Buffer<Int> block_of(q.n), block_ends(q.n), integers(3 * q.n), failures(q.n);
  Int failed = lapack::run("dstebz", 0, [&](Int* info) {
    LAPACK_dstebz("I", "B", &order, &unused, &unused, &low, &high, &default_tolerance, q.diagonal,
                  q.off, &found, &splits, values.data(), block_of.data(), block_ends.data(),
                  work.data(), integers.data(), info);
  });
  if (failed != 0 || static_cast<size_t>(found) != q.count) return false;
  Buffer<size_t> rank(q.count);
  std::iota(rank.begin(), rank.end(), 0);
  std::stable_sort(rank.begin(), rank.end(),
                   [&](size_t a, size_t b) { return values[a] < values[b]; });
  for (size_t k = 0; k < q.count; ++k) q.values[k] = values[rank[k]];
  if (q.z == nullptr) return true;

  Buffer<double> z(q.n * q.count);
  LAPACK_dstein(&order, q.diagonal, q.off, &found, values.data(), block_of.data(),
                block_ends.data(), z.data(), &order, work.data(), integers.data(), failures.data(),
                &failed);
  if (failed != 0) return false;
  for (size_t k = 0; k < q.count; ++k) std::copy_n(z.data() + rank[k] * q.n, q.n, q.z + k * q.n);
  return orthonormalize_and_check(q);
}

}  // namespace

void tridiagonal_eigen(size_t n, const double* diagonal, const double* off, size_t first,
                       size_t count, double* values, double* z) {
  if (count == 0) return;
  const Query query{n, diagonal, off, first, count, values, z};
  const bool is_few = n > kSmallEigenOrder && count * (z != nullptr ? 10 : 25) <= n;
  if (!is_few || !solve_few(query)) solve_whole(query);
}

}  // namespace corvec::matrix
