#include "fit/formula.h"
#include "fit/generalized.h"
#include "fit/regression.h"
#include "fit/triangle.h"
#include "napi/operands.h"

namespace corvec::napi {
namespace {

constexpr size_t kMaxTerms = 1 << 14;

fit::Design read_design(Call& call) {
  const Dense x(call, "X");
  const size_t terms = call.size("terms", kMaxTerms);
  const bool is_polynomial = call.flag("polynomial");
  if (terms == 0 || (is_polynomial ? x.cols != 1 : terms != x.cols && terms != x.cols + 1))
    fail("ERR_DIMENSION", "the terms do not fit the columns");
  call.expect((16.0 + terms) * terms * x.rows);
  return {x.rows, x.cols, x.data.data(), terms, is_polynomial};
}

fit::Regression read_results(Call& call, const fit::Design& design) {
  const size_t n = design.rows, p = design.terms;
  if (n < p) fail("ERR_EMPTY", "there are fewer rows than terms");
  const auto out = [&](const char* name, size_t length) {
    return call.out<double>(name, length).data();
  };
  return {out("frame", design.frame_size()),
          out("series", p),
          out("inverse", p * p),
          out("coefficients", p),
          out("root", p * p),
          out("residuals", n)};
}

auto regress(Call& call) {
  const fit::Design design = read_design(call);
  const double* y = call.in<double>("y", design.rows).data();
  const double* weights = call.optional<double>("weights", design.rows).data();
  const fit::Regression results = read_results(call, design);
  return [=] { return fit::regress(design, y, weights, results); };
}

auto regress_generalized(Call& call) {
  const fit::Design design = read_design(call);
  if (design.is_polynomial) fail("ERR_UNSUPPORTED", "a generalized model takes columns");
  const fit::Response response{call.choice("family", fit::Family::poisson),
                               call.in<double>("y", design.rows).data(),
                               call.optional<double>("weights", design.rows).data(),
                               call.optional<double>("offsets", design.rows).data()};
  const fit::Regression results = read_results(call, design);
  call.expect(6 * (64.0 + design.terms) * design.terms * design.rows);
  return [=] { return fit::regress_generalized(design, response, results); };
}

auto predict(Call& call) {
  const fit::Design design = read_design(call);
  const double* frame = call.in<double>("frame", design.frame_size()).data();
  const double* series = call.in<double>("series", design.terms).data();
  const double* inverse = call.optional<double>("inverse", design.terms * design.terms).data();
  double* values = call.out<double>("values", design.rows).data();
  double* errors = call.out<double>("errors", inverse != nullptr ? design.rows : 0).data();
  return [=] { fit::predict(design, frame, series, inverse, values, errors); };
}

auto tall_triangle(Call& call) {
  const Dense a(call, "the matrix");
  if (a.cols == 0) fail("ERR_EMPTY", "the matrix must have a column");
  double* r = call.out<double>("triangle", a.cols * a.cols).data();
  return [=] {
    const fit::Design design{a.rows, a.cols, a.data.data(), a.cols, false};
    const Buffer<double> frame(design.frame_size(), 0.0);
    const auto fill = [&](size_t begin, size_t count, double* panel) {
      design.fill(frame.data(), begin, count, panel, nullptr);
    };
    const Buffer<double> triangle =
        fit::triangle_of({a.rows, a.cols * a.cols}, a.cols, [&](size_t /*run*/) { return fill; });
    std::copy(triangle.begin(), triangle.end(), r);
  };
}

fit::Formula read_formula(Call& call) {
  fit::Formula formula{call.in<int32_t>("code"),
                       call.in<int32_t>("outputs"),
                       call.in<double>("scalars"),
                       call.size("rows"),
                       {}};
  while (call.remaining() > 1)
    formula.arrays.push_back(call.in<double>("an array", formula.rows).data());
  call.expect(static_cast<double>(formula.rows) * formula.code.size());
  return formula;
}

auto evaluate_formula(Call& call) {
  const fit::Formula formula = read_formula(call);
  if (formula.outputs.empty()) fail("ERR_EMPTY", "the program has no output");
  double* out = call.out<double>("out", formula.rows * formula.outputs.size()).data();
  return [=] { fit::evaluate_formula(formula, out); };
}

auto factor_formula(Call& call) {
  const fit::Formula formula = read_formula(call);
  if (formula.outputs.size() < 2 || formula.arrays.empty())
    fail("ERR_EMPTY", "the program needs an array and two outputs");
  const size_t cols = formula.outputs.size() - 1;
  double* r = call.out<double>("triangle", cols * cols).data();
  return [=] { return fit::factor_formula(formula, r); };
}

const Export kExports[] = {operation<regress>("regress"),
                           operation<regress_generalized>("regressGeneralized"),
                           operation<predict>("regressionPredict"),
                           operation<tall_triangle>("tallTriangle"),
                           operation<evaluate_formula>("evaluateFormula"),
                           operation<factor_formula>("factorFormula")};

}  // namespace
}  // namespace corvec::napi
