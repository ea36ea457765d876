#pragma once

#include "napi/operation.h"
#include "sparse/csr.h"

namespace corvec::napi {

// A stored sparse matrix and whether it is meant transposed.
struct Sparse {
  explicit Sparse(Call& call)
      : stored(call.object<const sparse::Stored>("the matrix")),
        transposed(call.flag("transposed")),
        rows(transposed ? stored->view(false).cols : stored->view(false).rows),
        cols(transposed ? stored->view(false).rows : stored->view(false).cols) {}

  // May build the column-wise form, so it belongs in the work.
  const sparse::Csr& operator*() const { return stored->view(transposed); }

  const Sparse& sized(size_t row_count, size_t col_count) const {
    if (rows != row_count || cols != col_count) {
      fail("ERR_DIMENSION", "the sparse matrix must be ", row_count, "×", col_count, ", but is ",
           rows, "×", cols);
    }
    return *this;
  }

  std::shared_ptr<const sparse::Stored> stored;
  bool transposed;
  size_t rows;
  size_t cols;
};

}  // namespace corvec::napi
