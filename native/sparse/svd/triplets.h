#pragma once

#include <optional>

#include "sparse/csr.h"

// The largest singular triplets of a dense or sparse matrix.
namespace corvec::sparse {

// The most products that each method takes with a sparse matrix.
inline constexpr size_t kMaxSparseProducts = 100000;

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
  double allowed(double value, double largest) const {
    return std::max(tolerance * value, rounding * largest);
  }

  double tolerance;
  double rounding;
};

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

// Whether squares of this size, and their squares, stay well within range.
inline bool has_safe_squares(double size) { return size == 0 || (size > 1e-50 && size < 1e50); }

// The checked triplets, by the methods that triplets.cpp describes. `a` is the user's matrix times
// `factor`, and transposed if that is wide. The largest entry of each v is positive.
void write_triplets(const TallMatrix& a, bool is_wide, double factor, double tolerance,
                    TripletOutput out);

// Each column less its mean and over its scale. Both are null for the matrix as it is.
struct Centering {
  const double* mean = nullptr;
  const double* scale = nullptr;
};

// These take a matrix of any shape and scale, and refuse NaN and infinities. The first returns
// the Frobenius norm.
double dense_triplets(size_t rows, size_t cols, const double* a, Centering centering,
                      double tolerance, TripletOutput out);
void sparse_triplets(const Csr& a, const Csr& transposed, double tolerance, TripletOutput out);

}  // namespace corvec::sparse
