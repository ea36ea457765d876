#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <span>

#include "runtime/memory.h"

namespace corvec::sparse {

using std::size_t;
using Index = int32_t;
using Indices = std::span<const Index>;
using Doubles = std::span<const double>;

// Compressed rows with ascending columns and no zeros. When most rows are empty, only the others
// are stored and `ids` lists them, so that memory follows the nonzeros. A "line" is a stored row.
struct Csr {
  size_t rows = 0;
  size_t cols = 0;
  bool is_listed = false;
  Buffer<Index> ids{};
  Buffer<Index> starts{0};
  Buffer<Index> indices{};
  Buffer<double> values{};

  size_t lines() const { return starts.size() - 1; }
  size_t nonzeros() const { return starts.back(); }
  Index row_of(size_t line) const { return is_listed ? ids[line] : static_cast<Index>(line); }

  struct Range {
    Index begin;
    Index end;
  };

  Range row(Index i) const {
    if (!is_listed) return {starts[i], starts[i + 1]};
    const size_t line = std::lower_bound(ids.begin(), ids.end(), i) - ids.begin();
    return {starts[line], starts[line + (line < ids.size() && ids[line] == i ? 1 : 0)]};
  }

  double at(Index i, Index j) const {
    const auto [begin, end] = row(i);
    const Index* place = std::lower_bound(indices.data() + begin, indices.data() + end, j);
    return place != indices.data() + end && *place == j ? values[place - indices.data()] : 0;
  }

  // Calls visit(i, j, value), row by row.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t line = 0; line < lines(); ++line) {
      for (Index p = starts[line]; p < starts[line + 1]; ++p)
        visit(row_of(line), indices[p], values[p]);
    }
  }
};

// Whether a dimension is too long for an array with one entry for each of its indices.
constexpr bool is_mostly_empty(size_t dimension, size_t nonzeros) {
  return dimension > 8 * nonzeros + 64;
}

// Sums duplicates in their given order, and drops sums of magnitude up to `tolerance`.
Csr assemble(size_t rows, size_t cols, Indices i, Indices j, Doubles values, double tolerance = 0);

struct Triplets {
  Buffer<Index> i;
  Buffer<Index> j;
  Buffer<double> values;

  void add(size_t row, size_t col, double value) {
    i.push_back(static_cast<Index>(row));
    j.push_back(static_cast<Index>(col));
    values.push_back(value);
  }

  Csr assemble(size_t rows, size_t cols) const {
    return sparse::assemble(rows, cols, i, j, values);
  }
};

Csr transpose(const Csr& a);
Csr from_dense(size_t rows, size_t cols, const double* a, double tolerance = 0);

// The row of every entry.
Buffer<Index> expand_rows(const Csr& a);

// Replaces `indices` by their ranks among themselves, and returns the distinct ones.
Buffer<Index> compress_indices(std::span<Index> indices);

// Turns the lengths in starts[1…] into starts, and makes room. Refuses a result that is too large.
void allocate_lines(Csr& a);

// Closes the gaps that are left when each line uses only its first lengths[line] places.
void compact(Csr& a, const Buffer<Index>& lengths);

// An immutable matrix, whose column-wise form is built when it is first needed.
class Stored {
 public:
  explicit Stored(Csr rows) : rows_(std::move(rows)) {}

  const Csr& view(bool transposed) const;
  size_t bytes() const { return 256 + 8 * rows_.lines() + 18 * rows_.nonzeros(); }

 private:
  Csr rows_;
  mutable std::mutex mutex_;
  mutable bool has_columns_ = false;
  mutable Csr columns_;
};

}  // namespace corvec::sparse
