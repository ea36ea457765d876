#include "sparse/factor.h"

#include <cmath>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "sparse/entries.h"
#include "sparse/ldl.h"
#include "sparse/product.h"

namespace corvec::sparse {
namespace {

class SymmetricFactor final : public Factor {
 public:
  SymmetricFactor(const Csr& a, Method kind) : ldl_(Supernodes(a)) {
    method = kind;
    order = a.rows;
    nonzeros = ldl_.structure().nonzeros;
    const Buffer<int8_t> signs(kind == Method::cholesky ? order : 0, 1);
    failed_row = ldl_.factor(
        a.values, {signs, matrix::kTinyPivot, matrix::kEpsilon * std::min<double>(order, 1e4)});
    if (failed_row < order) return;
    for (const double pivot : ldl_.pivots()) {
      log_determinant += std::log(std::abs(pivot));
      if (pivot < 0) sign = -sign;
    }
    if (kind == Method::cholesky) return;
    // Refinement makes up for moderate growth.
    if (!(ldl_.growth() < 1e6 * matrix::largest_magnitude(a.values))) failed_row = 0;
    matrix_ = a;
  }

  void solve(double* x) const override {
    Buffer<double> work(order);
    const Buffer<double> b(x, method == Method::ldl ? x + order : x);
    ldl_.solve(x, work.data());
    for (int step = 0; step < 2 && !b.empty(); ++step) {
      Buffer<double> residual = b;
      multiply(matrix_, 1, -1, x, 1, residual.data());
      ldl_.solve(residual.data(), work.data());
      for (size_t k = 0; k < order; ++k) x[k] += residual[k];
    }
  }

  size_t failed_row;

 private:
  Ldl ldl_;
  Csr matrix_;
};

bool looks_definite(const Csr& a, const Csr& transposed) {
  for (size_t i = 0; i < a.rows; ++i) {
    if (!(a.at(static_cast<Index>(i), static_cast<Index>(i)) > 0)) return false;
  }
  return a.starts == transposed.starts && a.indices == transposed.indices &&
         a.values == transposed.values;
}

// Settles the huge, nearly empty matrices before anything of their order is allocated.
void require_full_rows(const Csr& a, const char* line, Method method) {
  for (size_t i = 0; i < a.rows; ++i) {
    const auto [begin, end] = a.row(static_cast<Index>(i));
    if (begin != end) continue;
    fail(method == Method::cholesky ? "ERR_NOT_POSITIVE_DEFINITE" : "ERR_SINGULAR",
         "the matrix is singular: ", line, " ", i, " is zero");
  }
}

}  // namespace

void Factor::solve_columns(size_t width, double* x) const {
  if (width == 1) return solve(x);
  parallel_ranges(width, 1 + 20000 / (nonzeros + 1), [&](size_t begin, size_t end) {
    Buffer<double> column(order);
    for (size_t c = begin; c < end; ++c) {
      for (size_t k = 0; k < order; ++k) column[k] = x[k * width + c];
      solve(column.data());
      for (size_t k = 0; k < order; ++k) x[k * width + c] = column[k];
    }
  });
}

std::shared_ptr<const Factor> factorize(const Stored& matrix, bool transposed, Method method) {
  const Csr& a = matrix.view(transposed);
  const Csr& columns = matrix.view(!transposed);
  if (a.rows != a.cols)
    fail("ERR_DIMENSION", "the matrix must be square, but is ", a.rows, "×", a.cols);
  require_finite(a);
  require_full_rows(a, "row", method);
  require_full_rows(columns, "column", method);
  if (method == Method::cholesky || method == Method::ldl) require_symmetric(a, columns);
  const bool is_symmetric =
      method == Method::automatic ? looks_definite(a, columns) : method != Method::lu;
  if (is_symmetric || a.rows == 0) {
    auto factor = std::make_shared<SymmetricFactor>(
        a, method == Method::automatic ? Method::cholesky : method);
    if (factor->failed_row == a.rows) return factor;
    if (method == Method::cholesky) {
      fail("ERR_NOT_POSITIVE_DEFINITE", "the matrix is not positive definite: the pivot of row ",
           factor->failed_row, " is not positive");
    }
  }
  return factor_lu(columns);
}

}  // namespace corvec::sparse
