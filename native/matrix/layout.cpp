#include "matrix/layout.h"

#include <algorithm>
#include <cmath>

#include "matrix/kernels.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/results.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

constexpr size_t kTile = 32;

// Lines of n entries that are worth a task.
size_t line_grain(size_t n) { return kTile * (1 + 1024 / (n + 1)); }

// Calls visit(i, j) for i >= j, in tiles that keep both triangles in the cache.
template <class Visit>
void for_lower_tiles(size_t n, const Visit& visit) {
  parallel_ranges(n, line_grain(n) * 2, [&](size_t begin, size_t end) {
    for (size_t j0 = begin; j0 < end; j0 += kTile) {
      for (size_t i0 = j0; i0 < n; i0 += kTile) {
        for (size_t j = j0; j < std::min(end, j0 + kTile); ++j) {
          for (size_t i = std::max(i0, j); i < std::min(n, i0 + kTile); ++i) visit(i, j);
        }
      }
    }
  });
}

// Rounding errors are held against the two rows that an entry joins, so that scaling hides nothing.
void require_symmetric(size_t n, const double* a, const char* name) {
  Buffer<double> sizes(n);
  for (size_t i = 0; i < n; ++i) sizes[i] = std::sqrt(largest_magnitude({a + i * n, n}));
  for_lower_tiles(n, [&](size_t i, size_t j) {
    const double lower = a[i * n + j];
    const double upper = a[j * n + i];
    if (lower == upper || (std::isnan(lower) && std::isnan(upper))) return;
    const double gap = std::abs(lower - upper);
    if (std::isfinite(gap) && gap <= 1e-10 * sizes[i] * sizes[j]) return;
    require_finite({a, n * n}, n, name);
    fail("ERR_NOT_SYMMETRIC", name, " is not symmetric: entry (", i, ", ", j, ") is ", lower,
         ", but (", j, ", ", i, ") is ", upper);
  });
}

[[noreturn]] void fail_not_finite(const char* name, size_t i, size_t j, double value) {
  fail("ERR_NOT_FINITE", "entry (", i, ", ", j, ") of ", name, " must be finite, but is ",
       std::isnan(value) ? "NaN" : (value < 0 ? "-Infinity" : "Infinity"));
}

}  // namespace

template <class T>
void transpose(size_t rows, size_t cols, const T* from, size_t stride, T* to) {
  const auto move = [=](size_t i0, size_t i1, size_t begin, size_t end) {
    for (size_t j0 = begin; j0 < end; j0 += kTile) {
      const size_t width = std::min(kTile, end - j0);
      if constexpr (std::is_same_v<T, double>) {
        kernels().transpose(i1 - i0, width, from + i0 * stride + j0, stride, to + j0 * rows + i0,
                            rows);
      } else {
        for (size_t i = i0; i < i1; ++i) {
          for (size_t j = j0; j < j0 + width; ++j) to[j * rows + i] = from[i * stride + j];
        }
      }
    }
  };
  if (rows > 8 * cols)
    return parallel_ranges(rows, line_grain(cols),
                           [&](size_t begin, size_t end) { move(begin, end, 0, cols); });
  parallel_ranges(cols, line_grain(rows),
                  [&](size_t begin, size_t end) { move(0, rows, begin, end); });
}

template void transpose(size_t, size_t, const float*, size_t, float*);
template void transpose(size_t, size_t, const double*, size_t, double*);

template <class T>
void copy_block(size_t rows, size_t cols, const T* from, size_t from_stride, T* to,
                size_t to_stride) {
  if (from_stride == cols && to_stride == cols)
    return parallel_copy(to, from, rows * cols * sizeof(T));
  const bool streams = results::should_stream(to, rows * cols * sizeof(T));
  parallel_ranges(rows, 1 + (size_t{1} << 15) / (cols + 7), [=](size_t begin, size_t end) {
    const results::Writer writer(streams);
    for (size_t i = begin; i < end && cols == 1; ++i) to[i * to_stride] = from[i * from_stride];
    for (size_t i = begin; i < end && cols > 1; ++i)
      writer.copy(to + i * to_stride, from + i * from_stride, cols * sizeof(T));
  });
}

template void copy_block(size_t, size_t, const float*, size_t, float*, size_t);
template void copy_block(size_t, size_t, const double*, size_t, double*, size_t);

void unpack_lower(size_t n, const double* packed, double* full, double factor) {
  parallel_ranges(n, 1 + 65536 / (n + 1), [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      const double* column = packed + packed_column(n, j);
      for (size_t i = j; i < n; ++i) full[j * n + i] = factor * column[i];
    }
  });
}

void unpack(size_t n, const double* packed, double* full) {
  for_lower_tiles(n, [=](size_t i, size_t j) {
    full[i * n + j] = full[j * n + i] = packed[packed_column(n, j) + i];
  });
}

void pack(size_t n, const double* full, double* packed, Part part, double alpha, double beta,
          const char* name) {
  if (part == Part::symmetric) require_symmetric(n, full, name);
  if (part == Part::upper && beta == 0) {
    return parallel_ranges(n, line_grain(n) * 2, [=](size_t begin, size_t end) {
      for (size_t j = begin; j < end; ++j) {
        double* column = packed + packed_column(n, j);
        for (size_t i = j; i < n; ++i) column[i] = alpha * full[j * n + i];
      }
    });
  }
  for_lower_tiles(n, [=](size_t i, size_t j) {
    double value = full[j * n + i];
    if (part != Part::upper && value != full[i * n + j]) value = value / 2 + full[i * n + j] / 2;
    double& entry = packed[packed_column(n, j) + i];
    entry = beta == 0 ? alpha * value : beta * entry + alpha * value;
  });
}

void require_finite(Doubles rows, size_t cols, const char* name) {
  const size_t k = vector::find_non_finite(rows);
  if (k < rows.size()) fail_not_finite(name, k / cols, k % cols, rows[k]);
}

void require_finite_packed(Doubles packed, size_t n) {
  const size_t k = vector::find_non_finite(packed);
  if (k == packed.size()) return;
  size_t j = 0;
  while (packed_column(n, j) + n <= k) ++j;
  fail_not_finite("the matrix", k - packed_column(n, j), j, packed[k]);
}

double largest_magnitude(Doubles values) {
  return parallel_reduce(
      values.size(), size_t{1} << 16,
      [&](size_t begin, size_t end) {
        return kernels().largest(end - begin, values.data() + begin);
      },
      [](double a, double b) { return std::max(a, b); });
}

double unit_scale(double magnitude) {
  if (magnitude == 0 || !std::isfinite(magnitude)) return 1;
  return std::ldexp(1.0, std::clamp(-std::ilogb(magnitude), -1022, 1022));
}

}  // namespace corvec::matrix
