#pragma once

#include "runtime/blas/routines.h"

namespace corvec::blas {

inline constexpr size_t kSmallTriangle = 64;

// trsm up to that order by corvec's own kernel, on the calling thread. `lines` are B's columns for
// a triangle on the left, and its rows for one on the right.
void solve_small_triangle(Side side, Triangle a, size_t order, size_t lines, Out b);

}  // namespace corvec::blas
