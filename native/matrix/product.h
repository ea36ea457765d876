#pragma once

#include <cstddef>
#include <functional>

#include "matrix/kernels.h"
#include "runtime/blas/routines.h"
#include "runtime/memory.h"

namespace corvec::matrix {

using std::size_t;

// A row-major operand of a product. `stride` is the distance between its stored rows.
template <class T>
using Factor = blas::Input<T>;

// C = beta·C + alpha·op(A)·op(B), where C is m×n and the inner size is k, for float or double.
// With beta = 0, C is only written.
template <class T>
void multiply(size_t m, size_t n, size_t k, T alpha, Factor<T> a, Factor<T> b, T beta, T* c,
              size_t c_stride);

// The column-major C = beta·C − A·op(B), for the updates of a factorisation, which are of any size.
void subtract_product(size_t m, size_t n, size_t k, blas::In a, blas::In b, double beta,
                      blas::Out c);

// Work that does not depend on a symmetric product, and is shared out with it: it adds to y, and
// reads about so many entries.
struct SideWork {
  std::function<void(double* y)> add{};
  double entries = 0;
};

// y = S·x. `spare` is workspace that a caller in a loop keeps.
void symmetric_product(const LowerTriangle& s, const double* x, double* y, Buffer<double>& spare,
                       Sweep sweep = Sweep::forwards, const SideWork& side = {});

}  // namespace corvec::matrix
