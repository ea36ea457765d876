// A dense matrix as a TallMatrix.
#include <cmath>

#include "matrix/eigen/eigen.h"
#include "matrix/layout.h"
#include "matrix/lines.h"
#include "matrix/product.h"
#include "runtime/blas/tiles.h"
#include "sparse/lanczos.h"
#include "sparse/svd/triplets.h"
#include "vector/reduce.h"

namespace corvec::sparse {
namespace {

constexpr struct {
  // Forming AᵀA takes as long as one pass over A for every so many columns.
  size_t columns_per_pass = 40;
  // So many entries of A stay in the cache while several vectors meet them.
  size_t cached_entries = 1 << 15;
  // For up to so many vectors, BLAS would spend most of its time on packing A.
  size_t few_vectors = 6;
  // The rows of a panel that BLAS multiplies at full speed.
  size_t deep_panel = 384;
} kSettings;

// Lanczos takes about so many steps on the easiest spectra.
size_t fewest_steps(size_t count) { return 20 + 3 * count; }

bool forms_gram_at_once(size_t cols, size_t count) {
  return fewest_steps(count) >= cols / kSettings.columns_per_pass;
}

void center(size_t rows, size_t cols, const double* a, Centering by, double* out) {
  const bool divides = std::any_of(by.scale, by.scale + cols, [](double x) { return x != 1; });
  matrix::scale_lines<double>({rows, cols, a, false}, by.mean, by.scale, divides, out);
}

class DenseTall final : public TallMatrix {
 public:
  // A centring is applied to each panel as it is read, and needs m >= n.
  DenseTall(size_t m, size_t n, const double* a, Centering centering = {})
      : TallMatrix(std::max(m, n), std::min(m, n)), a_{a, n, m >= n}, centering_(centering) {}

  bool is_dense() const override { return true; }

  void multiply(bool transposed, size_t count, const double* x, double* y) const override {
    transposed ? sweep(count, nullptr, nullptr, x, y) : sweep(count, x, y, nullptr, nullptr);
  }

  // Lanczos runs on A itself only until that has cost as much as forming AᵀA, and on AᵀA until that
  // has cost as much as the dense eigensolver.
  Vectors gram_eigenvectors(size_t count, double tolerance) const override {
    Lanczos run(cols, {count, 1, tolerance, cols / 2});
    if (!forms_gram_at_once(cols, count)) {
      Buffer<double> image(rows);
      run.run([&](auto x, auto y) { sweep(1, x, image.data(), image.data(), y); },
              cols / kSettings.columns_per_pass);
      if (run.converged) return run.results().vectors;
    }
    const double* product = gram().data();
    Buffer<double> spare;
    if (4 * fewest_steps(count) < cols) {
      const matrix::LowerTriangle lower{cols, product, cols};
      run.run([&](auto x, auto y) { matrix::symmetric_product(lower, x, y, spare); });
      if (run.converged) return run.results().vectors;
    }
    Buffer<double> packed(matrix::packed_length(cols)), values(count), by_rows(cols * count);
    matrix::pack(cols, product, packed.data());
    matrix::packed_eigenpairs(cols, packed.data(), {cols - count, count}, values.data(),
                              by_rows.data());
    return matrix::transposed(cols, count, by_rows.data());
  }

  // The Frobenius norm, from the trace of AᵀA.
  double norm() const {
    double trace = 0;
    for (size_t j = 0; j < cols; ++j) trace += gram()[j * cols + j];
    return std::sqrt(trace);
  }

 private:
  // The lower triangle of AᵀA, which is formed once.
  const Buffer<double>& gram() const {
    if (!gram_.empty()) return gram_;
    gram_.resize(cols * cols);
    sum_panels(false, gram_, [&](size_t, size_t height, blas::In panel, double* sum) {
      blas::syrk(cols, height, 1, panel.t(), 1, {sum, cols});
    });
    return gram_;
  }

  // Calls add(first row, height, panel, sum) for panels of rows that cover A. Each thread adds to
  // zeros of its own, and `total` becomes their sum. A small panel stays in the cache.
  template <class Add>
  void sum_panels(bool is_small, std::span<double> total, const Add& add) const {
    const bool centers = centering_.mean != nullptr;
    size_t step = centers ? kSettings.deep_panel : rows;
    if (is_small && a_.transposed) step = 8 * (1 + kSettings.cached_entries / (8 * cols));
    // BLAS can share out a whole matrix by itself. The sums take no more memory than A does.
    const size_t most = step == rows && !is_small ? 1 : rows * cols / (total.size() + 1);
    const blas::Parts parts{rows,
                            std::clamp<size_t>(most, 1, blas::threads_for(8.0 * rows * cols))};
    std::vector<Buffer<double>> sums(parts.count);
    std::ranges::fill(total, 0.0);
    parallel_for(parts.count, [&](size_t part) {
      if (part > 0) sums[part].assign(total.size(), 0.0);
      Buffer<double> centered(centers ? std::min(step, rows) * cols : 0);
      for (size_t i = parts.begin(part), end = parts.begin(part + 1); i < end; i += step) {
        jobs::stop_if_cancelled();
        const size_t height = std::min(step, end - i);
        blas::In panel = a_.at(i, 0);
        if (centers) {
          center(height, cols, panel.data, centering_, centered.data());
          panel.data = centered.data();
        }
        add(i, height, panel, part == 0 ? total.data() : sums[part].data());
      }
    });
    for (const Buffer<double>& sum : sums) blas::axpy(sum.size(), 1, sum.data(), total.data());
  }

  // y = A·x and then z = Aᵀ·w, for `count` vectors; x or w may be null. If A is stored by rows, it
  // is read from memory once.
  void sweep(size_t count, const double* x, double* y, const double* w, double* z) const {
    const bool is_few = count <= (a_.transposed ? kSettings.few_vectors : 1);
    const size_t width = is_few ? 1 : count;
    const std::span<double> total(z, w == nullptr ? 0 : count * cols);
    sum_panels(is_few, total, [&](size_t i, size_t height, blas::In panel, double* sum) {
      for (size_t k = 0; k < count; k += width) {
        if (x != nullptr)
          blas::gemm(height, width, cols, 1, panel, {x + k * cols, cols}, 0,
                     {y + k * rows + i, rows});
        if (w != nullptr)
          blas::gemm(cols, width, height, 1, panel.t(), {w + k * rows + i, rows}, 1,
                     {sum + k * cols, cols});
      }
    });
  }

  blas::In a_;
  Centering centering_;
  mutable Buffer<double> gram_;
};

}  // namespace

double dense_triplets(size_t rows, size_t cols, const double* a, Centering centering,
                      double tolerance, TripletOutput out) {
  Buffer<double> copy;
  if (centering.mean != nullptr) {
    // A centred copy pays only if the matrix is read many times.
    if (rows >= cols && forms_gram_at_once(cols, out.count)) {
      const DenseTall centered(rows, cols, a, centering);
      if (const double norm = centered.norm(); norm > 0 && has_safe_squares(norm)) {
        write_triplets(centered, false, 1, tolerance, out);
        return norm;
      }
    }
    copy.resize(rows * cols);
    center(rows, cols, a, centering, copy.data());
    a = copy.data();
  }
  const double norm = vector::norm(Doubles(a, rows * cols));
  double factor = 1;
  if (!has_safe_squares(norm)) {
    if (copy.empty()) copy.assign(a, a + rows * cols);
    matrix::require_finite(copy, cols, "the matrix");
    factor = matrix::unit_scale(matrix::largest_magnitude(copy));
    blas::scal(copy.size(), factor, copy.data());
    a = copy.data();
  }
  write_triplets(DenseTall(rows, cols, a), rows < cols, factor, tolerance, out);
  return norm;
}

}  // namespace corvec::sparse
