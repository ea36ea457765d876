#include <cmath>

#include "runtime/blas/fortran.h"
#include "runtime/blas/gemv.h"
#include "runtime/blas/packed_panel.h"
#include "runtime/blas/routines.h"
#include "runtime/blas/tiled_product.h"
#include "runtime/blas/tiles.h"
#include "runtime/jobs.h"

namespace corvec::blas {
namespace {

// Larger tiles would save under 1% in packing, and keep a thread from other callers for longer.
constexpr size_t kTileSide = 1024;

// One call takes about 20 ms at most, so that an abort or an exit waits no longer.
constexpr double kFlopsPerCall = 1e9;

// Below this, a slice of the inner dimension would read and write C more often than BLAS does.
constexpr size_t kLeastDepth = 768;

// For each byte of an entry.
constexpr double kVectorCost = 0.4;

// Calls add(begin, size, beta) for slices of the inner dimension, the first with the given beta.
template <class T, class Add>
void in_slices(size_t k, double flops, T beta, const Add& add) {
  if (flops <= kFlopsPerCall) return add(0, k, beta);
  const Parts slices{k,
                     std::min(1 + k / kLeastDepth, 1 + static_cast<size_t>(flops / kFlopsPerCall))};
  for (size_t slice = 0; slice < slices.count; ++slice) {
    jobs::stop_if_cancelled();
    add(slices.begin(slice), slices.size(slice), slice == 0 ? beta : 1);
  }
}

template <class T>
void scale(size_t m, size_t n, T beta, Output<T> c) {
  for (size_t j = 0; j < n && beta != 1; ++j) {
    for (size_t i = 0; i < m; ++i) c(i, j) = beta == 0 ? 0 : beta * c(i, j);
  }
}

template <class T>
const auto& by_type(const auto& for_float, const auto& for_double) {
  if constexpr (std::is_same_v<T, float>) {
    return for_float;
  } else {
    return for_double;
  }
}

// y += alpha·op(A)·x, where op(A) is m×k and x is the first column of op(X).
template <class T>
void add_vector_product(size_t m, size_t k, T alpha, Input<T> a, Input<T> x, T* y, size_t step) {
  if (step == 1 && (!x.transposed || x.stride == 1) && try_own_gemv(m, k, alpha, a, x.data, y))
    return;
  by_type<T>(fortran::sgemv, fortran::dgemv)(a.flag(), a.transposed ? k : m, a.transposed ? m : k,
                                             alpha, a.data, a.stride, x.data,
                                             x.transposed ? x.stride : 1, 1, y, step);
}

template <class T>
void multiply_tile(size_t m, size_t n, size_t k, T alpha, Input<T> a, Input<T> b, T beta,
                   Output<T> c) {
  if (m == 0 || n == 0) return;
  if (k == 0 || m == 1 || n == 1) {
    // Some versions of gemv would keep a NaN in y, or leave y unscaled.
    scale(m, n, beta, c);
    if (k == 0) return;
    if (n == 1) return add_vector_product(m, k, alpha, a, b, c.data, 1);
    return add_vector_product(n, k, alpha, b.t(), a.t(), c.data, c.stride);
  }
  in_slices(k, 2.0 * m * n * k, beta, [&](size_t p, size_t depth, T keep) {
    by_type<T>(fortran::sgemm, fortran::dgemm)(a.flag(), b.flag(), m, n, depth, alpha,
                                               a.at(0, p).data, a.stride, b.at(p, 0).data, b.stride,
                                               keep, c.data, c.stride);
  });
}

// OpenBLAS's syrk falls well short of its gemm, and it has no product of two factors for a
// triangle.
bool suits_own_kernel(size_t n) { return n >= 32 && PackedPanel::has_kernel(); }

void add_lower_by_panels(size_t n, size_t k, double alpha, In a, In b, Out c) {
  constexpr size_t kDepth = 192;
  PackedPanel panel;
  for (size_t p = 0; p < k; p += kDepth) {
    if (p > 0) jobs::stop_if_cancelled();
    panel.assign(n, std::min(kDepth, k - p), a.at(0, p), -alpha);
    panel.subtract_lower(0, n, b.at(0, p).t(), c);
  }
}

void square_tile(size_t n, size_t k, double alpha, In a, double beta, Out c) {
  if (n == 0) return;
  if (suits_own_kernel(n)) {
    for (size_t j = 0; j < n; ++j) scale(n - j, 1, beta, c.at(j, j));
    return add_lower_by_panels(n, k, alpha, a, a, c);
  }
  in_slices(k, 1.0 * n * n * k, beta, [&](size_t p, size_t depth, double keep) {
    fortran::dsyrk('L', a.flag(), n, depth, alpha, a.at(0, p).data, a.stride, keep, c.data,
                   c.stride);
  });
}

void lower_product_tile(size_t n, size_t k, double alpha, In a, In b, Out c) {
  constexpr size_t kSquare = 32;
  if (suits_own_kernel(n)) return add_lower_by_panels(n, k, alpha, a, b, c);
  if (n <= kSquare) {
    double whole[kSquare * kSquare];
    multiply_tile(n, n, k, alpha, a, b.t(), 0.0, {whole, n});
    for (size_t j = 0; j < n; ++j) {
      for (size_t i = j; i < n; ++i) c(i, j) += whole[j * n + i];
    }
    return;
  }
  const size_t half = (n / 2 + 15) / 16 * 16;
  lower_product_tile(half, k, alpha, a, b, c);
  multiply_tile(n - half, half, k, alpha, a.at(half, 0), b.t(), 1.0, c.at(half, 0));
  lower_product_tile(n - half, k, alpha, a.at(half, 0), b.at(half, 0), c.at(half, half));
}

// With a small result, threads that shared C would each read most of the operands.
bool is_deep(size_t m, size_t n, size_t k) { return k >= 4 * std::max(m, n) && m * n <= 1 << 18; }

// Each thread does tile(begin, size, beta, c) for a part of the inner dimension, into a C of its
// own.
template <class T, class Tile>
void split_depth(size_t m, size_t n, Parts depth, bool lower, T beta, Output<T> c,
                 const Tile& tile) {
  Buffer<T> shares((depth.count - 1) * m * n);
  const auto share = [&](size_t part) { return Output<T>{&shares[(part - 1) * m * n], m}; };
  parallel_for(depth.count, [&](size_t part) {
    tile(depth.begin(part), depth.size(part), part == 0 ? beta : 0, part == 0 ? c : share(part));
  });
  parallel_ranges(n, 1 + 65536 / shares.size() * n, [&](size_t begin, size_t end) {
    for (size_t part = 1; part < depth.count; ++part) {
      for (size_t j = begin; j < end; ++j) {
        for (size_t i = lower ? j : 0; i < m; ++i) c(i, j) += share(part)(i, j);
      }
    }
  });
}

// Into how many parts to cut the rows, so that `count` tiles are as square as can be.
size_t row_parts(size_t m, size_t n, size_t count) {
  const auto edge = [&](size_t rows) { return 1.0 * m / rows + 1.0 * n * rows / count; };
  size_t best = 1;
  for (size_t rows = 2; rows <= std::min(count, m); ++rows) {
    if (count % rows == 0 && edge(rows) < edge(best)) best = rows;
  }
  return best;
}

// Covers a lower triangle with tiles, and calls below(i, j, rows, cols) and diagonal(j, order).
// Those on the diagonal are half the work, so they come last and fill the gaps.
template <class Below, class OnDiagonal>
void for_triangle(size_t n, size_t threads, const Below& below, const OnDiagonal& diagonal) {
  size_t side = 1;
  while (side * side < (threads > 1 ? 2 * threads : 1) || side * kTileSide < n) ++side;
  const Parts parts{n, side};
  const size_t full = side * (side - 1) / 2;
  parallel_for(full + side, [&](size_t tile) {
    if (tile >= full) return diagonal(parts.begin(tile - full), parts.size(tile - full));
    size_t row = 1;
    while (tile >= row) tile -= row++;
    below(parts.begin(row), parts.begin(tile), parts.size(row), parts.size(tile));
  });
}

}  // namespace

template <class T>
void tiled_product(TileKernel<T> kernel, size_t m, size_t n, size_t k, T alpha, Input<T> a,
                   Input<T> b, T beta, Output<T> c) {
  const double flops = 2.0 * m * n * k;
  // A product with a vector waits for memory, and takes as long as a larger one.
  const size_t threads = threads_for(m == 1 || n == 1 ? kVectorCost * sizeof(T) * flops : flops);
  if (threads == 1 && flops <= kFlopsPerCall) return kernel(m, n, k, alpha, a, b, beta, c);
  if (threads > 1 && is_deep(m, n, k)) {
    return split_depth(m, n, {k, threads}, false, beta, c,
                       [&](size_t p, size_t depth, T keep, Output<T> to) {
                         kernel(m, n, depth, alpha, a.at(0, p), b.at(p, 0), keep, to);
                       });
  }
  // A product with a vector packs nothing, so more tiles cost nothing, and they even out the
  // threads.
  const size_t area = m == 1 || n == 1 ? m * n * std::min(k, kTileSide) : m * n;
  const size_t count = threads * (1 + (area - 1) / (threads * kTileSide * kTileSide));
  const Parts rows{m, row_parts(m, n, count)}, cols{n, count / rows.count};
  parallel_for(count, [&](size_t tile) {
    if (flops > kFlopsPerCall) jobs::stop_if_cancelled();
    const size_t row = tile % rows.count, col = tile / rows.count;
    const size_t i = rows.begin(row), j = cols.begin(col);
    kernel(rows.size(row), cols.size(col), k, alpha, a.at(i, 0), b.at(0, j), beta, c.at(i, j));
  });
}

template <class T>
void product(size_t m, size_t n, size_t k, T alpha, Input<T> a, Input<T> b, T beta, Output<T> c) {
  tiled_product<T>(multiply_tile<T>, m, n, k, alpha, a, b, beta, c);
}

template void tiled_product(TileKernel<float>, size_t, size_t, size_t, float, Input<float>,
                            Input<float>, float, Output<float>);
template void tiled_product(TileKernel<double>, size_t, size_t, size_t, double, In, In, double,
                            Out);
template void product(size_t, size_t, size_t, float, Input<float>, Input<float>, float,
                      Output<float>);
template void product(size_t, size_t, size_t, double, In, In, double, Out);

void syrk(size_t n, size_t k, double alpha, In a, double beta, Out c) {
  const size_t threads = threads_for(0.5 * n * n * k);
  if (threads > 1 && is_deep(n, n, k)) {
    return split_depth(n, n, {k, threads}, true, beta, c,
                       [&](size_t p, size_t depth, double keep, Out to) {
                         square_tile(n, depth, alpha, a.at(0, p), keep, to);
                       });
  }
  for_triangle(
      n, threads,
      [&](size_t i, size_t j, size_t rows, size_t cols) {
        multiply_tile(rows, cols, k, alpha, a.at(i, 0), a.at(j, 0).t(), beta, c.at(i, j));
      },
      [&](size_t j, size_t order) { square_tile(order, k, alpha, a.at(j, 0), beta, c.at(j, j)); });
}

void add_lower_product(size_t n, size_t k, double alpha, In a, In b, Out c) {
  for_triangle(
      n, threads_for(0.5 * n * n * k),
      [&](size_t i, size_t j, size_t rows, size_t cols) {
        multiply_tile(rows, cols, k, alpha, a.at(i, 0), b.at(j, 0).t(), 1.0, c.at(i, j));
      },
      [&](size_t j, size_t order) {
        lower_product_tile(order, k, alpha, a.at(j, 0), b.at(j, 0), c.at(j, j));
      });
}

}  // namespace corvec::blas
