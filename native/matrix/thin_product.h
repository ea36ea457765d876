#pragma once

#include "matrix/product.h"

// Products in which one of the three sizes is small. BLAS copies both operands into panels, which
// pays only if each entry is then used often. Here the large operand is read once, where it lies.
namespace corvec::matrix {

// Whether `multiply_thin` suits these sizes on this CPU.
bool is_thin(size_t m, size_t n, size_t k);

template <class T>
void multiply_thin(size_t m, size_t n, size_t k, T alpha, Factor<T> a, Factor<T> b, T beta, T* c,
                   size_t c_stride);

}  // namespace corvec::matrix
