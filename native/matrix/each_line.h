#pragma once

#include <algorithm>
#include <cmath>

#include "matrix/layout.h"
#include "matrix/lines.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"

// Hands each row or column of a matrix to a kernel for vectors.
namespace corvec::matrix {

// Columns are copied a cache line's worth at a time.
template <class T>
inline constexpr size_t kBundle = 64 / sizeof(T);

inline size_t lines_per_task(size_t length) { return 1 + 32768 / (length + 8); }

// Calls visit(k, line, spare) for each line that is wanted, where `spare` has room for a line. If
// `out` is given, what the call leaves in `spare` becomes that line of it.
template <class T, class Wanted, class Visit>
void for_each_line(const Lines<T>& lines, T* out, const Wanted& is_wanted, const Visit& visit) {
  const size_t n = lines.length(), width = lines.by_row ? 1 : kBundle<T>;
  const size_t bundles = (lines.count() + width - 1) / width;
  parallel_ranges(bundles, lines_per_task(n * width), [&](size_t begin, size_t end) {
    jobs::stop_if_cancelled();
    Buffer<T> memory(lines.by_row ? n : (std::min(width, lines.cols) + 1) * n);
    T *spare = memory.data(), *copies = spare + n;
    for (size_t first = begin * width; first < std::min(end * width, lines.count());
         first += width) {
      const size_t count = std::min(width, lines.count() - first);
      if (!is_wanted(first, count)) continue;
      if (lines.by_row) {
        visit(first, std::span(lines.data + first * n, n),
              out != nullptr ? out + first * n : spare);
        continue;
      }
      transpose(n, count, lines.data + first, lines.cols, copies);
      for (size_t k = 0; k < count; ++k)
        visit(first + k, std::span<const T>(copies + k * n, n),
              out != nullptr ? copies + k * n : spare);
      for (size_t i = 0; i < n && out != nullptr; ++i) {
        for (size_t k = 0; k < count; ++k) out[i * lines.cols + first + k] = copies[k * n + i];
      }
    }
  });
}

template <class T, class Visit>
void for_each_line(const Lines<T>& lines, T* out, const Visit& visit) {
  for_each_line(
      lines, out, [](size_t, size_t) { return true; }, visit);
}

template <class T>
std::span<const T> without_nan(std::span<const T> line, T* spare) {
  size_t count = 0;
  for (const T value : line) {
    spare[count] = value;
    count += std::isnan(value) ? 0 : 1;
  }
  return {spare, count};
}

}  // namespace corvec::matrix
