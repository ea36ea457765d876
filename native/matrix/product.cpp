#include "matrix/product.h"

#include <algorithm>
#include <type_traits>

#include "matrix/kernels.h"
#include "runtime/blas.h"
#include "runtime/parallel.h"

namespace corvec::matrix {
namespace {

template <class T, class Single, class Double>
constexpr auto routine_for(Single* for_float, Double* for_double) {
  if constexpr (std::is_same_v<T, float>) {
    return for_float;
  } else {
    return for_double;
  }
}

CBLAS_TRANSPOSE flag(bool transposed) { return transposed ? CblasTrans : CblasNoTrans; }

// Done here for gemv, which leaves its result unscaled when k is 0.
template <class T>
void scale_result(size_t m, size_t n, T beta, T* c, size_t stride) {
  for (size_t i = 0; i < m; ++i) {
    for (size_t j = 0; j < n; ++j) c[i * stride + j] = beta == 0 ? 0 : beta * c[i * stride + j];
  }
}

// y += alpha·op(A)·x, where op(A) is m×k.
template <class T>
void add_vector_product(size_t m, size_t k, T alpha, Factor<T> a, const T* x, size_t x_step, T* y,
                        size_t y_step) {
  routine_for<T>(cblas_sgemv, cblas_dgemv)(
      CblasRowMajor, flag(a.transposed), blas::to_int(a.transposed ? k : m),
      blas::to_int(a.transposed ? m : k), alpha, a.data, blas::stride(a.stride), x,
      blas::stride(x_step), 1, y, blas::stride(y_step));
}

}  // namespace

template <class T>
void multiply(size_t m, size_t n, size_t k, T alpha, Factor<T> a, Factor<T> b, T beta, T* c,
              size_t c_stride) {
  if (m == 0 || n == 0) return;
  if constexpr (std::is_same_v<T, double>) {
    // While B stays in the cache, BLAS's packing costs more than it saves.
    if (!b.transposed && m > 1 && n > 1 && n <= 128 && k <= 128) {
      const size_t a_row = a.transposed ? 1 : a.stride;
      return parallel_ranges(m, 4 + 100000 / (n * k + 1) / 4 * 4, [&](size_t begin, size_t end) {
        kernels().multiply(end - begin, n, k, alpha, a.data + begin * a_row, a_row,
                           a.transposed ? a.stride : 1, b.data, b.stride, beta,
                           c + begin * c_stride, c_stride);
      });
    }
  }
  if (k == 0 || m == 1 || n == 1) scale_result(m, n, beta, c, c_stride);
  if (k == 0) return;
  blas::run(2.0 * m * n * k, [&] {
    if (n == 1)
      return add_vector_product(m, k, alpha, a, b.data, b.transposed ? 1 : b.stride, c, c_stride);
    if (m == 1) {
      return add_vector_product<T>(n, k, alpha, {b.data, b.stride, !b.transposed}, a.data,
                                   a.transposed ? a.stride : 1, c, 1);
    }
    routine_for<T>(cblas_sgemm, cblas_dgemm)(
        CblasRowMajor, flag(a.transposed), flag(b.transposed), blas::to_int(m), blas::to_int(n),
        blas::to_int(k), alpha, a.data, blas::stride(a.stride), b.data, blas::stride(b.stride),
        beta, c, blas::stride(c_stride));
  });
}

template void multiply(size_t, size_t, size_t, float, Factor<float>, Factor<float>, float, float*,
                       size_t);
template void multiply(size_t, size_t, size_t, double, Factor<double>, Factor<double>, double,
                       double*, size_t);

}  // namespace corvec::matrix
