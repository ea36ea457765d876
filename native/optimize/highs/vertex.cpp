//     simplex -> candidate -> check -> result
//                               \-> the tightest tolerance and no presolve, then the same check
#include "optimize/highs/simplex.h"
#include "optimize/highs/solve.h"
#include "optimize/qp/certificates.h"

namespace corvec::optimize::highs {
namespace {

// The certificate if it passes the check, as it is or without its rounding errors.
std::optional<Solution> checked_certificate(const Problem& problem, const Check& check,
                                            const SimplexResult& found) {
  if (!found.certificate) return {};
  if (found.status == Status::unbounded)
    return check.is_ray(found.certificate->x) ? found.certificate : std::nullopt;
  Solution cleaned = farkas_from(problem, *found.certificate);
  if (check.proves_infeasible(cleaned)) return cleaned;
  return check.proves_infeasible(*found.certificate) ? found.certificate : std::nullopt;
}

Result checked(const Problem& problem, double tolerance, SimplexResult found) {
  const Check check(problem);
  const Residuals residuals = check.measure(found.point);
  Result result{found.status, {found.iterations, 0, residuals}, found.point};
  if (found.status == Status::optimal) {
    if (residuals.error() <= tolerance)
      result.ranges = std::move(found.ranges);
    else
      result.status = Status::numerical_trouble;
  } else if (found.status == Status::infeasible || found.status == Status::unbounded) {
    std::optional<Solution> certificate = checked_certificate(problem, check, found);
    if (certificate && (found.status == Status::infeasible || residuals.is_feasible(tolerance)))
      result.solution = std::move(certificate);
    else
      result.status = Status::numerical_trouble;
  }
  return result;
}

}  // namespace

Result find_vertex(const Problem& problem, const Settings& settings, const Observer& observer,
                   bool wants_ranges) {
  if (std::optional<Solution> crossed = farkas_from_crossed_limits(problem))
    return {Status::infeasible, {}, std::move(crossed)};
  const Deadline deadline(settings.time_limit);
  size_t iterations = 0;
  const auto attempt = [&](SimplexOptions options) {
    options.max_iterations =
        settings.max_iterations - std::min(iterations, settings.max_iterations);
    options.time_limit = deadline.seconds_left();
    options.wants_ranges = wants_ranges;
    options.goes_on = [&](size_t pivots) { return observer({iterations + pivots}); };
    Result result = checked(problem, settings.tolerance, solve_by_simplex(problem, options));
    result.progress.iterations = iterations += result.progress.iterations;
    return result;
  };
  Result first = attempt({});
  if (first.status != Status::numerical_trouble) return first;
  return attempt({.tolerance = 0, .presolves = false});
}

}  // namespace corvec::optimize::highs
