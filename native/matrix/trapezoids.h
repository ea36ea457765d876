#pragma once

#include "runtime/blas/routines.h"

// Substitution with one vector and a column-major panel, on the calling thread. A sparse factor has
// a great many small panels, so these start quickly.
namespace corvec::matrix {

using std::size_t;

// y −= A·x and y −= Aᵀ·x, for an m×n block.
void subtract_columns(size_t m, size_t n, blas::In a, const double* x, double* y);
void subtract_dots(size_t m, size_t n, blas::In a, const double* x, double* y);

// With the unit lower triangle of order m whose first n columns are A's, and the rest the
// identity's.
void solve_unit_lower(size_t m, size_t n, blas::In a, double* x);
void solve_unit_lower_transposed(size_t m, size_t n, blas::In a, double* x);

// With the upper triangle of order n whose first m rows are A's, and the rest the identity's.
void solve_upper(size_t m, size_t n, blas::In a, double* x);

}  // namespace corvec::matrix
