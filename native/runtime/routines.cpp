#include "runtime/routines.h"

namespace corvec::blas {
namespace {

template <class Routine>
void triangular(Routine routine, CBLAS_SIDE side, Triangle a, size_t m, size_t n, Out b) {
  if (m == 0 || n == 0) return;
  const Lease lease(1.0 * m * n * (side == CblasLeft ? m : n));
  routine(CblasColMajor, side, a.part, a.block.flag(), a.diagonal, to_int(m), to_int(n), 1,
          a.block.data, stride(a.block.stride), b.data, stride(b.stride));
}

}  // namespace

void gemv(size_t m, size_t n, double alpha, In a, const double* x, double beta, double* y) {
  // OpenBLAS leaves y unscaled when there is nothing to add.
  if (beta != 1) std::for_each(y, y + m, [=](double& v) { v = beta == 0 ? 0 : beta * v; });
  if (m == 0 || n == 0) return;
  const Lease lease(2.0 * m * n);
  cblas_dgemv(CblasColMajor, a.flag(), to_int(a.transposed ? n : m), to_int(a.transposed ? m : n),
              alpha, a.data, stride(a.stride), x, 1, 1, y, 1);
}

void gemm(size_t m, size_t n, size_t k, double alpha, In a, In b, double beta, Out c) {
  if (m == 0 || n == 0) return;
  const Lease lease(2.0 * m * n * k);
  cblas_dgemm(CblasColMajor, a.flag(), b.flag(), to_int(m), to_int(n), to_int(k), alpha, a.data,
              stride(a.stride), b.data, stride(b.stride), beta, c.data, stride(c.stride));
}

void syrk(size_t n, size_t k, double alpha, In a, double beta, Out c) {
  if (n == 0) return;
  const Lease lease(0.5 * n * n * k);
  cblas_dsyrk(CblasColMajor, CblasLower, a.flag(), to_int(n), to_int(k), alpha, a.data,
              stride(a.stride), beta, c.data, stride(c.stride));
}

void syr2k(size_t n, size_t k, double alpha, In a, In b, double beta, Out c) {
  if (n == 0) return;
  const Lease lease(1.0 * n * n * k);
  cblas_dsyr2k(CblasColMajor, CblasLower, a.flag(), to_int(n), to_int(k), alpha, a.data,
               stride(a.stride), b.data, stride(b.stride), beta, c.data, stride(c.stride));
}

void trsm(CBLAS_SIDE side, Triangle a, size_t m, size_t n, Out b) {
  triangular(cblas_dtrsm, side, a, m, n, b);
}

void trmm(CBLAS_SIDE side, Triangle a, size_t m, size_t n, Out b) {
  triangular(cblas_dtrmm, side, a, m, n, b);
}

void trsv(Triangle a, size_t n, double* x) {
  cblas_dtrsv(CblasColMajor, a.part, a.block.flag(), a.diagonal, to_int(n), a.block.data,
              stride(a.block.stride), x, 1);
}

}  // namespace corvec::blas
