#include "sparse/factor.h"

#include <cmath>
#include <numbers>

#include "matrix/factors.h"
#include "matrix/layout.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "sparse/band.h"
#include "sparse/entries.h"
#include "sparse/ldl.h"

namespace corvec::sparse {
namespace {

class SymmetricFactor final : public Factor {
 public:
  SymmetricFactor(const Csr& a, Method kind) : Factor(kind, a.rows) {
    const bool is_definite = kind == Method::cholesky;
    if (is_definite) band_ = Band::of(a);
    nonzeros = band_ ? band_->lower_entries() : ldl_.emplace(Supernodes(a)).structure().nonzeros;
    const matrix::Rows rows = rows_of(a);
    matrix::Scaling scaling(rows);
    for (Index i = 0; i < static_cast<Index>(order); ++i) {
      const double entry = a.at(i, i);
      scaling.row[i] = scaling.col[i] = entry != 0 ? -(matrix::exponent_of(entry) >> 1) : 0;
    }
    if (!is_definite) scaling = matrix::equilibrate_symmetric(rows, std::move(scaling));
    Buffer<double> values = matrix::scaled_values(rows, scaling);
    if (band_) {
      // Without exchanges, the pivots are those of LDLᵀ. The scaled diagonal is near 1.
      band_->factor(a, values, 0);
      failed_row = band_->first_pivot_up_to(4 * matrix::kEpsilon);
    } else {
      const Buffer<int8_t> signs(is_definite ? order : 0, 1);
      failed_row = ldl_->factor(values, {signs, matrix::kTinyPivot, 4 * matrix::kEpsilon});
    }
    if (failed_row < order || order == 0) return;
    // Without pivoting an LDLᵀ can grow. Refinement makes up for that while the factors are stable.
    const matrix::Conditioning found = matrix::check_factors(
        rows.with_values(values.data()), [&](bool /*transposed*/, double* x) { solve_scaled(x); });
    is_usable = found.is_regular && found.is_stable();
    if (!is_usable) return;
    double log = band_ ? band_->determinant().second : 0;
    for (const double pivot : band_ ? Doubles() : Doubles(ldl_->pivots())) {
      log += std::log(std::abs(pivot));
      if (pivot < 0) sign = -sign;
    }
    adopt(a, std::move(scaling), std::move(values), log);
  }

  size_t failed_row = 0;
  bool is_usable = false;

 private:
  void solve_scaled(double* x) const override {
    if (band_) return band_->solve(false, x);
    Buffer<double> work(order);
    ldl_->solve(x, work.data());
  }

  std::optional<Band> band_;
  std::optional<Ldl> ldl_;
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

void Factor::adopt(const Csr& a, matrix::Scaling scaling, Buffer<double> values,
                   double scaled_log) {
  if (method != Method::cholesky)
    matrix_ = {order, order, false, {}, a.starts, a.indices, std::move(values)};
  scaling_ = std::move(scaling);
  double exponent = 0;
  for (size_t k = 0; k < order; ++k) exponent += scaling_.row[k] + scaling_.col[k];
  log_determinant = scaled_log - exponent * std::numbers::ln2;
}

void Factor::solve_columns(size_t width, double* x) const {
  if (order == 0) return;
  const auto plain = [&](size_t /*width*/, double* y) { solve_scaled(y); };
  const matrix::Rows scaled = method == Method::cholesky ? matrix::Rows{} : rows_of(matrix_);
  if (width == 1) return matrix::solve_scaled(scaling_, scaled, plain, 1, x);
  parallel_ranges(width, 1 + 20000 / (nonzeros + 1), [&](size_t begin, size_t end) {
    Buffer<double> column(order);
    for (size_t c = begin; c < end; ++c) {
      for (size_t k = 0; k < order; ++k) column[k] = x[k * width + c];
      solve_columns(1, column.data());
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
    if (factor->is_usable || a.rows == 0) return factor;
    if (factor->failed_row == a.rows && method != Method::ldl) {
      fail(method == Method::cholesky ? "ERR_NOT_POSITIVE_DEFINITE" : "ERR_SINGULAR",
           "the matrix is singular to working precision");
    }
    if (method == Method::cholesky) {
      fail("ERR_NOT_POSITIVE_DEFINITE", "the matrix is not positive definite: the pivot of row ",
           factor->failed_row, " is not positive");
    }
  }
  return factor_lu(a, columns);
}

}  // namespace corvec::sparse
