#pragma once

#include "runtime/blas/routines.h"

namespace corvec::blas {

// Does what `product` does, on the calling thread, for a tile that may be empty.
template <class T>
using TileKernel = void (*)(size_t m, size_t n, size_t k, T alpha, Input<T> a, Input<T> b, T beta,
                            Output<T> c);

// `product`, with another kernel than BLAS for its tiles.
template <class T>
void tiled_product(TileKernel<T> kernel, size_t m, size_t n, size_t k, T alpha, Input<T> a,
                   Input<T> b, T beta, Output<T> c);

}  // namespace corvec::blas
