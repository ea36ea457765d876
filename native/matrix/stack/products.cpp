#include "matrix/product.h"
#include "matrix/product_kernels.h"
#include "matrix/stack/lanes.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "runtime/serial.h"

namespace corvec::matrix::stack {
namespace {

// Up to this size, members are multiplied in batches, without a choice of method for each.
constexpr size_t kMaxSmall = 32;

struct Product {
  size_t m;
  size_t n;
  size_t k;
  Operand a;
  Operand b;
  AnyArray c;
};

// Interleaving costs about a step for each entry. That pays only for a product with a vector, where
// a row of C would leave a SIMD vector all but empty.
bool suits_lanes(const Product& p) { return p.k > 0 && p.n == 1 && p.m * p.k <= 512; }

void multiply_groups(const Product& p, size_t begin, size_t end) {
  const LaneKernels& kernels = lane_kernels();
  const size_t lanes = kernels.lanes, size = p.m * p.k;
  Buffer<double> memory((size + p.k + p.m) * lanes);
  double *a = memory.data(), *x = a + size * lanes, *y = x + p.k * lanes;
  for (size_t first = begin; first < end; first += lanes) {
    const size_t count = std::min(lanes, end - first);
    kernels.load(p.a.array, first, count, size, a);
    kernels.load(p.b.array, first, count, p.k, x);
    kernels.times_vector(p.m, p.k, a, p.a.is_transposed, x, y);
    kernels.store(y, first, count, p.m, p.c);
  }
}

template <class T>
void multiply_members(const Product& p, size_t begin, size_t end, T* c) {
  const size_t m = p.m, n = p.n, k = p.k;
  const size_t a_next = p.a.array.size == m * k ? 0 : m * k,
               b_next = p.b.array.size == k * n ? 0 : k * n;
  const T *a = p.a.array.as<T>().data(), *b = p.b.array.as<T>().data();
  if (n == 1 || std::max({m, n, k}) > kMaxSmall) {
    const SerialScope serial;
    for (size_t i = begin; i < end; ++i) {
      jobs::stop_if_cancelled();
      matrix::multiply<T>(
          m, n, k, 1, {a + i * a_next, p.a.is_transposed ? m : k, p.a.is_transposed},
          {b + i * b_next, p.b.is_transposed ? k : n, p.b.is_transposed}, 0, c + i * m * n, n);
    }
    return;
  }
  // The kernel passes over a batch once for each tile, so the batch must fit the first cache.
  const ProductKernels<T>& kernels = product_kernels<T>();
  const size_t batch = 1 + 8192 / sizeof(T) / (m * k + k * n + m * n);
  Buffer<T> upright(p.b.is_transposed ? batch * k * n : 0);
  const size_t a_row = p.a.is_transposed ? 1 : k, a_col = p.a.is_transposed ? m : 1;
  Products<T> products{k, 1, a_row, a_col, n, 0, n, true, 0, a_next, b_next, m * n};
  for (size_t i = begin; i < end; i += batch) {
    products.count = std::min(batch, end - i);
    for (size_t t = 0; p.b.is_transposed && t < (b_next == 0 ? 1 : products.count); ++t)
      kernels.transpose(n, k, b + (i + t) * b_next, k, upright.data() + t * b_next, n);
    kernels.multiply_all(m, n, products, a + i * a_next,
                         p.b.is_transposed ? upright.data() : b + i * b_next, c + i * m * n);
  }
}

}  // namespace

void multiply(size_t count, size_t m, size_t n, size_t k, Operand a, Operand b, AnyArray c) {
  if (c.size == 0) return;
  const Product p{m, n, k, a, b, c};
  const double steps = (m + 1.0) * (n + 8.0) * (k + 4.0);
  const size_t grain = suits_lanes(p) ? lane_kernels().lanes : 1;
  parallel_ranges(count, grain * (1 + static_cast<size_t>(2e5 / steps) / grain),
                  [&](size_t begin, size_t end) {
                    jobs::stop_if_cancelled();
                    if (suits_lanes(p)) return multiply_groups(p, begin, end);
                    c.visit_float([&](auto all) { multiply_members(p, begin, end, all.data()); });
                  });
}

void transpose(size_t count, size_t rows, size_t cols, AnyArray from, AnyArray to) {
  const size_t size = rows * cols;
  if (size == 0) return;
  to.visit_float([&]<class T>(std::span<T> out) {
    const auto turn = product_kernels<T>().transpose;
    parallel_ranges(count, 1 + 16384 / size, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i)
        turn(rows, cols, from.as<T>().data() + i * size, cols, &out[i * size], rows);
    });
  });
}

}  // namespace corvec::matrix::stack
