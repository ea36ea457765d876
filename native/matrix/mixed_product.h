#pragma once

#include "matrix/product.h"

// Products in double with one factor of floats, which is widened a block at a time.
namespace corvec::matrix {

void multiply(size_t m, size_t n, size_t k, double alpha, Factor<float> a, Factor<double> b,
              double beta, double* c, size_t c_stride);
void multiply(size_t m, size_t n, size_t k, double alpha, Factor<double> a, Factor<float> b,
              double beta, double* c, size_t c_stride);

}  // namespace corvec::matrix
