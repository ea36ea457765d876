// A sparse matrix as a TallMatrix.
#include <cmath>

#include "matrix/layout.h"
#include "sparse/entries.h"
#include "sparse/lanczos.h"
#include "sparse/product.h"
#include "sparse/svd/triplets.h"

namespace corvec::sparse {
namespace {

// AᵀA is formed if that takes up to so many terms for each entry of A. That is so for grids and
// other differences, whose values lie so close together that they need shift and invert.
constexpr double kMaxGramTerms = 6;

class SparseTall final : public TallMatrix {
 public:
  SparseTall(const Csr& a, const Csr& transposed)
      : TallMatrix(std::max(a.rows, a.cols), std::min(a.rows, a.cols)),
        a_(a.rows >= a.cols ? a : transposed),
        transposed_(a.rows >= a.cols ? transposed : a) {}

  bool is_dense() const override { return false; }

  void multiply(bool transposed, size_t count, const double* x, double* y) const override {
    const Csr& factor = transposed ? transposed_ : a_;
    Buffer<double> by_rows(factor.rows * count);
    sparse::multiply(factor, count, 1, matrix::transposed(count, factor.cols, x).data(), 0,
                     by_rows.data());
    matrix::transpose(factor.rows, count, by_rows.data(), y);
  }

  Vectors gram_eigenvectors(size_t count, double tolerance) const override {
    const EigenRequest wanted{count, 1, tolerance, kMaxSparseProducts};
    double terms = 0;
    for (size_t i = 0; i < a_.lines(); ++i) terms += std::pow(a_.starts[i + 1] - a_.starts[i], 2);
    if (terms <= kMaxGramTerms * static_cast<double>(a_.nonzeros()))
      return extreme_eigenpairs(sparse::multiply(transposed_, a_), wanted).vectors;
    Lanczos run(cols, wanted);
    Buffer<double> image(rows);
    run.run([&](const double* x, double* y) {
      sparse::multiply(a_, 1, 1, x, 0, image.data());
      sparse::multiply(transposed_, 1, 1, image.data(), 0, y);
    });
    return run.results().vectors;
  }

 private:
  const Csr& a_;
  const Csr& transposed_;
};

}  // namespace

void sparse_triplets(const Csr& a, const Csr& transposed, double tolerance, TripletOutput out) {
  require_finite(a);
  const double largest = matrix::largest_magnitude(a.values), factor = matrix::unit_scale(largest);
  if (has_safe_squares(largest))
    return write_triplets(SparseTall(a, transposed), a.rows < a.cols, 1, tolerance, out);
  const auto scaled = [&](const Csr& form) { return scale(form, factor, 1, {}, {}, false); };
  write_triplets(SparseTall(scaled(a), scaled(transposed)), a.rows < a.cols, factor, tolerance,
                 out);
}

}  // namespace corvec::sparse
