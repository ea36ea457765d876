// The steps of LAPACK's xGESDD. A tall matrix is first reduced to its triangle by QR (Chan, 1982).
#include "matrix/svd/svd.h"

#include <cmath>

#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "runtime/parallel.h"

namespace corvec::matrix {

Svd::Svd(size_t m, size_t n, const double* a, bool with_vectors)
    : scale(unit_scale(largest_magnitude({a, m * n}))), is_tall_(m > n), columns_(m * n) {
  // Read by columns, a row-major matrix is its transpose.
  const size_t rows = std::max(m, n), k = std::min(m, n);
  if (is_tall_) transpose(m, n, a, columns_.data());
  parallel_ranges(m * n, size_t{1} << 16, [&](size_t begin, size_t end) {
    const double* from = is_tall_ ? columns_.data() : a;
    for (size_t i = begin; i < end; ++i) columns_[i] = scale * from[i];
  });
  blas::Out whole{columns_.data(), rows};
  Reflectors outer{};
  // QR is all products, while half of the reduction waits for memory.
  if (2 * rows >= 3 * k) {
    tau_.resize(k);
    outer = householder_qr(rows, k, whole, tau_.data());
    triangle_.assign(k * k, 0.0);
    for (size_t j = 0; j < k; ++j) std::copy_n(whole.column(j), j + 1, &triangle_[j * k]);
    whole = {triangle_.data(), k};
  }
  Bidiagonal& b = reduced_.emplace(whole.stride, k, whole);
  u_.resize(with_vectors ? k * k : 0);
  v_.resize(u_.size());
  bidiagonal_svd(k, b.diagonal.data(), b.off.data(), with_vectors ? u_.data() : nullptr, v_.data());
  values = std::move(b.diagonal);
  long_vectors_ = {rows, k, outer, b.q, 0, u_.data()};
  short_vectors_ = {k, k, {}, b.p, 1, v_.data()};
}

void SingularVectors::combine(size_t cols, const double* weights, blas::Out out) const {
  parallel_ranges(cols, 1 + 65536 / rows, [&](size_t begin, size_t end) {
    for (size_t j = begin; j < end; ++j) {
      if (weights == nullptr) std::copy_n(small + j * count, count, out.column(j));
      std::fill_n(out.column(j) + count, rows - count, 0.0);
    }
  });
  if (weights != nullptr)
    blas::gemm(count, cols, count, 1, {small, count}, {weights, count}, 0, out);
  inner.apply(false, cols, out.at(skip, 0));
  outer.apply(false, cols, out);
}

void SingularVectors::project(size_t cols, blas::Out b, blas::Out out) const {
  outer.apply(true, cols, b);
  inner.apply(true, cols, b.at(skip, 0));
  blas::gemm(count, cols, count, 1, {small, count, true}, b, 0, out);
}

void factor_svd(size_t m, size_t n, const double* a, double* values, double* u, double* v) {
  const size_t k = std::min(m, n);
  if (k == 0) return;
  const Svd svd(m, n, a, u != nullptr);
  // LAPACK can leave a zero negative.
  for (size_t i = 0; i < k; ++i) values[i] = std::abs(svd.values[i]) / svd.scale;
  if (u == nullptr) return;
  Buffer<double> columns(m * n);
  for (const auto& [vectors, out] : {std::pair(svd.left(), u), std::pair(svd.right(), v)}) {
    vectors.combine(k, nullptr, {columns.data(), vectors.rows});
    transpose(k, vectors.rows, columns.data(), out);
  }
}

}  // namespace corvec::matrix
