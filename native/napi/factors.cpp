#include "matrix/factors.h"

#include "matrix/layout.h"
#include "matrix/orthogonal.h"
#include "matrix/svd/svd.h"
#include "napi/operands.h"
#include "vector/convert.h"

namespace corvec::napi {
namespace {

// The arguments width, b and x of a solve that works on a copy of b in x.
struct RightHandSides {
  RightHandSides(Call& call, size_t n)
      : b(call, "b", n), x(call.out<double>("x", b.data.size()).data()) {}

  double* start() const {
    std::copy_n(b.finite(), b.data.size(), x);
    return x;
  }

  Dense b;
  double* x;
};

// Becomes undefined if it is empty. Four empty typed arrays would double the time of a small LU.
template <class T>
struct Optional : Buffer<T> {
  friend napi_value to_js(napi_env env, const Optional& array) {
    napi_value nothing = nullptr;
    check(napi_get_undefined(env, &nothing));
    return array.empty() ? nothing : napi::to_js(env, static_cast<const Buffer<T>&>(array));
  }
};

// The fields of `Findings` in lib/matrix/native.ts.
auto to_result(matrix::Findings found, std::span<const double> a) {
  // Nothing solves with a singular matrix, and its determinant is that of the visible factors.
  if (!found.is_regular) found = {{}, found.singular_pivot, {}, {}};
  if (found.scaling.empty() && found.is_regular && found.needs_refinement)
    found.values.assign(a.begin(), a.end());
  Buffer<int32_t> exponents = std::move(found.scaling.row);
  for (const int exponent : found.scaling.col) exponents.push_back(exponent);
  return std::tuple(
      found.singular_pivot, found.is_fallback(), Optional<double>{std::move(found.values)},
      Optional<double>{std::move(found.triangles)}, Optional<int32_t>{std::move(found.permutation)},
      Optional<int32_t>{std::move(exponents)});
}

matrix::Factors read_factors(Call& call) {
  const size_t n = call.size("order");
  matrix::Factors f{n,
                    call.in<double>("factor", n * n).data(),
                    call.optional<int32_t>("permutation", n).data(),
                    call.optional<double>("band", 2 * n).data(),
                    call.size("rank", n),
                    call.optional<double>("the matrix", n * n).data()};
  constexpr int kMax = matrix::Scaling::kMaxExponent;
  for (const int exponent : call.optional<int32_t>("exponents", 2 * n))
    (f.scaling.row.size() < n ? f.scaling.row : f.scaling.col)
        .push_back(std::clamp(exponent, -kMax, kMax));
  return f;
}

auto lu(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  const auto factor = call.out<double>("factor", n * n);
  const auto permutation = call.out<int32_t>("permutation", n);
  return [=] {
    return to_result(matrix::factor_lu(n, a.data.data(), factor.data(), permutation.data()),
                     a.data);
  };
}

auto lu_condition(Call& call) {
  const matrix::Factors f = read_factors(call);
  const bool transposed = call.flag("transposed");
  return [=, norm = call.number("norm")] { return matrix::lu_condition(f, transposed, norm); };
}

// Lets tests give the check of condition.h any candidate, as an approximate inverse.
auto check_inverse(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n), inverse(call, "the inverse", n, n);
  if (n == 0) fail("ERR_DIMENSION", "the matrix is empty");
  return [=] {
    const auto found = matrix::check_factors({n, n, a.finite()}, [&](bool transposed, double* x) {
      const Buffer<double> b(x, x + n);
      matrix::multiply<double>(n, 1, n, 1, {inverse.data.data(), n, transposed}, {b.data(), 1}, 0,
                               x, 1);
    });
    return std::tuple(found.is_regular, found.condition, found.backward_error);
  };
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
    return matrix::check_cholesky(s.n, s.data.data(), factor.data());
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
    Buffer<double> full(s.n * s.n);
    matrix::unpack(s.n, s.finite(), full.data());
    return to_result(matrix::factor_indefinite(s.n, full.data(), aasen, factor.data(),
                                               permutation.data(), band.data()),
                     full);
  };
}

auto apply_factors(Call& call) {
  call.tolerate_races();
  const matrix::Factors f = read_factors(call);
  const RightHandSides rhs(call, f.n);
  call.expect((8.0 + rhs.b.cols) * f.n * f.n);
  std::vector<matrix::Stage> stages;
  while (call.remaining() > 0) stages.push_back(call.choice("stage", matrix::Stage::project));
  return [=] {
    matrix::apply(f, stages, rhs.b.cols, rhs.start());
    matrix::require_no_overflow({rhs.x, rhs.b.data.size()});
  };
}

auto solve(Call& call) {
  const size_t n = call.size("order");
  const AnyArray a = call.floats("the matrix", Access::in, n * n);
  return [=, rhs = RightHandSides(call, n)] {
    // A copy here reuses pages, which a Float64Array would have to have cleared.
    Buffer<double> wide(a.type == Type::f32 ? a.size : 0);
    if (!wide.empty()) vector::convert(a, {wide.data(), a.size, Type::f64});
    matrix::solve_general(n, wide.empty() ? a.as<const double>().data() : wide.data(), rhs.b.cols,
                          rhs.start());
  };
}

auto invert(Call& call) {
  const size_t n = call.size("order");
  const Dense a(call, "the matrix", n, n);
  return [=, out = call.out<double>("out", n * n, Access::out_or_input)] {
    matrix::invert(n, a.data.data(), out.data());
  };
}

auto solve_symmetric(Call& call) {
  const Packed s(call);
  return [=, rhs = RightHandSides(call, s.n)] {
    matrix::solve_symmetric(s.n, s.data.data(), rhs.b.cols, rhs.start());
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
    matrix::require_no_overflow(r);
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

// Singular values up to a common factor, so that none overflows.
auto relative_singular_values(Call& call) {
  const Dense a(call, "the matrix");
  return [=] {
    return a.data.empty() ? Buffer<double>()
                          : matrix::Svd(a.rows, a.cols, a.finite(), false).values;
  };
}

auto qr_solve(Call& call) {
  call.tolerate_races();
  const Dense q(call, "q");
  const Dense r(call, "r", q.cols);
  if (q.cols < std::min(q.rows, r.cols)) fail("ERR_DIMENSION", "q has too few columns");
  const auto permutation = call.in<int32_t>("permutation", r.cols);
  const Dense b(call, "b", q.rows);
  call.expect((8.0 + b.cols) * q.data.size());
  return [=, x = call.out<double>("x", r.cols * b.cols)] {
    matrix::solve_by_qr(q.rows, r.cols, {q.data.data(), q.cols}, r.data.data(), permutation.data(),
                        b.cols, b.finite(), x.data());
  };
}

auto svd_solve(Call& call) {
  call.tolerate_races();
  const Dense u(call, "u");
  const Dense v(call, "v");
  const auto values = call.in<double>("values");
  if (values.size() > std::min(u.cols, v.cols)) fail("ERR_DIMENSION", "values is too long");
  const Dense b(call, "b", u.rows);
  call.expect((8.0 + b.cols) * (u.data.size() + v.data.size()));
  return [=, x = call.out<double>("x", v.rows * b.cols)] {
    matrix::solve_by_svd(u.rows, v.rows, {u.data.data(), u.cols}, values, {v.data.data(), v.cols},
                         b.cols, b.finite(), x.data());
  };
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
                           operation<check_inverse>("checkInverse"),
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
                           operation<relative_singular_values>("relativeSingularValues"),
                           operation<qr_solve>("qrSolve"),
                           operation<svd_solve>("svdSolve"),
                           operation<least_squares>("leastSquares")};

}  // namespace
}  // namespace corvec::napi
