#include <Eigen/SparseLU>
#include <cmath>
#include <optional>

#include "runtime/error.h"
#include "sparse/factor.h"

namespace corvec::sparse {
namespace {

class LuFactor final : public Factor {
 public:
  LuFactor(const Csr& a, const Csr& columns) : Factor(Method::lu, a) {
    const auto factor = [&](const matrix::Scaling& scaling) {
      Buffer<double> scaled;
      scaled.reserve(columns.nonzeros());
      columns.for_each([&](Index j, Index i, double x) { scaled.push_back(scaling(i, j, x)); });
      const auto n = static_cast<Eigen::Index>(order);
      lu_.emplace(Eigen::Map<const Sparse>(n, n, std::ssize(scaled), columns.starts.data(),
                                           columns.indices.data(), scaled.data()));
      if (lu_->lastErrorMessage().find("MEMORY") != std::string::npos)
        fail("ERR_OUT_OF_MEMORY", "there is not enough memory for the factors");
      return lu_->lastErrorMessage().empty();
    };
    const auto solve = [&](bool transposed, double* x) {
      if (!transposed) return solve_scaled(x);
      Eigen::Map<Eigen::VectorXd> b(x, static_cast<Eigen::Index>(order));
      b = Eigen::VectorXd(lu_->transpose().solve(b));
    };
    matrix::Verdict verdict = matrix::judge({rows_of(a), false, factor, solve});
    if (verdict.is_singular()) fail("ERR_SINGULAR", "the matrix is singular to working precision");
    nonzeros = lu_->nnzL() + lu_->nnzU();
    sign = lu_->signDeterminant();
    adopt(std::move(verdict.scaling), lu_->logAbsDeterminant());
  }

 private:
  using Sparse = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

  void solve_scaled(double* x) const override {
    Eigen::Map<Eigen::VectorXd> b(x, static_cast<Eigen::Index>(order));
    b = Eigen::VectorXd(lu_->solve(b));
  }

  std::optional<Eigen::SparseLU<Sparse, Eigen::COLAMDOrdering<Index>>> lu_;
};

}  // namespace

std::shared_ptr<const Factor> factor_lu(const Csr& a, const Csr& columns) {
  return std::make_shared<LuFactor>(a, columns);
}

}  // namespace corvec::sparse
