#include "matrix/scaling.h"

#include <algorithm>
#include <climits>
#include <numeric>

#include "runtime/blas/routines.h"
#include "runtime/jobs.h"

namespace corvec::matrix {
namespace {

// The exponent of each row's or column's largest scaled entry, or 0 if it has none.
Buffer<int> peaks(const Rows& a, const Scaling& s, bool by_row) {
  Buffer<int> most(by_row ? a.count : a.cols, INT_MIN);
  a.for_each([&](size_t i, size_t j, double x) {
    int& peak = most[by_row ? i : j];
    peak = std::max(peak, exponent_of(x) + s.row[i] + s.col[j]);
  });
  std::ranges::replace(most, INT_MIN, 0);
  return most;
}

// Rows and columns are the nodes of a graph, and entries its edges. This finds the exponents that
// bring the entries of a spanning forest to 1, for a forest that depends on the pattern alone.
class Forest {
 public:
  explicit Forest(size_t nodes) : parent_(nodes), height_(nodes, 0) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  // Makes height(a) − height(b) equal `difference`, unless the two are joined already.
  void join(size_t a, size_t b, int64_t difference) {
    const auto [a_root, a_height] = find(a);
    const auto [b_root, b_height] = find(b);
    if (a_root == b_root) return;
    const int64_t step = difference - a_height + b_height;
    parent_[std::max(a_root, b_root)] = std::min(a_root, b_root);
    height_[std::max(a_root, b_root)] = a_root > b_root ? step : -step;
  }

  std::pair<size_t, int64_t> find(size_t node) {
    int64_t height = 0;
    for (; parent_[node] != node; node = parent_[node]) {
      height_[node] += height_[parent_[node]];
      parent_[node] = parent_[parent_[node]];
      height += height_[node];
    }
    return {node, height};
  }

 private:
  Buffer<size_t> parent_;
  Buffer<int64_t> height_;
};

Scaling along_forest(const Rows& a) {
  Forest forest(a.count + a.cols);
  a.for_each([&](size_t i, size_t j, double x) { forest.join(a.count + j, i, exponent_of(x)); });
  const auto height = [&](size_t node) {
    return static_cast<int>(std::clamp<int64_t>(forest.find(node).second, -(1 << 24), 1 << 24));
  };
  Scaling s(a);
  for (size_t i = 0; i < a.count; ++i) s.row[i] = height(i);
  for (size_t j = 0; j < a.cols; ++j) s.col[j] = -height(a.count + j);
  return s;
}

}  // namespace

int spread_of(const Buffer<int>& exponents) {
  if (exponents.empty()) return 0;
  const auto [least, most] = std::ranges::minmax(exponents);
  return most - least;
}

void level_rows(const Rows& a, Scaling& s) {
  std::ranges::transform(s.row, peaks(a, s, true), s.row.begin(), std::minus());
}

void level_columns(const Rows& a, Scaling& s) {
  std::ranges::transform(s.col, peaks(a, s, false), s.col.begin(), std::minus());
}

Scaling leveled(const Rows& a, Scaling s, bool symmetric) {
  if (!symmetric) {
    level_rows(a, s);
    level_columns(a, s);
    return s;
  }
  for (size_t i = 0; i < a.count; ++i) s.row[i] = s.col[i] = (s.row[i] + s.col[i]) >> 1;
  // Each round of Ruiz's method halves the exponents that are left.
  for (int round = 0, moved = 1; round < 16 && moved > 0; ++round) {
    const Buffer<int> most = peaks(a, s, true);
    moved = 0;
    for (size_t i = 0; i < a.count; ++i) {
      s.row[i] = s.col[i] -= most[i] / 2;
      moved |= std::abs(most[i] / 2);
    }
  }
  return s;
}

// Curtis and Reid's problem, by conjugate gradients from the forest's solution.
Scaling centered(const Rows& a) {
  constexpr int kMostSteps = 200;
  const size_t m = a.count, n = m + a.cols;
  Scaling s = along_forest(a);
  Buffer<double> degree(n, 0.0), residual(n, 0.0), x(n, 0.0), direction(n, 0.0), image(n);
  a.for_each([&](size_t i, size_t j, double value) {
    for (const size_t node : {i, m + j}) {
      ++degree[node];
      residual[node] -= exponent_of(value) + s.row[i] + s.col[j];
    }
  });
  double previous = 1;
  for (int step = 0; step < kMostSteps; ++step) {
    jobs::stop_if_cancelled();
    for (size_t k = 0; k < n; ++k) image[k] = residual[k] / std::max(degree[k], 1.0);
    const double size = blas::dot(n, residual.data(), image.data());
    if (size < 1e-2) break;
    for (size_t k = 0; k < n; ++k) direction[k] = image[k] + size / previous * direction[k];
    previous = size;
    std::ranges::fill(image, 0.0);
    a.for_each([&](size_t i, size_t j, double /*value*/) {
      image[i] += direction[i] + direction[m + j];
      image[m + j] += direction[i] + direction[m + j];
    });
    const double length = size / blas::dot(n, direction.data(), image.data());
    blas::axpy(n, length, direction.data(), x.data());
    blas::axpy(n, -length, image.data(), residual.data());
  }
  for (size_t k = 0; k < n; ++k)
    (k < m ? s.row[k] : s.col[k - m]) += static_cast<int>(std::lround(x[k]));
  return s;
}

Buffer<double> scaled_copy(const Rows& a, const Scaling& scaling) {
  Buffer<double> copy(a.count * a.cols, 0.0);
  a.for_each([&](size_t i, size_t j, double x) { copy[i * a.cols + j] = scaling(i, j, x); });
  return copy;
}

}  // namespace corvec::matrix
