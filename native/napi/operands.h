#pragma once

#include "matrix/layout.h"
#include "napi/operation.h"

// Matrix arguments. finite() runs with the work, so that an async call checks off the event loop.
namespace corvec::napi {

struct Packed {
  explicit Packed(Call& call)
      : n(call.size("order")), data(call.in<double>("the matrix", matrix::packed_length(n))) {}

  const double* finite() const {
    matrix::require_finite_packed(data, n);
    return data.data();
  }

  size_t n;
  matrix::Doubles data;
};

struct Dense {
  Dense(Call& call, const char* label, size_t row_count, size_t col_count)
      : name(label), rows(row_count), cols(col_count), data(call.in<double>(name, rows * cols)) {}

  // Reads the columns and the data.
  Dense(Call& call, const char* label, size_t row_count)
      : Dense(call, label, row_count, call.size("cols")) {}

  // Reads the rows, the columns and the data.
  Dense(Call& call, const char* label) : Dense(call, label, call.size("rows")) {}

  const double* finite() const {
    matrix::require_finite(data, cols, name);
    return data.data();
  }

  const char* name;
  size_t rows;
  size_t cols;
  matrix::Doubles data;
};

}  // namespace corvec::napi
