#include "matrix/lines.h"

#include <cmath>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::matrix {
namespace {

size_t row_grain(size_t cols) { return 1 + 32768 / (cols + 1); }

template <class T, class Term, class Combine>
void fold(size_t rows, size_t cols, const T* a, bool by_row, double start, const Term& term,
          const Combine& combine, double* out) {
  if (by_row) {
    return parallel_ranges(rows, row_grain(cols), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        double parts[4] = {start, start, start, start};
        size_t j = 0;
        for (; j + 4 <= cols; j += 4) {
          for (size_t t = 0; t < 4; ++t)
            parts[t] = combine(parts[t], term(a[i * cols + j + t], j + t));
        }
        for (; j < cols; ++j) parts[0] = combine(parts[0], term(a[i * cols + j], j));
        out[i] = combine(combine(parts[0], parts[1]), combine(parts[2], parts[3]));
      }
    });
  }
  const Blocks blocks(rows, 32 + row_grain(cols));
  Buffer<double> parts(blocks.count() * cols, start);
  parallel_for(blocks.count(), [&](size_t block) {
    double* part = parts.data() + block * cols;
    for (size_t i = blocks.begin(block); i < blocks.end(block); ++i) {
      for (size_t j = 0; j < cols; ++j) part[j] = combine(part[j], term(a[i * cols + j], i));
    }
  });
  std::copy_n(parts.begin(), cols, out);
  for (size_t block = 1; block < blocks.count(); ++block) {
    for (size_t j = 0; j < cols; ++j) out[j] = combine(out[j], parts[block * cols + j]);
  }
}

}  // namespace

template <class T>
void reduce_lines(size_t rows, size_t cols, const T* a, bool by_row, LineReduction kind,
                  std::span<const double> weights, double* out) {
  const auto run = [&](double start, const auto& term, const auto& combine) {
    fold(rows, cols, a, by_row, start, term, combine, out);
  };
  const auto same = [](double x, size_t) { return x; };
  const auto plus = [](double x, double y) { return x + y; };
  switch (kind) {
    case LineReduction::sum:
      return run(0, same, plus);
    case LineReduction::min:
      return run(INFINITY, same, [](double x, double y) { return y < x || y != y ? y : x; });
    case LineReduction::max:
      return run(-INFINITY, same, [](double x, double y) { return y > x || y != y ? y : x; });
    case LineReduction::sum_of_magnitudes:
      return run(
          0, [](double x, size_t) { return std::abs(x); }, plus);
    case LineReduction::sum_of_squares:
      return run(
          0, [=](double x, size_t k) { return weights.empty() ? x * x : weights[k] * x * x; },
          plus);
  }
}

template <class T>
void scale_lines(size_t rows, size_t cols, const T* a, bool by_row, const double* factors, T* out) {
  parallel_ranges(rows, row_grain(cols), [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      for (size_t j = 0; j < cols; ++j) {
        out[i * cols + j] = static_cast<T>(a[i * cols + j] * factors[by_row ? i : j]);
      }
    }
  });
}

template void reduce_lines(size_t, size_t, const float*, bool, LineReduction,
                           std::span<const double>, double*);
template void reduce_lines(size_t, size_t, const double*, bool, LineReduction,
                           std::span<const double>, double*);
template void scale_lines(size_t, size_t, const float*, bool, const double*, float*);
template void scale_lines(size_t, size_t, const double*, bool, const double*, double*);

}  // namespace corvec::matrix
