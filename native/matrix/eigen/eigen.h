#pragma once

#include <cstddef>

// The symmetric eigenproblem. Matrices are column-major, and eigenvalues ascend.
namespace corvec::matrix {

using std::size_t;

// Up to this order, small_eigen is the quickest.
inline constexpr size_t kSmallEigenOrder = 32;

// scale·S = Q·T·Qᵀ. `band` holds T's diagonal, its subdiagonal and the reflectors' factors (3n).
struct Reduction {
  size_t n;
  const double* reflectors;
  const double* band;
  double scale;
};

// Reduces the lower triangle of `a`, whose entries are of size 1 at most, in place.
void tridiagonalize(size_t n, double* a, double* band);

// Multiplies the n×count block z by Q.
void back_transform(const Reduction& reduction, size_t count, double* z);

// The eigenvalues [first, first + count) of a tridiagonal matrix, and their vectors unless z is
// null.
void tridiagonal_eigen(size_t n, const double* diagonal, const double* off, size_t first,
                       size_t count, double* values, double* z);

// Overwrites the full matrix `a`, scaled as for tridiagonalize. Returns whether it converged.
bool small_eigen(size_t n, double* a, double* values, double* z);

// Starts from a finite, packed matrix.
Reduction reduce(size_t n, const double* packed, double* reflectors, double* band);

struct Selection {
  size_t first;
  size_t count;
  bool descending = false;
};

// Brings ascending, scaled eigenpairs with the column-major vectors z into the form below.
void publish(size_t n, Selection selection, double scale, double* values, double* z,
             double* vectors);

// These give the vectors, unless that is null, as the columns of a row-major n×count matrix.
void select_eigenpairs(const Reduction& reduction, Selection selection, double* values,
                       double* vectors);
void packed_eigenpairs(size_t n, const double* packed, Selection selection, double* values,
                       double* vectors);

// For other kernels: from the lower triangle of `a`, which is overwritten, to a column-major z.
void symmetric_eigen(size_t n, double* a, double* values, double* z);

}  // namespace corvec::matrix
