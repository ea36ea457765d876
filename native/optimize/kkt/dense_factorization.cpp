// Solves [M Aᵀ; A −S] by two Cholesky factorisations: of M, and of the Schur complement
// S + A·M⁻¹·Aᵀ. Many inequalities are folded into M first, as in the normal equations. That is less
// accurate, so a few stay in the Schur complement, where they cost little.
#include <cmath>

#include "matrix/factors.h"
#include "optimize/kkt/factorization.h"

namespace corvec::optimize {
namespace {

struct Shape {
  explicit Shape(const Pattern& pattern) : n(pattern.variables), kept(pattern.rows) {
    bool rows_are_coupled = false;
    for (size_t k = 0; k < pattern.changing.i.size(); ++k) {
      const size_t i = pattern.changing.i[k], j = pattern.changing.j[k];
      if (i != j) (j < n ? is_diagonal : rows_are_coupled) = j >= n;
    }
    for (Index i = 0; i < static_cast<Index>(n) && is_diagonal; ++i) {
      const auto [begin, end] = pattern.constant.row(i);
      is_diagonal = begin == end || pattern.constant.indices[begin] == i;
    }
    const size_t inequalities = std::ranges::count(pattern.is_inequality, 1);
    if (inequalities <= (is_diagonal ? n : n / 4) || rows_are_coupled) return;
    folded = inequalities;
    kept -= folded;
    is_diagonal = false;
  }

  size_t n;
  size_t kept;
  size_t folded = 0;
  bool is_diagonal = true;
};

// Factors the lower triangle that `assemble` writes. Rounding can leave a sum of outer products
// slightly indefinite; a larger diagonal mends that.
template <class Assemble>
bool factor_definite(size_t n, Vector& lower, const Assemble& assemble) {
  constexpr double kMinShift = 1e-14, kMaxShift = 1e-7;
  assemble();
  for (double shift = kMinShift; matrix::cholesky_in_place(n, lower.data(), n) < n; shift *= 100) {
    if (shift > kMaxShift) return false;
    assemble();
    for (size_t j = 0; j < n; ++j) lower[j * n + j] *= 1 + shift;
  }
  return true;
}

class DenseFactorization final : public Factorization, Shape {
 public:
  explicit DenseFactorization(const Pattern& pattern)
      : Shape(pattern),
        changing_(pattern.changing),
        constant_(is_diagonal ? n : n * n, 0.0),
        at_(n * pattern.rows, 0.0),
        weights_(folded),
        work_(pattern.rows),
        m_(constant_.size(), 0.0),
        y_(at_.size()) {
    entries = static_cast<size_t>(dense_cost(pattern).entries);
    for (size_t i = 0, next_kept = 0, next_folded = kept; i < pattern.rows; ++i)
      column_of_.push_back(folded > 0 && pattern.is_inequality[i] ? next_folded++ : next_kept++);
    pattern.constant.for_each([&](size_t i, size_t j, double x) {
      (i < n ? constant_[is_diagonal ? j : j * n + i] : at_[column_of_[i - n] * n + j]) = x;
    });
  }

  bool factor(Doubles changing) override {
    std::copy_n(at_.data(), kept * n, y_.data());
    if (is_diagonal) {
      assemble_m(changing);
      if (!std::ranges::all_of(m_, [](double pivot) { return pivot > 0; })) return false;
      for (double& pivot : m_) pivot = 1 / std::sqrt(pivot);
      for (size_t i = 0; i < kept; ++i) divide_by_root(y_.data() + i * n, false);
    } else {
      scale_folded_rows(changing);
      if (!factor_definite(n, m_, [&] { assemble_m(changing); })) return false;
      blas::trsm(blas::Side::left, {{m_.data(), n}}, n, kept, {y_.data(), n});
    }
    return factor_definite(kept, s_, [&] { assemble_schur_complement(changing); });
  }

  void solve(double* x) override {
    double* y = work_.data();
    for (size_t i = 0; i < work_.size(); ++i) y[column_of_[i]] = x[n + i];
    const blas::In folded_rows{at_.data() + kept * n, n};
    for (size_t e = 0; e < folded; ++e) x[n + e] = y[kept + e] / weights_[e];
    blas::gemv(n, folded, 1, folded_rows, x + n, 1, x);
    divide_by_root(x, false);
    blas::gemv(kept, n, 1, {y_.data(), n, true}, x, -1, y);
    for (const bool transposed : {false, true})
      blas::trsv({{s_.data(), kept, transposed}}, kept, y);
    blas::gemv(n, kept, -1, {y_.data(), n}, y, 1, x);
    divide_by_root(x, true);
    blas::gemv(folded, n, 1, folded_rows.t(), x, -1, y + kept);
    for (size_t e = 0; e < folded; ++e) y[kept + e] /= weights_[e];
    for (size_t i = 0; i < work_.size(); ++i) x[n + i] = y[column_of_[i]];
  }

 private:
  void scale_folded_rows(Doubles changing) {
    std::ranges::fill(weights_, 0.0);
    for (size_t k = 0; k < changing.size(); ++k) {
      const size_t i = changing_.i[k];
      if (i >= n && column_of_[i - n] >= kept) weights_[column_of_[i - n] - kept] -= changing[k];
    }
    for (size_t e = 0; e < folded; ++e) {
      const double *row = at_.data() + (kept + e) * n, factor = 1 / std::sqrt(weights_[e]);
      std::transform(row, row + n, y_.data() + (kept + e) * n,
                     [=](double a) { return factor * a; });
    }
  }

  void assemble_m(Doubles changing) {
    if (is_diagonal) m_ = constant_;
    for (size_t j = 0; j < n && !is_diagonal; ++j)
      std::copy_n(&constant_[j * n + j], n - j, &m_[j * n + j]);
    for (size_t k = 0; k < changing.size(); ++k) {
      const size_t i = changing_.i[k], j = changing_.j[k];
      if (i < n) m_[is_diagonal ? j : j * n + i] += changing[k];
    }
    if (folded > 0) blas::syrk(n, folded, 1, {y_.data() + kept * n, n}, 1, {m_.data(), n});
  }

  void assemble_schur_complement(Doubles changing) {
    s_.assign(kept * kept, 0.0);
    for (size_t k = 0; k < changing.size(); ++k) {
      const size_t i = changing_.i[k], j = changing_.j[k];
      if (i >= n && column_of_[i - n] < kept)
        s_[column_of_[j - n] * kept + column_of_[i - n]] -= changing[k];
    }
    blas::syrk(kept, n, 1, {y_.data(), n, true}, 1, {s_.data(), kept});
  }

  void divide_by_root(double* x, bool transposed) const {
    if (!is_diagonal) return blas::trsv({{m_.data(), n, transposed}}, n, x);
    for (size_t j = 0; j < n; ++j) x[j] *= m_[j];
  }

  const sparse::Triplets& changing_;
  Buffer<size_t> column_of_;
  Vector constant_, at_, weights_, work_, m_, y_, s_;
};

}  // namespace

DenseCost dense_cost(const Pattern& pattern) {
  const Shape shape(pattern);
  const auto n = static_cast<double>(shape.n), kept = static_cast<double>(shape.kept),
             rows = static_cast<double>(pattern.rows);
  const double square = shape.is_diagonal ? 0 : n * n;
  return {square / 2 + n * rows + kept * kept / 2,
          square * (n / 3 + rows) + kept * kept * (n + kept / 3)};
}

std::unique_ptr<Factorization> make_dense_factorization(const Pattern& pattern) {
  return std::make_unique<DenseFactorization>(pattern);
}

}  // namespace corvec::optimize
