#include "optimize/highs/simplex.h"

namespace corvec::optimize::highs {
namespace {

using Outcome = Model::Outcome;

Status status_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::optimal:
      return Status::optimal;
    case Outcome::infeasible:
      return Status::infeasible;
    case Outcome::unbounded:
      return Status::unbounded;
    case Outcome::time_limit:
      return Status::time_limit;
    case Outcome::iteration_limit:
      return Status::iteration_limit;
    case Outcome::interrupted:
      return Status::running;
    default:
      return Status::numerical_trouble;
  }
}

// HiGHS has no basis, and so no certificate, for a problem whose A is zero. Each variable then goes
// to the bound that its cost prefers.
SimplexResult solve_without_matrix(const Problem& problem) {
  const size_t n = problem.c.size(), count = problem.lower.size();
  const Solution zero = Solution::zero(n, count);
  SimplexResult result{Status::optimal, zero};
  for (size_t t = n; t < count; ++t) {
    if (problem.lower[t] <= 0 && problem.upper[t] >= 0) continue;
    result = {Status::infeasible, zero, zero};
    (problem.lower[t] > 0 ? result.certificate->lower : result.certificate->upper)[t] = 1;
    return result;
  }
  for (size_t j = 0; j < n; ++j) {
    const double cost = problem.c[j], lower = problem.lower[j], upper = problem.upper[j];
    const bool is_at_lower = cost != 0 ? cost > 0 : std::isfinite(lower);
    const double bound = is_at_lower ? lower : upper;
    result.point.x[j] = std::isfinite(bound) ? bound : std::clamp(0.0, lower, upper);
    if (std::isfinite(bound)) {
      (is_at_lower ? result.point.lower : result.point.upper)[j] = std::abs(cost);
    } else if (cost != 0 && !result.certificate) {
      result.status = Status::unbounded;
      result.certificate.emplace(zero).x[j] = is_at_lower ? -1 : 1;
    }
  }
  Ranges& ranges = result.ranges.emplace(n, count - n);
  for (size_t j = 0; j < n; ++j) ranges.set_nonbasic_cost(problem, result.point, j);
  for (size_t i = 0; i < count - n; ++i) ranges.set_basic_limit(problem, i, 0);
  return result;
}

SimplexResult run_simplex(const Problem& problem, const SimplexOptions& options) {
  const auto goes_on = [&](const SearchState& state) {
    return !options.goes_on || options.goes_on(state.iterations);
  };
  Model model(problem, {}, {goes_on});
  model.set("solver", "simplex");
  model.set("presolve", options.presolves ? "on" : "off");
  model.set("simplex_iteration_limit",
            static_cast<Int>(std::min<size_t>(options.max_iterations, INT32_MAX)));
  model.set("time_limit", options.time_limit);
  for (const char* option : {"primal_feasibility_tolerance", "dual_feasibility_tolerance"})
    model.set(option, std::max(options.tolerance, 1e-10));

  const Status status = status_of(model.run());
  SimplexResult result{status, model.point()};
  // A basic variable can miss its bound by a rounding error.
  for (size_t j = 0; j < problem.c.size(); ++j)
    result.point.x[j] = std::clamp(result.point.x[j], problem.lower[j], problem.upper[j]);
  result.iterations = model.simplex_iterations();
  if (status == Status::optimal && options.wants_ranges) result.ranges = model.ranges(result.point);
  if (status == Status::infeasible || status == Status::numerical_trouble)
    result.certificate = model.farkas_certificate();
  if (status == Status::unbounded) result.certificate = model.ray();
  // HiGHS doubts some Farkas certificates that the check accepts.
  if (status == Status::numerical_trouble && result.certificate) result.status = Status::infeasible;
  return result;
}

}  // namespace

SimplexResult solve_by_simplex(const Problem& problem, const SimplexOptions& options) {
  if (problem.a.nonzeros() == 0) return solve_without_matrix(problem);
  const auto started = std::chrono::steady_clock::now();
  SimplexResult first = run_simplex(problem, options);
  const bool needs_proof = first.status == Status::infeasible ||
                           first.status == Status::unbounded ||
                           first.status == Status::numerical_trouble;
  if (!needs_proof || first.certificate) return first;

  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
  SimplexOptions rest = options;
  rest.presolves = false;
  rest.time_limit = std::max(0.0, options.time_limit - spent.count());
  rest.max_iterations -= std::min(first.iterations, options.max_iterations);
  if (options.presolves) {
    // HiGHS cannot take a certificate back through its presolve.
    SimplexResult second = solve_by_simplex(problem, rest);
    second.iterations += first.iterations;
    return second;
  }
  if (first.status == Status::infeasible) {
    // Nor has it one if the dual is infeasible too, which cannot happen without a cost.
    Problem constraints = problem;
    std::ranges::fill(constraints.c, 0.0);
    first.certificate = run_simplex(constraints, rest).certificate;
  }
  return first;
}

}  // namespace corvec::optimize::highs
