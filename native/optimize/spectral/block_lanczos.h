#pragma once

#include "optimize/spectral/affine_matrix.h"

namespace corvec::optimize::spectral {

struct Search {
  size_t count;
  Doubles start;     // consecutive vectors; random ones make up the rest
  double precision;  // of the largest eigenvalue
  double enough;     // a Ritz value above this ends the search
  uint32_t seed;
};

// Descending Ritz values, with consecutive vectors.
struct RitzPairs {
  Vector values;
  Vector vectors;
  double error = 0;  // an estimate of how far the largest eigenvalue lies above the first
};

RitzPairs largest_eigenpairs(const Operator& m, const Search& search);

// Makes the `count` vectors after the first `fixed`, which are orthonormal, an orthonormal basis of
// what they add to those. Returns its size.
size_t extend_basis(size_t n, size_t fixed, size_t count, double* vectors);

}  // namespace corvec::optimize::spectral
