#include "matrix/product.h"

#include <algorithm>
#include <cmath>

#include "matrix/kernels.h"
#include "matrix/product_kernels.h"
#include "matrix/thin_product.h"
#include "runtime/blas/tiles.h"

namespace corvec::matrix {

// A transposed B this small is turned on the stack, to reach the kernel for small products.
constexpr size_t kFewEntries = 256;

// Up to so many vectors in a row, summing its lanes on their own would take much of its time.
constexpr size_t kShortRow = 8;

// y = beta·y + alpha·A·x, if there is a kernel for rows of this length.
template <class T>
bool try_short_rows(size_t m, size_t k, T alpha, Factor<T> a, const T* x, T beta, T* y) {
  const ProductKernels<T>& kernels = product_kernels<T>();
  if (kernels.times_vector == nullptr || k > kShortRow * kernels.lanes) return false;
  parallel_ranges(m, 16 * (1 + 2048 / (k + kernels.lanes)), [&](size_t begin, size_t end) {
    kernels.times_vector(end - begin, k, alpha, a.data + begin * a.stride, a.stride, x, beta,
                         y + begin);
  });
  return true;
}

template <class T>
void multiply(size_t m, size_t n, size_t k, T alpha, Factor<T> a, Factor<T> b, T beta, T* c,
              size_t c_stride) {
  if (m == 0 || n == 0) return;
  if (n == 1 && c_stride == 1 && !a.transposed && (b.transposed || b.stride == 1) &&
      try_short_rows(m, k, alpha, a, b.data, beta, c))
    return;
  if (m == 1 && b.transposed && (!a.transposed || a.stride == 1) &&
      try_short_rows(n, k, alpha, b, a.data, beta, c))
    return;
  if (b.transposed && n * k <= kFewEntries && m > 1 && n > 1) {
    T upright[kFewEntries];
    product_kernels<T>().transpose(n, k, b.data, b.stride, upright, n);
    return multiply(m, n, k, alpha, a, {upright, n}, beta, c, c_stride);
  }
  // While B stays in the cache, BLAS's packing costs more than it saves.
  if (!b.transposed && m > 1 && n > 1 && n <= 128 && k <= 128) {
    const size_t a_row = a.transposed ? 1 : a.stride, a_col = a.transposed ? a.stride : 1;
    const Products<T> product{k, alpha, a_row, a_col, b.stride, beta, c_stride, m * k > 32768};
    return parallel_ranges(m, 8 + 100000 / (n * k + 1) / 8 * 8, [&](size_t begin, size_t end) {
      product_kernels<T>().multiply_all(end - begin, n, product, a.data + begin * a_row, b.data,
                                        c + begin * c_stride);
    });
  }
  if (is_thin(m, n, k)) return multiply_thin(m, n, k, alpha, a, b, beta, c, c_stride);
  // The row-major C is the column-major Cᵀ = Bᵀ·Aᵀ.
  blas::product<T>(n, m, k, alpha, b, a, beta, {c, c_stride});
}

template void multiply(size_t, size_t, size_t, float, Factor<float>, Factor<float>, float, float*,
                       size_t);
template void multiply(size_t, size_t, size_t, double, Factor<double>, Factor<double>, double,
                       double*, size_t);

void subtract_product(size_t m, size_t n, size_t k, blas::In a, blas::In b, double beta,
                      blas::Out c) {
  // BLAS repays its packing only if each entry of A is used often.
  if (n * k > 256 && m * n * k > 50000) return blas::gemm(m, n, k, -1, a, b, beta, c);
  // So thin a product runs at a fraction of the peak, and repays threads sooner.
  blas::for_parts({m, blas::threads_for(8.0 * m * n * k)}, [&](size_t top, size_t rows) {
    kernels().multiply(n, rows, k, -1, b.data, b.transposed ? 1 : b.stride,
                       b.transposed ? b.stride : 1, a.data + top, a.stride, beta, c.data + top,
                       c.stride);
  });
}

// It reads the whole triangle once. Threads take equal areas, and each has a sum of its own.
void symmetric_product(const LowerTriangle& s, const double* x, double* y, Buffer<double>& spare,
                       Sweep sweep, const SideWork& side) {
  const size_t n = s.n;
  const size_t parts = n < 256 ? 1 : std::min(blas::threads_for(INFINITY), n / 128);
  const auto boundary = [&](size_t part) {
    const double beyond = (1.0 * n * n + 2 * side.entries) * (parts - part) / parts;
    return part == 0 ? 0 : n - std::min(n, static_cast<size_t>(std::sqrt(beyond)) / 8 * 8);
  };
  spare.resize(std::max(spare.size(), (parts - 1) * n));
  parallel_for(parts, [&](size_t part) {
    double* sums = part == 0 ? y : spare.data() + (part - 1) * n;
    std::fill(sums + boundary(part), sums + n, 0.0);
    kernels().add_symmetric_product(s, boundary(part), boundary(part + 1), x, sums, sweep);
    if (part == 0 && side.add) side.add(y);
  });
  for (size_t part = 1; part < parts; ++part) {
    const size_t begin = boundary(part);
    blas::axpy(n - begin, 1, spare.data() + (part - 1) * n + begin, y + begin);
  }
}

}  // namespace corvec::matrix
