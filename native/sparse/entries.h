#pragma once

#include "sparse/csr.h"

// Entry-wise work. Shapes have been checked.
namespace corvec::sparse {

enum class Combination { sum, product, outside };

// A + factor·B, or A ∘ B, or the entries of A where B is zero.
Csr combine(const Csr& a, const Csr& b, Combination kind, double factor = 1);

// factor·diag(left)·A·diag(right)/divisor, or its magnitudes. Empty vectors count as ones.
Csr scale(const Csr& a, double factor, double divisor, Doubles left, Doubles right,
          bool magnitudes);

Csr select_rows(const Csr& a, Indices rows);

enum class Term { value, magnitude, square, count };

// out[i] is the sum over row i of weights[j]·term(A(i, j)).
void sum_rows(const Csr& a, Term term, Doubles weights, std::span<double> out);

// C = beta·C + alpha·A, for a row-major C.
void add_to_dense(const Csr& a, double alpha, double beta, double* c);

// These name the entry that is at fault.
void require_finite(const Csr& a, const char* name = "the matrix");
void require_symmetric(const Csr& a, const Csr& transposed, const char* name = "the matrix");

}  // namespace corvec::sparse
