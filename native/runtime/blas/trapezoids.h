#pragma once

#include "runtime/blas/routines.h"

// Substitution with one vector and a column-major panel, by corvec's own kernels on the calling
// thread. A sparse factor has a great many small panels, so these start quickly.
namespace corvec::blas {

// y −= op(A)·x, where op(A) is m×n.
void subtract_times(size_t m, size_t n, In a, const double* x, double* y);

// trsv with a triangle of which only the first `count` columns are stored if it is a lower one, and
// the first `count` rows if it is an upper one. The others are the identity's.
void solve_trapezoid(Triangle a, size_t order, size_t count, double* x);

}  // namespace corvec::blas
