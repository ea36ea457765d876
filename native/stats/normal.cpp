#include "stats/normal.h"

#include <cmath>

#include "matrix/kernels.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "vector/elementwise.h"

namespace corvec::stats {
namespace {

// A matrix in panels of columns, each packed and cut after its last nonzero row. That halves the
// work for the triangular factor of a definite covariance.
class Panels {
 public:
  Panels(size_t rows, size_t cols, const double* b) : rows_(rows), cols_(cols) {
    for (size_t first = 0; first < cols; first += kWidth) {
      const size_t width = std::min(kWidth, cols - first);
      const auto is_zero = [&](size_t i) {
        return std::all_of(b + i * cols + first, b + i * cols + first + width,
                           [](double x) { return x == 0; });
      };
      size_t height = rows;
      while (height > 0 && is_zero(height - 1)) --height;
      heights_.push_back(height);
      for (size_t i = 0; i < height; ++i)
        entries_.insert(entries_.end(), b + i * cols + first, b + i * cols + first + width);
    }
  }

  // C = beta·C + A·B
  void multiply(size_t m, const double* a, double beta, double* c) const {
    const double* panel = entries_.data();
    for (size_t k = 0; k < heights_.size(); ++k) {
      const size_t width = std::min(kWidth, cols_ - k * kWidth);
      matrix::kernels().multiply(m, width, heights_[k], 1, a, rows_, 1, panel, width, beta,
                                 c + k * kWidth, cols_);
      panel += heights_[k] * width;
    }
  }

 private:
  static constexpr size_t kWidth = 12;

  size_t rows_;
  size_t cols_;
  Buffer<size_t> heights_;
  Buffer<double> entries_;
};

// Calls body(first, count, scratch) for blocks of rows that stay in the cache.
template <class Body>
void for_row_blocks(size_t count, size_t dimension, const Body& body) {
  const size_t block = 16 + 1024 / (dimension + 1) / 4 * 4;
  parallel_ranges(count, 8 * block, [&](size_t begin, size_t end) {
    Scratch<double, 64> scratch(2 * std::min(block, end - begin) * dimension);
    for (size_t i = begin; i < end; i += block) body(i, std::min(block, end - i), scratch.data());
  });
}

double sum_of_squares(size_t n, const double* x) {
  double even = 0, odd = 0;
  for (size_t k = 0; k + 2 <= n; k += 2) {
    even += x[k] * x[k];
    odd += x[k + 1] * x[k + 1];
  }
  return even + odd + (n % 2 != 0 ? x[n - 1] * x[n - 1] : 0);
}

}  // namespace

void measure_rows(const Whitening& w, size_t count, const double* x, Measure measure, double* out) {
  const size_t d = w.dimension;
  const Panels map(d, d, w.map);
  for_row_blocks(count, d, [&](size_t first, size_t n, double* centered) {
    const double* points = x + first * d;
    double* white = centered + n * d;
    for (size_t i = 0; i < n; ++i)
      std::transform(points + i * d, points + (i + 1) * d, w.mean, centered + i * d,
                     std::minus<>());
    map.multiply(n, centered, 0, white);
    for (size_t i = 0; i < n; ++i) {
      double square = sum_of_squares(w.rank, white + i * d);
      if (!(sum_of_squares(d - w.rank, white + i * d + w.rank) <= 1 + square)) {
        square = std::any_of(points + i * d, points + (i + 1) * d,
                             [](double v) { return std::isnan(v); })
                     ? NAN
                     : INFINITY;
      }
      out[first + i] = measure.offset + measure.factor * square;
    }
    if (measure.finish == Measure::Finish::none) return;
    const vector::Operand<double> values(out + first);
    vector::kernel_for<double>(measure.finish == Measure::Finish::exp ? vector::Op::exp
                                                                      : vector::Op::sqrt)(
        &values, out + first, n, vector::Stores::cached);
  });
}

void sample_rows(size_t dimension, size_t rank, const double* mean, const double* root,
                 const Stream& stream, size_t count, double* out) {
  const Panels map(rank, dimension, root);
  for_row_blocks(count, dimension, [&](size_t first, size_t n, double* normals) {
    Stream part = stream;
    part.position += first * rank;
    draw(part, Distribution::normal, n * rank, normals);
    double* rows = out + first * dimension;
    for (size_t i = 0; i < n; ++i) {
      for (size_t j = 0; j < dimension; ++j) rows[i * dimension + j] = mean[j];
    }
    map.multiply(n, normals, 1, rows);
  });
}

}  // namespace corvec::stats
