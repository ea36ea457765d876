#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "matrix/product.h"
#include "matrix/scaling.h"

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

// The same by elimination, which suits rows and columns of any sizes. The result is not checked.
// Here b and x are column-major.
void solve_by_elimination(const Rows& a, size_t width, const double* b, double* x);

// The least-squares solution from the factors of A·P = Q·R. Throws if the columns are dependent.
void solve_by_qr(size_t m, size_t n, Factor<double> q, const double* r, const int32_t* permutation,
                 size_t width, const double* b, double* x);

// x = V·diag(values)⁻¹·Uᵀ·b, with as many columns of U and V as there are values.
void solve_by_svd(size_t m, size_t n, Factor<double> u, std::span<const double> values,
                  Factor<double> v, size_t width, const double* b, double* x);

}  // namespace corvec::matrix
