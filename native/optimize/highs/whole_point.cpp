#include "optimize/highs/whole_point.h"

#include "optimize/qp/check.h"

namespace corvec::optimize::highs {
namespace {

// The rounding error of a row's sum, as a fraction of its terms.
constexpr double kRounding = 1e-15;
// A row of integer variables may have coefficients that were rounded, such as 0.333333333. It can
// be violated by this fraction of its smallest one, or of 1 if that is less, so never by a unit.
constexpr double kMaxFractionOfStep = 1e-6;

struct RowParts {
  Sum whole;
  double smallest = 1;  // among 1 and the coefficients of the integer variables
  size_t count = 0;
  bool is_mixed = false;
};

}  // namespace

Vector rounded(const Problem& problem, Indices is_integer, Vector x) {
  for (size_t j = 0; j < x.size(); ++j) {
    const double value = is_integer[j] != 0 ? std::round(x[j]) : x[j];
    x[j] = std::clamp(value, problem.lower[j], problem.upper[j]) + 0.0;
  }
  return x;
}

std::optional<Problem> with_integers_fixed(const Problem& problem, Indices is_integer,
                                           const Vector& x, double tolerance) {
  const size_t n = x.size(), m = problem.a.rows;
  Problem rest{problem.q, problem.c, problem.offset, {m, n}, problem.lower, problem.upper};
  for (size_t j = 0; j < n; ++j) {
    if (is_integer[j] == 0) continue;
    rest.offset += std::exchange(rest.c[j], 0) * x[j];
    rest.lower[j] = rest.upper[j] = 0;
  }

  std::vector<RowParts> rows(m);
  sparse::Triplets kept;
  problem.a.for_each([&](Index i, Index j, double value) {
    RowParts& row = rows[i];
    if (is_integer[j] != 0) {
      row.whole.add(value * x[j]);
      row.count += x[j] != 0 ? 1 : 0;
      row.smallest = std::min(row.smallest, std::abs(value));
    } else {
      row.is_mixed = true;
      kept.i.push_back(i), kept.j.push_back(j), kept.values.push_back(value);
    }
  });
  rest.a = sparse::assemble(m, n, kept.i, kept.j, kept.values);

  for (size_t i = 0; i < m; ++i) {
    const auto& [whole, smallest, count, is_mixed] = rows[i];
    double noise = kRounding * std::sqrt(static_cast<double>(count)) * whole.terms;
    if (!is_mixed)
      noise = std::max(noise, std::min(tolerance * whole.terms, kMaxFractionOfStep * smallest));
    double &lower = rest.lower[n + i], &upper = rest.upper[n + i];
    for (double* limit : {&lower, &upper}) {
      *limit -= whole.value;
      if (std::abs(*limit) <= noise) *limit = 0;
    }
    if (is_mixed) continue;
    if (!(lower <= 0 && upper >= 0)) return {};
    lower = -INFINITY, upper = INFINITY;
  }
  return rest;
}

double primal_residual(const Problem& problem, const Vector& x) {
  Solution point = Solution::zero(x.size(), problem.lower.size());
  point.x = x;
  return Check(problem).measure(point).primal;
}

}  // namespace corvec::optimize::highs
