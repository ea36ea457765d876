#pragma once

#include "runtime/array.h"
#include "runtime/memory.h"

// Work on many matrices of one shape. Arrays hold floats or doubles, member after member, each
// row-major. No member's result depends on another member, or on the number of threads.
namespace corvec::matrix::stack {

enum class Operation { inverse, solve, determinant, cholesky, symmetric_eigen, svd };

// An operand has `count` members, or one that serves for all.
struct Problem {
  Operation operation;
  size_t count;
  size_t rows;
  size_t cols;
  size_t width;  // of the right-hand sides
  AnyArray operands[2];
  AnyArray results[3];
};

// How many entries one member has in each array of a problem. Unused arrays have none.
struct Sizes {
  size_t operands[2];
  size_t results[3];
};

Sizes sizes_of(Operation operation, size_t rows, size_t cols, size_t width);

// Computes in doubles, whatever the arrays hold. Returns the members that failed, whose results
// are NaN.
Buffer<int32_t> factor(const Problem& problem);

struct Operand {
  AnyArray array;
  bool is_transposed;
};

// C = op(A)·op(B) for each member, where C is m×n. All three are of one type.
void multiply(size_t count, size_t m, size_t n, size_t k, Operand a, Operand b, AnyArray c);

void transpose(size_t count, size_t rows, size_t cols, AnyArray from, AnyArray to);

}  // namespace corvec::matrix::stack
