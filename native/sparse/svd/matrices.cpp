// Dense and sparse matrices as a TallMatrix. A wide one is transposed, and its u and v swapped.
#include <cmath>

#include "matrix/eigen/eigen.h"
#include "matrix/layout.h"
#include "matrix/product.h"
#include "runtime/blas/tiles.h"
#include "runtime/error.h"
#include "sparse/entries.h"
#include "sparse/lanczos.h"
#include "sparse/product.h"
#include "sparse/svd/triplets.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

constexpr struct {
  // Forming a dense AᵀA takes as long as one pass over A for every so many columns.
  size_t columns_per_pass = 40;
  // So many entries of A stay in the cache between A·x and Aᵀ·(A·x).
  size_t cached_entries = 1 << 15;
  // For up to so many vectors, BLAS would spend most of its time on packing A.
  size_t few_vectors = 6;
  // A sparse AᵀA is formed if that takes up to so many terms for each entry of A. That is so for
  // grids and other differences, whose values lie so close together that they need shift and
  // invert.
  double sparse_gram_terms = 6;
  size_t max_steps = 100000;
} kSettings;

class DenseTall final : public TallMatrix {
 public:
  DenseTall(size_t m, size_t n, const double* a)
      : TallMatrix(std::max(m, n), std::min(m, n)), a_{a, n, m >= n} {}

  bool is_dense() const override { return true; }

  void multiply(bool transposed, size_t count, const double* x, double* y) const override {
    if (a_.transposed && count <= kSettings.few_vectors)
      return transposed ? sweep(count, nullptr, nullptr, x, y)
                        : sweep(count, x, y, nullptr, nullptr);
    const size_t m = transposed ? cols : rows, n = transposed ? rows : cols;
    blas::gemm(m, count, n, 1, transposed ? a_.t() : a_, {x, n}, 0, {y, m});
  }

  // Lanczos runs on A itself only until that has cost as much as forming AᵀA, and on AᵀA until that
  // has cost as much as the dense eigensolver.
  Vectors gram_eigenvectors(size_t count, double tolerance) const override {
    const size_t fewest_steps = 20 + 3 * count, passes = cols / kSettings.columns_per_pass;
    Lanczos run(cols, {count, 1, tolerance, cols / 2});
    if (fewest_steps < passes) {
      Buffer<double> image(rows);
      run.run([&](auto x, auto y) { sweep(1, x, image.data(), image.data(), y); }, passes);
    }
    if (run.converged) return run.results().vectors;

    Buffer<double> gram(cols * cols), spare;
    blas::syrk(cols, rows, 1, a_.t(), 0, {gram.data(), cols});
    const matrix::LowerTriangle lower{cols, gram.data(), cols};
    if (4 * fewest_steps < cols)
      run.run([&](auto x, auto y) { matrix::symmetric_product(lower, x, y, spare); });
    if (run.converged) return run.results().vectors;

    Buffer<double> packed(matrix::packed_length(cols)), values(count), by_rows(cols * count);
    matrix::pack(cols, gram.data(), packed.data());
    matrix::packed_eigenpairs(cols, packed.data(), {cols - count, count}, values.data(),
                              by_rows.data());
    return matrix::transposed(cols, count, by_rows.data());
  }

 private:
  // y = A·x and then z = Aᵀ·w, for `count` vectors; x or w may be null. If A is stored by rows, it
  // is read from memory once.
  void sweep(size_t count, const double* x, double* y, const double* w, double* z) const {
    const blas::Parts parts{rows, blas::threads_for(8.0 * rows * cols)};
    const size_t chunk = a_.transposed ? 8 * (1 + kSettings.cached_entries / (8 * cols)) : rows;
    const size_t size = w == nullptr ? 0 : count * cols;
    std::vector<Buffer<double>> sums(parts.count, Buffer<double>(size, 0.0));
    parallel_for(parts.count, [&](size_t part) {
      for (size_t i = parts.begin(part), end = parts.begin(part + 1); i < end; i += chunk) {
        const size_t height = std::min(chunk, end - i);
        for (size_t k = 0; k < count && x != nullptr; ++k)
          blas::gemv(height, cols, 1, a_.at(i, 0), x + k * cols, 0, y + k * rows + i);
        for (size_t k = 0; k < count && w != nullptr; ++k)
          blas::gemv(cols, height, 1, a_.at(i, 0).t(), w + k * rows + i, 1, &sums[part][k * cols]);
      }
    });
    std::fill_n(z, size, 0.0);
    for (const Buffer<double>& sum : sums) blas::axpy(size, 1, sum.data(), z);
  }

  blas::In a_;
};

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
    const EigenRequest wanted{count, 1, tolerance, kSettings.max_steps};
    double terms = 0;
    for (size_t i = 0; i < a_.lines(); ++i) terms += std::pow(a_.starts[i + 1] - a_.starts[i], 2);
    if (terms <= kSettings.sparse_gram_terms * static_cast<double>(a_.nonzeros()))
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

// Whether squares of this size, and their squares, stay well within range.
bool is_safe(double magnitude) { return magnitude == 0 || (magnitude > 1e-50 && magnitude < 1e50); }

// `a` is the user's matrix times `factor`. Each v gets the sign that makes its largest entry
// positive.
void solve(const TallMatrix& a, bool is_wide, double factor, double tolerance, TripletOutput out) {
  SingularTriplets found = largest_triplets(a, out.count, tolerance);
  if (is_wide) std::swap(found.u, found.v);
  const size_t m = found.u.size() / out.count, n = found.v.size() / out.count;
  for (size_t k = 0; k < out.count; ++k) {
    out.values[k] = found.values[k] / factor;
    if (std::isinf(out.values[k])) fail("ERR_OVERFLOW", "the largest singular value overflows");
    const Doubles v(&found.v[k * n], n);
    if (vector::max(v) >= -vector::min(v)) continue;
    blas::scal(m, -1, &found.u[k * m]);
    blas::scal(n, -1, &found.v[k * n]);
  }
  matrix::transpose(out.count, m, found.u.data(), out.u);
  matrix::transpose(out.count, n, found.v.data(), out.v);
}

}  // namespace

double dense_triplets(size_t rows, size_t cols, const double* a, double tolerance,
                      TripletOutput out) {
  const Doubles all(a, rows * cols);
  const double norm = vector::norm(all);
  double factor = 1;
  Buffer<double> scaled;
  if (!is_safe(norm)) {
    matrix::require_finite(all, cols, "the matrix");
    factor = matrix::unit_scale(matrix::largest_magnitude(all));
    scaled.assign(all.begin(), all.end());
    blas::scal(scaled.size(), factor, scaled.data());
  }
  solve(DenseTall(rows, cols, scaled.empty() ? a : scaled.data()), rows < cols, factor, tolerance,
        out);
  return norm;
}

void sparse_triplets(const Csr& a, const Csr& transposed, double tolerance, TripletOutput out) {
  require_finite(a);
  const double largest = matrix::largest_magnitude(a.values), factor = matrix::unit_scale(largest);
  if (is_safe(largest)) return solve(SparseTall(a, transposed), a.rows < a.cols, 1, tolerance, out);
  const auto scaled = [&](const Csr& form) { return scale(form, factor, 1, {}, {}, false); };
  solve(SparseTall(scaled(a), scaled(transposed)), a.rows < a.cols, factor, tolerance, out);
}

}  // namespace corvec::sparse
