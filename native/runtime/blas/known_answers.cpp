#include "runtime/blas/known_answers.h"

#include <cmath>
#include <vector>

#include "runtime/blas/fortran.h"

namespace corvec::blas {
namespace {

// Odd, and more than two of the widest register tiles, so that the kernels' edges run too.
constexpr size_t n = 37;

template <class T, class Entry>
std::vector<T> matrix_of(const Entry& entry) {
  std::vector<T> a(n * n);
  for (size_t k = 0; k < n * n; ++k) a[k] = static_cast<T>(entry(k % n, k / n));
  return a;
}

// L is the lower triangle of ones, so L·Lᵀ = S, where S(i, j) = min(i, j) + 1. All is exact.
double l(size_t i, size_t j) { return i >= j ? 1 : 0; }
double l_transposed(size_t i, size_t j) { return l(j, i); }
double s(size_t i, size_t j) { return static_cast<double>(std::min(i, j) + 1); }
double one(size_t /*i*/, size_t /*j*/) { return 1; }

template <class T, class Gemm, class Gemv>
const char* try_products(const Gemm& gemm, const Gemv& gemv) {
  const auto a = matrix_of<T>(l);
  std::vector<T> c(n * n), y(n);
  gemm.unguarded('N', 'T', n, n, n, 1, a.data(), n, a.data(), n, 0, c.data(), n);
  if (c != matrix_of<T>(s)) return gemm.name;
  gemv.unguarded('N', n, n, 1, a.data(), n, a.data(), 1, 0, y.data(), 1);
  return std::equal(y.begin(), y.end(), c.end() - n) ? nullptr : gemv.name;
}

}  // namespace

const char* find_wrong_answer() {
  using namespace fortran;
  if (const char* name = try_products<double>(dgemm, dgemv)) return name;
  if (const char* name = try_products<float>(sgemm, sgemv)) return name;

  const auto a = matrix_of<double>(l), whole = matrix_of<double>(s);
  auto c = matrix_of<double>([](size_t i, size_t j) { return i < j ? s(i, j) : 0; });
  dsyrk.unguarded('L', 'N', n, n, 1, a.data(), n, 0, c.data(), n);
  if (c != whole) return dsyrk.name;
  dtrsm.unguarded('L', 'L', 'N', 'N', n, n, 1, a.data(), n, c.data(), n);
  if (c != matrix_of<double>(l_transposed)) return dtrsm.name;
  dtrmm.unguarded('L', 'L', 'N', 'N', n, n, 1, a.data(), n, c.data(), n);
  if (c != whole) return dtrmm.name;

  std::vector<Int> swaps(n);
  Int info = -1;
  dgetrf.unguarded(n, n, c.data(), n, swaps.data(), &info);
  return info == 0 && c == matrix_of<double>(one) ? nullptr : dgetrf.name;
}

}  // namespace corvec::blas
