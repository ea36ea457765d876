#include "optimize/cones/semidefinite.h"

#include <cmath>
#include <numbers>

#include "matrix/eigen/eigen.h"
#include "matrix/factors.h"
#include "matrix/layout.h"
#include "optimize/spectral/short_lanczos.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::optimize {
namespace {

using std::numbers::sqrt2;

// From this order a step's length is estimated.
constexpr size_t kLargeOrder = 48;

// The longest step is −1/λ for the least eigenvalue λ. It is needed to 2%, and only up to 2.
bool fixes_step_length(const spectral::SpectrumEstimate& found) {
  return found.residual <= 0.02 * std::max(-found.least, 0.5);
}

// W takes half the products of R, but squares its condition.
constexpr double kMaxCondition = 1e5;

// An axpy takes about this many times as long for each entry as a product of matrices does.
constexpr size_t kAxpyCost = 8;

Vector unpacked(size_t n, const double* v) {
  Vector full(n * n);
  matrix::unpack(n, v, full.data());
  blas::scal(n * n, sqrt2 / 2, full.data());
  for (size_t j = 0; j < n; ++j) full[j * n + j] = v[matrix::packed_column(n, j) + j];
  return full;
}

// The svec of A·Bᵀ, which must be symmetric.
void pack_product(size_t n, blas::In a, blas::In b, double* v) {
  Vector lower(n * n, 0.0);
  blas::add_lower_product(n, n, 1, a, b, {lower.data(), n});
  for (size_t j = 0; j < n; ++j) {
    *v++ = lower[j * n + j];
    for (size_t i = j + 1; i < n; ++i) *v++ = lower[j * n + i] * sqrt2;
  }
}

Vector outer_product(size_t n, const Vector& factor) {
  Vector packed(matrix::packed_length(n));
  pack_product(n, {factor.data(), n}, {factor.data(), n}, packed.data());
  return unpacked(n, packed.data());
}

bool is_finite(const Vector& x) { return vector::find_non_finite<double>(x) == x.size(); }

double min_eigenvalue(size_t n, Vector full) {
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

// The svec of F·X·Fᵀ, or of Fᵀ·X·F, where v is that of X. It may be written over v. The dual slack
// and its steps are as sparse as the problem's matrices, which saves two thirds of the work.
void Semidefinite::congruence(const double* v, const Vector& factor, bool transposed,
                              double* out) const {
  const blas::In f{factor.data(), n_, transposed};
  const auto nonzeros =
      static_cast<size_t>(std::count_if(v, v + size, [](double x) { return x != 0; }));
  Vector half(n_ * n_);
  if (kAxpyCost * nonzeros < size) {
    const Vector flipped = transposed ? matrix::transposed(n_, n_, factor.data()) : Vector();
    const double* columns = transposed ? flipped.data() : factor.data();
    std::ranges::fill(half, 0.0);
    for (size_t k = 0; k < size; ++k) {
      if (v[k] == 0) continue;
      const size_t i = row_of_[k], j = col_of_[k];
      const double value = i == j ? v[k] : v[k] * (sqrt2 / 2);
      blas::axpy(n_, value, columns + i * n_, &half[j * n_]);
      if (i != j) blas::axpy(n_, value, columns + j * n_, &half[i * n_]);
    }
  } else {
    blas::gemm(n_, n_, n_, 1, f, {unpacked(n_, v).data(), n_}, 0, {half.data(), n_});
  }
  pack_product(n_, {half.data(), n_}, f, out);
}

double Semidefinite::violation(size_t order, const double* v) {
  Vector factor = unpacked(order, v);
  if (matrix::cholesky_in_place(order, factor.data(), order) == order) return 0;
  return std::max(-min_eigenvalue(order, unpacked(order, v)), 0.0);
}

double Semidefinite::least_eigenvalue(const double* v) const {
  return min_eigenvalue(n_, unpacked(n_, v));
}

void Semidefinite::add_identity(double amount, double* v) const {
  for (size_t j = 0; j < n_; ++j) v[matrix::packed_column(n_, j) + j] += amount;
}

// With S = L·Lᵀ and Lᵀ·Z·L = V·Λ²·Vᵀ, R is L·V·Λ^(−½). Near the central path Λ is well conditioned.
bool Semidefinite::set_scaling(const double* s, const double* z) {
  s_ = s;
  Vector root = unpacked(n_, s), middle = unpacked(n_, z);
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

// Λ^(−½)·X·Λ^(−½) as a full matrix, from the svec of X.
Vector Semidefinite::over_lambda(Vector v) const {
  Vector roots(n_);
  for (size_t i = 0; i < n_; ++i) roots[i] = 1 / std::sqrt(lambda_[i]);
  for (size_t j = 0, k = 0; j < n_; ++j) {
    for (size_t i = j; i < n_; ++i) v[k++] *= roots[i] * roots[j];
  }
  return unpacked(n_, v.data());
}

// The predictor's scaled steps are B = Rᵀ·ΔZ·R and −Λ − B, so the two ends of one spectrum give
// both lengths.
StepLengths Semidefinite::predict(const double* /*ds*/, const double* dz) {
  constexpr size_t kLanczosSteps = 12;
  predictor_.resize(size);
  congruence(dz, r_, true, predictor_.data());
  Vector b = over_lambda(predictor_);
  if (!is_finite(b)) return {0, 0};
  spectral::SpectrumEstimate ends;
  if (n_ > 2 * kLanczosSteps) {
    const auto apply = [&](const double* x, double* y) {
      blas::gemv(n_, n_, 1, {b.data(), n_}, x, 0, y);
    };
    ends = spectral::estimate_spectrum(n_, apply, 1, kLanczosSteps);
  } else {
    Vector values(n_);
    matrix::symmetric_eigen(n_, b.data(), values.data(), nullptr);
    ends = {values[0], values.back()};
  }
  return {1 / std::max(0.0, 1 + ends.greatest), 1 / std::max(0.0, -ends.least)};
}

// The product of those scaled steps is −Λ·B − B².
void Semidefinite::correct(const double* /*ds*/, const double* /*dz*/, double damping,
                           double target, double* d) const {
  const Vector b = unpacked(n_, predictor_.data());
  pack_product(n_, {b.data(), n_}, {b.data(), n_}, d);
  for (size_t j = 0, k = 0; j < n_; ++j) {
    const size_t diagonal = k;
    for (size_t i = j; i < n_; ++i, ++k)
      d[k] = -damping * (predictor_[k] + 2 * d[k] / (lambda_[i] + lambda_[j]));
    d[diagonal] -= target / lambda_[j];
  }
  congruence(d, r_, false, d);
  for (size_t k = 0; k < size; ++k) d[k] += s_[k];
}

StepLengths Semidefinite::longest_steps(const double* ds, const double* dz) const {
  double worst[2];
  const auto measure = [&](size_t side) {
    const double* step = side == 0 ? ds : dz;
    const Vector& factor = side == 0 ? r_inverse_transposed_ : r_;
    if (n_ >= kLargeOrder) {
      const Vector change = unpacked(n_, step);
      Vector work(n_);
      const auto apply = [&](const double* x, double* y) {
        for (size_t i = 0; i < n_; ++i) work[i] = x[i] / std::sqrt(lambda_[i]);
        blas::gemv(n_, n_, 1, {factor.data(), n_}, work.data(), 0, y);
        blas::gemv(n_, n_, 1, {change.data(), n_}, y, 0, work.data());
        blas::gemv(n_, n_, 1, {factor.data(), n_, true}, work.data(), 0, y);
        for (size_t i = 0; i < n_; ++i) y[i] /= std::sqrt(lambda_[i]);
      };
      const auto found =
          spectral::estimate_spectrum(n_, apply, 1, matrix::kSmallEigenOrder, fixes_step_length);
      if (fixes_step_length(found)) return void(worst[side] = found.residual - found.least);
    }
    Vector scaled(size);
    congruence(step, factor, true, scaled.data());
    worst[side] = -min_eigenvalue(n_, over_lambda(std::move(scaled)));
  };
  n_ < 24 ? (measure(0), measure(1)) : parallel_for(2, measure);
  return {1 / std::max(0.0, worst[0]), 1 / std::max(0.0, worst[1])};
}

void Semidefinite::divide(const double* v, double* out) const {
  congruence(v, r_inverse_transposed_, true, out);
  congruence(out, r_inverse_transposed_, false, out);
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
  if (shift_ == 0 && is_well_conditioned_) return congruence(v, w_, false, v);
  const Vector& factor = shift_ == 0 ? r_ : w_;
  congruence(v, factor, true, v);
  for (size_t k = 0; k < size && shift_ != 0; ++k)
    v[k] /= shift_ + 1 / (w_values_[row_of_[k]] * w_values_[col_of_[k]]);
  congruence(v, factor, false, v);
}

void Semidefinite::add_schur_complement(const Csr& b, double shift, Entries& entries) {
  shift_ = shift;
  w_ = outer_product(n_, r_);
  const auto mean_square = [&](const Vector& m) {
    return blas::dot(n_ * n_, m.data(), m.data()) / static_cast<double>(n_);
  };
  is_well_conditioned_ = mean_square(r_) * mean_square(r_inverse_transposed_) < kMaxCondition;
  if (shift != 0) {
    Vector whole = w_;
    w_values_.resize(n_);
    matrix::symmetric_eigen(n_, whole.data(), w_values_.data(), w_.data());
    for (double& value : w_values_) value = std::max(value, matrix::kEpsilon * w_values_.back());
  }
  add_products(b, -1, entries);
}

void Semidefinite::add_projection(const Csr& b, Entries& entries) {
  w_ = outer_product(n_, r_inverse_transposed_);
  add_products(b, 1, entries);
}

void Semidefinite::add_products(const Csr& b, double sign, Entries& entries) {
  const size_t count = b.lines();
  Vector packed(matrix::packed_length(count));
  if (shift_ == 0) {
    if (!rows_) rows_.emplace(n_, b);
    rows_->inner_products(w_.data(), packed.data());
  } else {
    parallel_ranges(count, 16, [&](size_t begin, size_t end) {
      for (size_t j = begin; j < end; ++j) {
        Vector solved(size, 0.0);
        for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k) solved[b.indices[k]] = b.values[k];
        solve_shifted(solved.data());
        for (size_t i = j; i < count; ++i)
          packed[matrix::packed_column(count, j) + i] = line_times(b, i, solved.data());
      }
    });
  }
  for (size_t j = 0, k = 0; j < count; ++j) {
    for (size_t i = j; i < count; ++i) entries.add(b.row_of(i), b.row_of(j), sign * packed[k++]);
  }
}

}  // namespace corvec::optimize
