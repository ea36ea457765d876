#include <Eigen/SparseLU>
#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/error.h"
#include "sparse/factor.h"

namespace corvec::sparse {
namespace {

class LuFactor final : public Factor {
 public:
  // Rows and columns are scaled by powers of two first, so that their units don't matter.
  explicit LuFactor(const Csr& columns)
      : row_scales_(columns.rows, 0.0), col_scales_(columns.rows, 0.0) {
    order = columns.rows;
    columns.for_each(
        [&](Index, Index i, double x) { row_scales_[i] = std::max(row_scales_[i], std::abs(x)); });
    for (double& scale : row_scales_) scale = matrix::unit_scale(scale);
    columns.for_each([&](Index j, Index i, double x) {
      col_scales_[j] = std::max(col_scales_[j], std::abs(x * row_scales_[i]));
    });
    for (double& scale : col_scales_) scale = matrix::unit_scale(scale);
    Buffer<double> scaled;
    scaled.reserve(columns.nonzeros());
    columns.for_each(
        [&](Index j, Index i, double x) { scaled.push_back(x * row_scales_[i] * col_scales_[j]); });

    const auto n = static_cast<Eigen::Index>(order);
    lu_.compute(Eigen::Map<const Sparse>(n, n, std::ssize(scaled), columns.starts.data(),
                                         columns.indices.data(), scaled.data()));
    if (lu_.lastErrorMessage().find("MEMORY") != std::string::npos)
      fail("ERR_OUT_OF_MEMORY", "there is not enough memory for the factors");
    if (!lu_.lastErrorMessage().empty() || is_numerically_singular())
      fail("ERR_SINGULAR", "the matrix is singular to working precision");
    nonzeros = lu_.nnzL() + lu_.nnzU();
    sign = lu_.signDeterminant();
    log_determinant = lu_.logAbsDeterminant();
    for (size_t k = 0; k < order; ++k)
      log_determinant -= std::log(row_scales_[k]) + std::log(col_scales_[k]);
  }

  void solve(double* x) const override {
    Eigen::VectorXd b(order);
    for (Eigen::Index k = 0; k < b.size(); ++k) b[k] = x[k] * row_scales_[k];
    const Eigen::VectorXd solution = lu_.solve(b);
    for (Eigen::Index k = 0; k < b.size(); ++k) x[k] = solution[k] * col_scales_[k];
  }

 private:
  using Sparse = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

  // A singular matrix blows up any right-hand side that has no special relation to it.
  bool is_numerically_singular() const {
    Eigen::VectorXd probe(order);
    for (Eigen::Index k = 0; k < probe.size(); ++k) probe[k] = 1 + std::sin(1.0 + 0.7 * k * k);
    const Eigen::VectorXd solution = lu_.solve(probe);
    return !(solution.norm() * 8 * matrix::kEpsilon < probe.norm());
  }

  Eigen::SparseLU<Sparse, Eigen::COLAMDOrdering<Index>> lu_;
  Buffer<double> row_scales_;
  Buffer<double> col_scales_;
};

}  // namespace

std::shared_ptr<const Factor> factor_lu(const Csr& columns) {
  return std::make_shared<LuFactor>(columns);
}

}  // namespace corvec::sparse
