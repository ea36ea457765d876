#include "matrix/factors.h"

#include "matrix/orthogonal.h"
#include "napi/operands.h"

namespace corvec::napi {
namespace {

// The arguments width, b and x of a solve that works on a copy of b in x.
struct Sides {
  Sides(Call& call, size_t n) : b(call, "b", n), x(call.out<double>("x", b.data.size()).data()) {}

  double* start() const {
    std::copy_n(b.finite(), b.data.size(), x);
    return x;
  }

  Dense b;
  double* x;
};

auto lu(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  const auto factor = call.out<double>("factor", n * n);
  const auto permutation = call.out<int32_t>("permutation", n);
  return [=] {
    const auto info = matrix::factor_lu(n, a.finite(), factor.data(), permutation.data());
    return std::tuple(info.singular_pivot, info.sign);
  };
}

auto lu_condition(Call& call) {
  const size_t n = call.size("order");
  const auto factor = call.in<double>("factor", n * n);
  return [=, norm = call.number("norm")] { return matrix::lu_condition(n, factor.data(), norm); };
}

auto cholesky(Call& call) {
  const Packed s(call);
  const double tolerance = call.number("tolerance");
  const auto factor = call.out<double>("factor", s.n * s.n);
  return [=] {
    const size_t pivot = matrix::factor_cholesky(s.n, s.finite(), tolerance, factor.data());
    if (pivot < s.n)
      fail("ERR_NOT_POSITIVE_DEFINITE", "the matrix is not positive definite: pivot ", pivot,
           " is not positive");
  };
}

auto pivoted_cholesky(Call& call) {
  const Packed s(call);
  const double tolerance = call.number("tolerance");
  const auto factor = call.out<double>("factor", s.n * s.n);
  const auto permutation = call.out<int32_t>("permutation", s.n);
  return [=] {
    return matrix::factor_pivoted_cholesky(s.n, s.finite(), tolerance, factor.data(),
                                           permutation.data());
  };
}

auto congruence(Call& call) {
  const Packed s(call);
  const auto factor = call.in<double>("factor", s.n * s.n);
  const bool inverse = call.flag("inverse");
  const auto out = call.out<double>("out", s.data.size());
  return [=] { matrix::cholesky_congruence(s.n, factor.data(), inverse, s.finite(), out.data()); };
}

auto indefinite(Call& call) {
  const Packed s(call);
  const bool aasen = call.flag("aasen");
  const auto factor = call.out<double>("factor", s.n * s.n);
  const auto permutation = call.out<int32_t>("permutation", s.n);
  const auto band = call.out<double>("band", 2 * s.n);
  return [=] {
    return matrix::factor_indefinite(s.n, s.finite(), aasen, factor.data(), permutation.data(),
                                     band.data());
  };
}

auto apply_factors(Call& call) {
  call.tolerate_races();
  const size_t n = call.size("order");
  const matrix::Factors factors{n, call.in<double>("factor", n * n).data(),
                                call.optional<int32_t>("permutation", n).data(),
                                call.optional<double>("band", 2 * n).data(), call.size("rank", n)};
  const Sides sides(call, n);
  call.expect((8.0 + sides.b.cols) * n * n);
  std::vector<matrix::Stage> stages;
  while (call.remaining() > 0) stages.push_back(call.choice("stage", matrix::Stage::project));
  return [=] { matrix::apply(factors, stages, sides.b.cols, sides.start()); };
}

auto solve(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  return [=, sides = Sides(call, n)] {
    matrix::solve_general(n, a.finite(), sides.b.cols, sides.start());
  };
}

auto invert(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  return [=, out = call.out<double>("out", n * n, Access::out_or_input)] {
    matrix::invert(n, a.finite(), out.data());
  };
}

auto solve_symmetric(Call& call) {
  const Packed s(call);
  return [=, sides = Sides(call, s.n)] {
    matrix::solve_symmetric(s.n, s.finite(), sides.b.cols, sides.start());
  };
}

auto qr(Call& call) {
  const Dense a(call, "the matrix");
  const bool pivot = call.flag("pivot");
  const size_t width = call.flag("full") ? a.rows : std::min(a.rows, a.cols);
  const auto q = call.out<double>("q", a.rows * width);
  const auto r = call.out<double>("r", width * a.cols);
  const auto permutation = call.out<int32_t>("permutation", a.cols);
  return [=] {
    matrix::factor_qr(a.rows, a.cols, a.finite(), pivot, width, q.data(), r.data(),
                      permutation.data());
  };
}

auto svd(Call& call) {
  const Dense a(call, "the matrix");
  const size_t k = std::min(a.rows, a.cols);
  const auto values = call.out<double>("values", k);
  const bool has_vectors = call.remaining() > 0;
  double* u = has_vectors ? call.out<double>("u", a.rows * k).data() : nullptr;
  double* v = has_vectors ? call.out<double>("v", a.cols * k).data() : nullptr;
  return [=] { matrix::factor_svd(a.rows, a.cols, a.finite(), values.data(), u, v); };
}

auto least_squares(Call& call) {
  const Dense a(call, "the matrix");
  const double tolerance = call.number("tolerance");
  const Dense b(call, "b", a.rows);
  const auto x = call.out<double>("x", a.cols * b.cols);
  return [=] {
    matrix::least_squares(a.rows, a.cols, a.finite(), b.cols, b.finite(), tolerance, x.data());
  };
}

const Export kExports[] = {operation<lu>("lu"),
                           operation<lu_condition>("luCondition"),
                           operation<cholesky>("cholesky"),
                           float64_shortcut<cholesky>("choleskyFloat64"),
                           operation<pivoted_cholesky>("pivotedCholesky"),
                           operation<congruence>("choleskyCongruence"),
                           operation<indefinite>("indefinite"),
                           operation<apply_factors>("applyFactors"),
                           operation<solve>("solve"),
                           float64_shortcut<solve>("solveFloat64"),
                           operation<invert>("invert"),
                           float64_shortcut<invert>("invertFloat64"),
                           operation<solve_symmetric>("solveSymmetric"),
                           operation<qr>("qr"),
                           operation<svd>("svd"),
                           operation<least_squares>("leastSquares")};

}  // namespace
}  // namespace corvec::napi
