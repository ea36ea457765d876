#include "optimize/cones/semidefinite.h"

#include <cmath>
#include <numbers>

#include "matrix/eigen/eigen.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::optimize {
namespace {

using std::numbers::sqrt2;

Vector outer_product(size_t n, const Vector& factor) {
  Vector product(n * n);
  blas::gemm(n, n, n, 1, {factor.data(), n}, {factor.data(), n, true}, 0, {product.data(), n});
  return product;
}

bool is_finite(const Vector& x) { return vector::find_non_finite<double>(x) == x.size(); }

double least_of(size_t n, Vector full) {
  if (!is_finite(full)) return -INFINITY;
  Vector values(n);
  matrix::symmetric_eigen(n, full.data(), values.data(), nullptr);
  return values[0];
}

}  // namespace

Semidefinite::Semidefinite(size_t order)
    : Cone(matrix::packed_length(order)), n_(order), lambda_(order), r_(order * order) {
  for (size_t j = 0; j < n_; ++j) {
    for (size_t i = j; i < n_; ++i) {
      row_of_.push_back(static_cast<Index>(i));
      col_of_.push_back(static_cast<Index>(j));
    }
  }
}

Vector Semidefinite::unpacked(const double* v) const {
  Vector full(n_ * n_);
  for (size_t j = 0; j < n_; ++j) {
    full[j * n_ + j] = *v++;
    for (size_t i = j + 1; i < n_; ++i) full[j * n_ + i] = full[i * n_ + j] = *v++ * (sqrt2 / 2);
  }
  return full;
}

void Semidefinite::pack(const Vector& full, double* v) const {
  for (size_t j = 0; j < n_; ++j) {
    *v++ = full[j * n_ + j];
    for (size_t i = j + 1; i < n_; ++i) *v++ = (full[j * n_ + i] + full[i * n_ + j]) * (sqrt2 / 2);
  }
}

// F·X·Fᵀ, or Fᵀ·X·F.
Vector Semidefinite::congruence(const Vector& x, const Vector& factor, bool transposed) const {
  Vector half(n_ * n_), whole(n_ * n_);
  const blas::In f{factor.data(), n_, transposed};
  blas::gemm(n_, n_, n_, 1, f, {x.data(), n_}, 0, {half.data(), n_});
  blas::gemm(n_, n_, n_, 1, {half.data(), n_}, f.t(), 0, {whole.data(), n_});
  return whole;
}

double Semidefinite::least_eigenvalue(const double* v) const { return least_of(n_, unpacked(v)); }

void Semidefinite::add_identity(double amount, double* v) const {
  for (size_t j = 0; j < n_; ++j) v[matrix::packed_column(n_, j) + j] += amount;
}

// With S = L·Lᵀ and Lᵀ·Z·L = V·Λ²·Vᵀ, R is L·V·Λ^(−½). Near the central path Λ is well conditioned.
bool Semidefinite::set_scaling(const double* s, const double* z) {
  s_ = s;
  Vector root = unpacked(s), middle = unpacked(z);
  if (matrix::cholesky_in_place(n_, root.data(), n_) < n_) return false;
  const blas::Triangle lower{{root.data(), n_}};
  blas::trmm(blas::Side::left, lower.t(), n_, n_, {middle.data(), n_});
  blas::trmm(blas::Side::right, lower, n_, n_, {middle.data(), n_});
  if (!is_finite(middle)) return false;
  matrix::symmetric_eigen(n_, middle.data(), lambda_.data(), r_.data());
  if (!(lambda_[0] > 0)) return false;
  r_inverse_transposed_ = r_;
  for (size_t j = 0; j < n_; ++j) {
    const double scale = std::sqrt(lambda_[j] = std::sqrt(lambda_[j]));
    for (size_t k = j * n_; k < (j + 1) * n_; ++k)
      r_[k] /= scale, r_inverse_transposed_[k] *= scale;
  }
  blas::trmm(blas::Side::left, lower, n_, n_, {r_.data(), n_});
  blas::trsm(blas::Side::left, lower.t(), n_, n_, {r_inverse_transposed_.data(), n_});
  return true;
}

void Semidefinite::correct(const double* ds, const double* dz, double target, double* d) const {
  const Vector a = congruence(unpacked(ds), r_inverse_transposed_, true),
               b = congruence(unpacked(dz), r_, true);
  Vector product(n_ * n_);
  blas::gemm(n_, n_, n_, 1, {a.data(), n_}, {b.data(), n_}, 0, {product.data(), n_});
  for (size_t j = 0; j < n_; ++j) {
    for (size_t i = j; i < n_; ++i) {
      product[j * n_ + i] = product[i * n_ + j] =
          (product[j * n_ + i] + product[i * n_ + j] - (i == j ? 2 * target : 0)) /
          (lambda_[i] + lambda_[j]);
    }
  }
  pack(congruence(product, r_, false), d);
  for (size_t k = 0; k < size; ++k) d[k] += s_[k];
}

double Semidefinite::longest_step(const double* ds, const double* dz) const {
  double worst[2];
  const auto measure = [&](size_t side) {
    Vector scaled =
        congruence(unpacked(side == 0 ? ds : dz), side == 0 ? r_inverse_transposed_ : r_, true);
    for (size_t j = 0; j < n_; ++j) {
      for (size_t i = j; i < n_; ++i) scaled[j * n_ + i] /= std::sqrt(lambda_[i] * lambda_[j]);
    }
    worst[side] = -least_of(n_, std::move(scaled));
  };
  n_ < 24 ? (measure(0), measure(1)) : parallel_for(2, measure);
  return 1 / std::max({0.0, worst[0], worst[1]});
}

void Semidefinite::divide(const double* v, double* out) const {
  pack(congruence(congruence(unpacked(v), r_inverse_transposed_, true), r_inverse_transposed_,
                  false),
       out);
}

template <class Visit>
void Semidefinite::for_inverse(const Visit& visit) const {
  const Vector inverse = outer_product(n_, r_inverse_transposed_);
  for (size_t q = 0; q < size; ++q) {
    const double* left = &inverse[row_of_[q] * n_];
    const double* right = &inverse[col_of_[q] * n_];
    const double factor = row_of_[q] == col_of_[q] ? sqrt2 / 2 : 1;
    for (size_t j = col_of_[q], i = row_of_[q]; j < n_; i = ++j) {
      const size_t column = matrix::packed_column(n_, j);
      const double a = factor * right[j], b = factor * left[j];
      if (i == j) visit(column + i++, q, (left[j] * a + right[j] * b) * (sqrt2 / 2));
      for (; i < n_; ++i) visit(column + i, q, left[i] * a + right[i] * b);
    }
  }
}

void Semidefinite::add_block(size_t first, Entries& entries) const {
  for_inverse([&](size_t i, size_t j, double value) { entries.add(first + i, first + j, value); });
}

void Semidefinite::add_dense(double* a, size_t stride) const {
  for_inverse([=](size_t i, size_t j, double value) { a[j * stride + i] += value; });
}

void Semidefinite::solve_shifted(double* v) const {
  if (shift_ == 0) return pack(congruence(congruence(unpacked(v), r_, true), r_, false), v);
  Vector rotated = congruence(unpacked(v), w_, true);
  for (size_t j = 0; j < n_; ++j) {
    for (size_t i = 0; i < n_; ++i)
      rotated[j * n_ + i] /= shift_ + 1 / (w_values_[i] * w_values_[j]);
  }
  pack(congruence(rotated, w_, false), v);
}

// The image of one row under solve_shifted, at least where later rows have entries.
void Semidefinite::image_of_row(const Csr& b, size_t line, Vector& image) const {
  const Index begin = b.starts[line], end = b.starts[line + 1];
  const size_t later = b.nonzeros() - begin;
  if (shift_ != 0 || (end - begin) * later > n_ * n_ * (n_ / 2 + 4)) {
    std::fill(image.begin(), image.end(), 0.0);
    for (Index k = begin; k < end; ++k) image[b.indices[k]] = b.values[k];
    return solve_shifted(image.data());
  }
  for (size_t place = begin; place < b.nonzeros(); ++place) {
    const Index p = b.indices[place];
    const double* left = &w_[row_of_[p] * n_];
    const double* right = &w_[col_of_[p] * n_];
    double sum = 0;
    for (Index k = begin; k < end; ++k) {
      const Index i = row_of_[b.indices[k]], j = col_of_[b.indices[k]];
      sum += b.values[k] * (left[i] * right[j] + left[j] * right[i]) * (i == j ? sqrt2 / 2 : 1);
    }
    image[p] = sum * (row_of_[p] == col_of_[p] ? sqrt2 / 2 : 1);
  }
}

void Semidefinite::add_complement(const Csr& b, double shift, size_t first_row, Entries& entries) {
  shift_ = shift;
  w_ = outer_product(n_, r_);
  if (shift != 0) {
    Vector whole = w_;
    w_values_.resize(n_);
    matrix::symmetric_eigen(n_, whole.data(), w_values_.data(), w_.data());
    for (double& value : w_values_) value = std::max(value, matrix::kEpsilon * w_values_.back());
  }
  const size_t count = b.lines();
  Vector packed(matrix::packed_length(count));
  parallel_ranges(count, 16, [&](size_t begin, size_t end) {
    Vector image(size);
    for (size_t j = begin; j < end; ++j) {
      image_of_row(b, j, image);
      for (size_t i = j; i < count; ++i) {
        double sum = 0;
        for (Index k = b.starts[i]; k < b.starts[i + 1]; ++k)
          sum += b.values[k] * image[b.indices[k]];
        packed[matrix::packed_column(count, j) + i] = sum;
      }
    }
  });
  for (size_t j = 0, k = 0; j < count; ++j) {
    for (size_t i = j; i < count; ++i)
      entries.add(first_row + b.row_of(i), first_row + b.row_of(j), -packed[k++]);
  }
}

}  // namespace corvec::optimize
