#pragma once

#include <cstddef>

namespace corvec::matrix {

struct Parts {
  double* real;
  double* imaginary;
};

// The eigenvalues of a finite, row-major matrix, by ascending real and then imaginary part. Unless
// `vectors` is null, column k of it becomes a unit vector for value k, with its largest entry
// positive.
void general_eigen(std::size_t n, const double* a, Parts values, Parts vectors);

}  // namespace corvec::matrix
