#include "matrix/layout.h"
#include "napi/operands.h"
#include "napi/sparse_operand.h"
#include "sparse/entries.h"
#include "sparse/product.h"

namespace corvec::napi {
namespace {

using sparse::Csr;
using sparse::Index;

auto store(Csr matrix) {
  const size_t nonzeros = matrix.nonzeros();
  return std::tuple(std::make_shared<const sparse::Stored>(std::move(matrix)), nonzeros);
}

auto assemble(Call& call) {
  const size_t rows = call.size("rows");
  const size_t cols = call.size("cols");
  const auto i = call.in<Index>("i");
  const auto j = call.in<Index>("j", i.size());
  const auto values = call.in<double>("values", i.size());
  return [=, tolerance = call.number("tolerance")] {
    return store(sparse::assemble(rows, cols, i, j, values, tolerance));
  };
}

auto from_dense(Call& call) {
  const Dense a(call, "the matrix");
  return [=, tolerance = call.number("tolerance")] {
    return store(sparse::from_dense(a.rows, a.cols, a.data.data(), tolerance));
  };
}

auto triplets(Call& call) {
  const Sparse a(call);
  const size_t n = a.stored->view(false).nonzeros();
  const auto i = call.out<Index>("i", n);
  const auto j = call.out<Index>("j", n);
  const auto values = call.out<double>("values", n);
  return [=] {
    size_t k = 0;
    (*a).for_each([&](Index row, Index col, double value) {
      std::tie(i[k], j[k], values[k]) = std::tie(row, col, value), ++k;
    });
  };
}

Index read_index(Call& call, const char* name, size_t length) {
  const size_t index = call.size(name);
  if (index >= length) fail("ERR_INDEX", name, " is out of range");
  return static_cast<Index>(index);
}

double entry(Call& call) {
  const Sparse a(call);
  const Index i = read_index(call, "i", a.rows);
  return (*a).at(i, read_index(call, "j", a.cols));
}

auto row_entries(Call& call) {
  const Sparse a(call);
  const Csr& rows = *a;
  const auto [begin, end] = rows.row(read_index(call, "i", a.rows));
  return std::tuple(Buffer<Index>(rows.indices.begin() + begin, rows.indices.begin() + end),
                    Buffer<double>(rows.values.begin() + begin, rows.values.begin() + end));
}

auto to_dense(Call& call) {
  const Sparse a(call);
  return [=, out = call.out<double>("out", a.rows * a.cols)] {
    sparse::add_to_dense(*a, 1, 0, out.data());
  };
}

auto combine(Call& call) {
  const Sparse a(call);
  const Sparse b = Sparse(call).sized(a.rows, a.cols);
  const auto kind = call.choice("kind", sparse::Combination::outside);
  return
      [=, factor = call.number("factor")] { return store(sparse::combine(*a, *b, kind, factor)); };
}

auto scale(Call& call) {
  const Sparse a(call);
  const double factor = call.number("factor");
  const double divisor = call.number("divisor");
  const auto left = call.optional<double>("factors", a.rows);
  const auto right = call.optional<double>("factors", a.cols);
  return [=, magnitudes = call.flag("magnitudes")] {
    return store(sparse::scale(*a, factor, divisor, left, right, magnitudes));
  };
}

auto select_rows(Call& call) {
  const Sparse a(call);
  return [=, rows = call.in<Index>("indices")] { return store(sparse::select_rows(*a, rows)); };
}

auto sum_rows(Call& call) {
  const Sparse a(call);
  const auto term = call.choice("term", sparse::Term::count);
  const auto weights = call.optional<double>("weights", a.cols);
  return [=, out = call.out<double>("out", a.rows)] { sparse::sum_rows(*a, term, weights, out); };
}

// C = beta·C + alpha·A·B, where B and C may each be stored transposed.
auto times_dense(Call& call) {
  call.tolerate_races();
  const Sparse a(call);
  const size_t width = call.size("width");
  const double alpha = call.number("alpha");
  const auto b = call.in<double>("b", a.cols * width);
  const bool flip_b = call.flag("transposeB") && width > 1;
  const double beta = call.number("beta");
  const auto c = call.out<double>("out", a.rows * width, beta == 0 ? Access::out : Access::inout);
  const bool flip_c = call.flag("transposeOut") && width > 1;
  call.expect((8.0 + width) * a.stored->view(false).nonzeros() + c.size());
  return [=] {
    Buffer<double> upright_b(flip_b ? b.size() : 0), upright_c(flip_c ? c.size() : 0);
    if (flip_b) matrix::transpose(width, a.cols, b.data(), upright_b.data());
    if (flip_c && beta != 0) matrix::transpose(width, a.rows, c.data(), upright_c.data());
    sparse::multiply(*a, width, alpha, flip_b ? upright_b.data() : b.data(), beta,
                     flip_c ? upright_c.data() : c.data());
    if (flip_c) matrix::transpose(a.rows, width, upright_c.data(), c.data());
  };
}

struct SparseFactors {
  explicit SparseFactors(Call& call) : a(call), b(call), alpha(call.number("alpha")) {
    b.sized(a.cols, b.cols);
  }

  Csr product() const { return sparse::multiply(*a, *b, alpha); }

  Sparse a;
  Sparse b;
  double alpha;
};

auto times_sparse(Call& call) {
  return [factors = SparseFactors(call)] { return store(factors.product()); };
}

auto times_sparse_into(Call& call) {
  const SparseFactors factors(call);
  const double beta = call.number("beta");
  const auto c = call.out<double>("out", factors.a.rows * factors.b.cols,
                                  beta == 0 ? Access::out : Access::inout);
  return [=] { sparse::add_to_dense(factors.product(), 1, beta, c.data()); };
}

const Export kExports[] = {operation<assemble>("sparseAssemble"),
                           operation<from_dense>("sparseFromDense"),
                           operation<triplets>("sparseTriplets"),
                           immediate<entry>("sparseEntry"),
                           immediate<row_entries>("sparseRow"),
                           operation<to_dense>("sparseToDense"),
                           operation<combine>("sparseCombine"),
                           operation<scale>("sparseScale"),
                           operation<select_rows>("sparseSelectRows"),
                           operation<sum_rows>("sparseSumRows"),
                           operation<times_dense>("sparseTimesDense"),
                           operation<times_sparse>("sparseTimesSparse"),
                           operation<times_sparse_into>("sparseTimesSparseInto")};

}  // namespace
}  // namespace corvec::napi
