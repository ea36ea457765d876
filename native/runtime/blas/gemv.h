#pragma once

#include "runtime/blas/routines.h"

namespace corvec::blas {

// y += alpha·op(A)·x by corvec's own kernels, on the calling thread, where op(A) is m×k. Returns
// false, having done nothing, for a shape or a CPU that BLAS serves better.
template <class T>
bool try_own_gemv(size_t m, size_t k, T alpha, Input<T> a, const T* x, T* y);

}  // namespace corvec::blas
