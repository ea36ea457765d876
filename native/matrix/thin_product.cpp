#include "matrix/thin_product.h"

#include "matrix/product_kernels.h"
#include "runtime/blas/tiled_product.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

constexpr size_t kMaxThin = 64;

// A block that is used again and again has at most this size, to stay in the second cache.
constexpr size_t kBlockBytes = 256 << 10;

// So many rows of a large operand are read side by side. More would save passes over C, but would
// evict each other from the cache where their stride is a power of two.
constexpr size_t kStreams = 32;

// Row-major C = beta·C + alpha·op(A)·op(B), where C is m×n. No size is zero.
template <class T>
struct Tile {
  size_t m;
  size_t n;
  size_t k;
  T alpha;
  Factor<T> a;
  Factor<T> b;
  T beta;
  T* c;
  size_t c_stride;
};

template <class T>
size_t row_step(Factor<T> x) {
  return x.transposed ? 1 : x.stride;
}

template <class T>
size_t column_step(Factor<T> x) {
  return x.transposed ? x.stride : 1;
}

// The size of the fewest equal parts of n that have about `most` each, as a multiple of `unit`.
size_t part_size(size_t n, size_t most, size_t unit) {
  const size_t parts = (n - 1) / std::max(most, unit) + 1;
  return ((n - 1) / (parts * unit) + 1) * unit;
}

// Takes B in blocks of `depth` rows and `width` columns. A transposed block is turned first.
template <class T>
void by_blocks(const Tile<T>& t, size_t depth, size_t width) {
  const ProductKernels<T>& kernel = product_kernels<T>();
  depth = part_size(t.k, depth, 1);
  width = std::min(t.n, part_size(t.n, width, 3 * kernel.lanes));
  Buffer<T> upright(t.b.transposed ? depth * width : 0);
  for (size_t j = 0; j < t.n; j += width) {
    for (size_t p = 0; p < t.k; p += depth) {
      jobs::stop_if_cancelled();
      const size_t rows = std::min(depth, t.k - p), cols = std::min(width, t.n - j);
      Factor<T> block = t.b.at(j, p);
      if (t.b.transposed) {
        kernel.transpose(cols, rows, block.data, block.stride, upright.data(), cols);
        block = {upright.data(), cols};
      }
      Products<T> product{
          rows,       t.alpha, row_step(t.a), column_step(t.a), block.stride, p == 0 ? t.beta : 1,
          t.c_stride, true};
      if (!t.b.transposed && p + depth < t.k && t.m <= kMaxThin)
        product.b_below = depth * block.stride;
      kernel.multiply_all(t.m, cols, product, t.a.at(p, 0).data, block.data, t.c + j);
    }
  }
}

// For few rows of A and a large B that is not transposed. Here C(i, j) is c[i·c_stride + j·c_col].
// A block of C is summed in a buffer, because its own rows may compete with B's for the same sets
// of the cache.
template <class T>
void stream_b(const Tile<T>& t, size_t c_col) {
  constexpr size_t kLine = 64 / sizeof(T);
  // Short rows lie so close together that many fit the first cache.
  const size_t depth = std::max(kStreams, 16384 / sizeof(T) / t.b.stride);
  const size_t width = part_size(t.n, kBlockBytes / sizeof(T) / (t.m + kStreams), 3 * kLine);
  if (c_col == 1 && (t.m <= 4 || t.k <= 4 * depth)) return by_blocks(t, depth, width);
  const size_t stride = (width / kLine | 1) * kLine;
  Buffer<T> sums(t.m * stride);
  for (size_t first = 0; first < t.n; first += width) {
    const size_t cols = std::min(width, t.n - first);
    by_blocks<T>({t.m, cols, t.k, t.alpha, t.a, t.b.at(first, 0), 0, sums.data(), stride}, depth,
                 cols);
    for (size_t i = 0; i < t.m; ++i) {
      T* row = t.c + i * t.c_stride + first * c_col;
      for (size_t j = 0; j < cols; ++j)
        row[j * c_col] = sums[i * stride + j] + (t.beta == 0 ? 0 : t.beta * row[j * c_col]);
    }
  }
}

// For a small B, or few rows of B. A block of B stays in the cache.
template <class T>
void stream_a(const Tile<T>& t) {
  const size_t depth = std::min(t.k, kBlockBytes / sizeof(T) / std::min(t.n, kMaxThin));
  by_blocks(t, depth, kBlockBytes / sizeof(T) / depth);
}

// For a large operand whose rows run along the inner dimension. Y is the other, by rows likewise.
template <class T>
void stream_rows(RowProducts<T> p, Factor<T> y) {
  const size_t k = p.depth, depth = part_size(k, kBlockBytes / sizeof(T) / (p.cols + 4), 4);
  Buffer<T> packed((p.cols + 4) * (depth + 4));
  p.packed = packed.data();
  for (size_t first = 0; first < k; first += depth, p.x += depth, p.beta = 1) {
    jobs::stop_if_cancelled();
    p.depth = std::min(depth, k - first);
    product_kernels<T>().pack(p.cols, p.depth, y.at(first, 0).data, row_step(y), column_step(y),
                              packed.data());
    product_kernels<T>().multiply_rows(p);
  }
}

// Whether vectors along the depth beat vectors along C's n columns. They waste fewer lanes, but
// each entry of C then costs about two steps more.
template <class T>
bool prefers_rows(size_t n, size_t k) {
  const size_t lanes = product_kernels<T>().lanes, blocks = lanes * sizeof(T) / 16;
  const auto padded = [n](size_t unit) { return (n + unit - 1) / unit * unit; };
  return padded(blocks) * k + 2 * n * lanes < padded(lanes) * k;
}

// The arguments are column-major, as the tiles of BLAS are.
template <class T>
void multiply_tile(size_t n, size_t m, size_t k, T alpha, Factor<T> b, Factor<T> a, T beta,
                   blas::Output<T> c) {
  if (m == 0 || n == 0 || k == 0) return blas::product(n, m, k, alpha, b, a, beta, c);
  const Tile<T> t{m, n, k, alpha, a, b, beta, c.data, c.stride};
  if (m <= std::min(n, kMaxThin)) {
    if (!b.transposed) return stream_b(t, 1);
    // Turning so few entries of each row costs less than summing the lanes of m products.
    if (k <= 2 * m) return stream_a(t);
    return stream_rows<T>({n, m, k, alpha, b.data, b.stride, nullptr, beta, c.data, 1, c.stride},
                          a);
  }
  // Cᵀ = op(B)ᵀ·op(A)ᵀ.
  if (n <= kMaxThin && k > kMaxThin && a.transposed)
    return stream_b<T>({n, m, k, alpha, b.t(), a.t(), beta, c.data, 1}, c.stride);
  if (n <= kMaxThin && !a.transposed && prefers_rows<T>(n, k))
    return stream_rows<T>({m, n, k, alpha, a.data, a.stride, nullptr, beta, c.data, c.stride, 1},
                          b.t());
  stream_a(t);
}

}  // namespace

bool is_thin(size_t m, size_t n, size_t k) {
  return m > 1 && n > 1 && std::min({m, n, k}) <= kMaxThin &&
         product_kernels<double>().multiply_rows != nullptr;
}

template <class T>
void multiply_thin(size_t m, size_t n, size_t k, T alpha, Factor<T> a, Factor<T> b, T beta, T* c,
                   size_t c_stride) {
  blas::tiled_product<T>(multiply_tile<T>, n, m, k, alpha, b, a, beta, {c, c_stride});
}

template void multiply_thin(size_t, size_t, size_t, float, Factor<float>, Factor<float>, float,
                            float*, size_t);
template void multiply_thin(size_t, size_t, size_t, double, Factor<double>, Factor<double>, double,
                            double*, size_t);

}  // namespace corvec::matrix
