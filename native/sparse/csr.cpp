#include "sparse/csr.h"

#include <cmath>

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
  return assemble(a.cols, a.rows, a.indices, expand_rows(a), a.values);
}

Csr from_dense(size_t rows, size_t cols, const double* a, double tolerance) {
  if (cols == 0) return {rows, cols, true};
  Csr result{rows, cols};
  for (size_t i = 0; i < rows; ++i) {
    for (size_t j = 0; j < cols; ++j) {
      if (std::abs(a[i * cols + j]) <= tolerance) continue;
      result.indices.push_back(static_cast<Index>(j));
      result.values.push_back(a[i * cols + j]);
    }
    result.starts.push_back(static_cast<Index>(result.values.size()));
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
