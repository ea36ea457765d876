#pragma once

#include "matrix/stack/stack.h"

namespace corvec::matrix::stack {

struct Shape {
  size_t rows;
  size_t cols;
  size_t width;
  double asymmetry;  // the most that counts as rounding, over the size of the two rows
};

// Does an operation for one member, by the routines of a single matrix, which also decide whether
// it fails. `in` holds its operands, one after another, and `out` gets its results likewise.
bool factor_member(Operation operation, const Shape& shape, const double* in, double* out);

}  // namespace corvec::matrix::stack
