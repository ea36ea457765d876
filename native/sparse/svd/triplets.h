#pragma once

#include <optional>

#include "sparse/csr.h"

// The largest singular triplets of a dense or sparse matrix.
namespace corvec::sparse {

// Vectors of one length, one after another.
using Vectors = Buffer<double>;

// A matrix with at least as many rows as columns, whose squares neither overflow nor underflow.
class TallMatrix {
 public:
  TallMatrix(size_t row_count, size_t col_count) : rows(row_count), cols(col_count) {}
  virtual ~TallMatrix() = default;

  // y = A·x or Aᵀ·x, for `count` vectors.
  virtual void multiply(bool transposed, size_t count, const double* x, double* y) const = 0;

  // The leading eigenvectors of AᵀA, in any order. It may throw ERR_NO_CONVERGENCE.
  virtual Vectors gram_eigenvectors(size_t count, double tolerance) const = 0;

  // Whether the whole SVD takes little more memory than the matrix has already.
  virtual bool is_dense() const = 0;

  size_t rows;
  size_t cols;
};

struct SingularTriplets {
  Vectors u;
  Buffer<double> values;  // descending
  Vectors v;
};

// The residual that a triplet may have: a fraction of its own value, as far as rounding allows.
struct TripletAccuracy {
  TripletAccuracy(const TallMatrix& a, double wanted);

  double allowed(double value, double largest) const {
    return std::max(tolerance * value, rounding * largest);
  }

  double tolerance;
  double rounding;
};

// The checked triplets, by the methods that triplets.cpp describes. `count` is from 1 to a.cols.
SingularTriplets largest_triplets(const TallMatrix& a, size_t count, double tolerance);

// How many vectors block_golub_kahan needs room for among the columns.
size_t golub_kahan_room(size_t count);

// The leading right singular vectors, or nothing if they take more than `max_products`.
std::optional<Vectors> block_golub_kahan(const TallMatrix& a, size_t count,
                                         const TripletAccuracy& accuracy, size_t max_products);

// The results have a vector in each column of the row-major u and v.
struct TripletOutput {
  size_t count;
  double* u;
  double* values;
  double* v;
};

// These take a matrix of any shape and scale, and refuse NaN and infinities. The first returns
// the Frobenius norm.
double dense_triplets(size_t rows, size_t cols, const double* a, double tolerance,
                      TripletOutput out);
void sparse_triplets(const Csr& a, const Csr& transposed, double tolerance, TripletOutput out);

}  // namespace corvec::sparse
