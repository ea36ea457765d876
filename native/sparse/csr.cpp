#include "sparse/csr.h"

#include <cmath>
#include <numeric>

#include "matrix/layout.h"
#include "runtime/error.h"
#include "runtime/parallel.h"

namespace corvec::sparse {

Buffer<Index> expand_rows(const Csr& a) {
  Buffer<Index> rows(a.nonzeros());
  for (size_t line = 0; line < a.lines(); ++line) {
    std::fill(rows.begin() + a.starts[line], rows.begin() + a.starts[line + 1], a.row_of(line));
  }
  return rows;
}

Csr transpose(const Csr& a) {
  if (is_mostly_empty(a.cols, a.nonzeros()))
    return assemble(a.cols, a.rows, a.indices, expand_rows(a), a.values);
  Csr result{a.cols, a.rows};
  if (a.nonzeros() == a.rows * a.cols) {
    result.starts.resize(a.cols + 1, static_cast<Index>(a.rows));
    allocate_lines(result);
    for (size_t j = 0; j < a.cols; ++j)
      std::iota(result.indices.data() + j * a.rows, result.indices.data() + (j + 1) * a.rows, 0);
    matrix::transpose(a.rows, a.cols, a.values.data(), result.values.data());
    return result;
  }
  // A counting sort by column. The rows arrive in order, and without duplicates.
  result.starts.assign(a.cols + 1, 0);
  for (size_t k = 0; k < a.nonzeros(); ++k) ++result.starts[a.indices[k] + 1];
  allocate_lines(result);
  Buffer<Index> next = result.starts;
  a.for_each([&](Index i, Index j, double value) {
    const Index place = next[j]++;
    result.indices[place] = i;
    result.values[place] = value;
  });
  return result;
}

Csr from_dense(size_t rows, size_t cols, const double* a, double tolerance) {
  if (cols == 0) return {rows, cols, true};
  Csr result{rows, cols};
  const auto is_kept = [=](double value) { return !(std::abs(value) <= tolerance); };
  result.starts.resize(rows + 1);
  for (size_t i = 0; i < rows; ++i)
    result.starts[i + 1] =
        static_cast<Index>(std::count_if(a + i * cols, a + (i + 1) * cols, is_kept));
  allocate_lines(result);
  for (size_t i = 0; i < rows; ++i) {
    // The bounds hold even if another thread changes shared entries between the two passes.
    Index place = result.starts[i];
    const Index end = result.starts[i + 1];
    if (static_cast<size_t>(end - place) == cols) {
      std::iota(result.indices.data() + place, result.indices.data() + end, 0);
      std::copy_n(a + i * cols, cols, result.values.data() + place);
      continue;
    }
    for (size_t j = 0; place < end; ++j) {
      const double value = a[i * cols + j];
      if (!is_kept(value) && cols - j > static_cast<size_t>(end - place)) continue;
      result.indices[place] = static_cast<Index>(j);
      result.values[place++] = value;
    }
  }
  return result;
}

Buffer<Index> compress_indices(std::span<Index> indices) {
  Buffer<Index> distinct(indices.begin(), indices.end());
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (Index& index : indices) {
    index = static_cast<Index>(std::lower_bound(distinct.begin(), distinct.end(), index) -
                               distinct.begin());
  }
  return distinct;
}

void allocate_lines(Csr& a) {
  size_t total = 0;
  for (size_t line = 0; line < a.lines(); ++line) {
    total += a.starts[line + 1];
    a.starts[line + 1] = static_cast<Index>(total);
  }
  if (total > INT32_MAX)
    fail("ERR_TOO_LARGE", "the result would have ", total, " nonzeros; the limit is ", INT32_MAX);
  require_memory(12 * total, "the result");
  a.indices.resize(total);
  a.values.resize(total);
}

void compact(Csr& a, const Buffer<Index>& lengths) {
  Index total = 0;
  for (size_t line = 0; line < a.lines(); ++line) {
    const Index start = std::exchange(a.starts[line], total);
    for (Index k = 0; start != total && k < lengths[line]; ++k) {
      a.indices[total + k] = a.indices[start + k];
      a.values[total + k] = a.values[start + k];
    }
    total += lengths[line];
  }
  a.starts.back() = total;
  a.indices.resize(total);
  a.values.resize(total);
  if (a.values.capacity() / 2 <= a.values.size()) return;
  a.indices.shrink_to_fit();
  a.values.shrink_to_fit();
}

const Csr& Stored::view(bool transposed) const {
  if (!transposed) return rows_;
  const std::lock_guard lock(mutex_);
  if (!has_columns_) columns_ = transpose(rows_);
  has_columns_ = true;
  return columns_;
}

}  // namespace corvec::sparse
