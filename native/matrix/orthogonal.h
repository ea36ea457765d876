#pragma once

#include <cstddef>
#include <cstdint>

// QR, the SVD and least squares, for finite row-major matrices. k is min(m, n).
namespace corvec::matrix {

using std::size_t;

// A·P = Q·R, with Q m×width (k or m) and R width×n. Without `pivot`, P is the identity.
void factor_qr(size_t m, size_t n, const double* a, bool pivot, size_t width, double* q, double* r,
               int32_t* permutation);

// A = U·diag(values)·Vᵀ, with U m×k and V n×k. Both may be null.
void factor_svd(size_t m, size_t n, const double* a, double* values, double* u, double* v);

// The n×width x of least norm among those that minimise ‖A·x − b‖. Singular values up to
// tolerance times the largest count as zero; a negative tolerance asks for the default.
void least_squares(size_t m, size_t n, const double* a, size_t width, const double* b,
                   double tolerance, double* x);

}  // namespace corvec::matrix
