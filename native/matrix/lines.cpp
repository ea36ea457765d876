#include "matrix/lines.h"

#include <functional>

#include "matrix/each_line.h"
#include "vector/compensated.h"
#include "vector/sort.h"
#include "vector/sorted.h"
#include "vector/top.h"

namespace corvec::matrix {
namespace {

template <class T>
AnyArray array_of(const T* data, size_t n) {
  return {const_cast<T*>(data), n, kTypeOf<T>};
}

template <class T>
void accumulate(const Lines<T>& lines, T* out) {
  const size_t cols = lines.cols;
  if (lines.by_row) {
    return for_each_line(lines, out, [=](size_t, std::span<const T> line, T* sums) {
      vector::Compensated total;
      for (size_t j = 0; j < cols; ++j) {
        total.add(line[j]);
        sums[j] = static_cast<T>(total.value());
      }
    });
  }
  parallel_ranges(cols, std::max<size_t>(48, lines_per_task(lines.rows)),
                  [&](size_t begin, size_t end) {
                    Buffer<vector::Compensated> totals(end - begin);
                    for (size_t i = 0; i < lines.rows; ++i) {
                      for (size_t j = begin; j < end; ++j) {
                        totals[j - begin].add(lines.data[i * cols + j]);
                        out[i * cols + j] = static_cast<T>(totals[j - begin].value());
                      }
                    }
                  });
}

}  // namespace

template <class T>
void line_quantiles(const Lines<T>& lines, bool skips_nan, std::span<const double> levels,
                    double* out) {
  for_each_line<T>(lines, nullptr, [&](size_t k, std::span<const T> line, T* spare) {
    const T nothing = NAN;
    if (skips_nan) line = without_nan(line, spare);
    if (line.empty()) line = {&nothing, 1};
    Scratch<double, 16> results(levels.size());
    vector::quantiles(array_of(line.data(), line.size()), levels, {results.data(), levels.size()});
    for (size_t i = 0; i < levels.size(); ++i) out[i * lines.count() + k] = results[i];
  });
}

template <class T>
void transform_lines(const Lines<T>& lines, LineTransform transform, T* out) {
  if (transform == LineTransform::cumulative_sum) return accumulate(lines, out);
  const auto kernel = transform == LineTransform::sort ? vector::sort : vector::ranks;
  for_each_line(lines, out, [=](size_t, std::span<const T> line, T* result) {
    kernel(array_of(line.data(), line.size()), array_of(result, line.size()));
  });
}

template <class T>
void top_of_lines(const Lines<T>& lines, size_t k, bool smallest, int32_t* indices, T* values) {
  for_each_line<T>(lines, nullptr, [=](size_t line, std::span<const T> x, T*) {
    vector::top_k(x, k, smallest, indices + line * k, values + line * k);
  });
}

template <class T>
void scale_lines(const Lines<T>& lines, const double* centers, const double* factors, bool divides,
                 T* out) {
  const Buffer<double> zeros(centers == nullptr ? lines.count() : 0, 0.0);
  if (centers == nullptr) centers = zeros.data();
  const size_t cols = lines.cols;
  const auto run = [&](const auto& combine) {
    parallel_ranges(lines.rows, lines_per_task(cols), [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        const T* from = lines.data + i * cols;
        T* to = out + i * cols;
        if (lines.by_row) {
          const double center = centers[i], factor = factors[i];
          for (size_t j = 0; j < cols; ++j)
            to[j] = static_cast<T>(combine(from[j] - center, factor));
        } else {
          for (size_t j = 0; j < cols; ++j)
            to[j] = static_cast<T>(combine(from[j] - centers[j], factors[j]));
        }
      }
    });
  };
  divides ? run(std::divides()) : run(std::multiplies());
}

#define CORVEC_INSTANTIATE(T)                                                            \
  template void line_quantiles(const Lines<T>&, bool, std::span<const double>, double*); \
  template void transform_lines(const Lines<T>&, LineTransform, T*);                     \
  template void top_of_lines(const Lines<T>&, size_t, bool, int32_t*, T*);               \
  template void scale_lines(const Lines<T>&, const double*, const double*, bool, T*);
CORVEC_INSTANTIATE(float)
CORVEC_INSTANTIATE(double)

}  // namespace corvec::matrix
