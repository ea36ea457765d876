#pragma once

#include "sparse/csr.h"

namespace corvec::sparse {

// C = beta·C + alpha·A·B, for row-major B and C of the given width. With beta = 0, C is only
// written.
void multiply(const Csr& a, size_t width, double alpha, const double* b, double beta, double* c);

// alpha·A·B
Csr multiply(const Csr& a, const Csr& b, double alpha = 1);

}  // namespace corvec::sparse
