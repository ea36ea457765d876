// Integer programs, by HiGHS's branch-and-cut method.
//
//     drop far limits -> reduce big Ms -> search -> round, solve for the rest -> check -> result
//                       a stricter search, then one with the far limits; the same check <-/
//
// The check covers the point, and its distance from the bound. The bound itself, and a verdict of
// infeasibility that the linear relaxation does not prove, are HiGHS's word.
#include "optimize/highs/big_m.h"
#include "optimize/highs/model.h"
#include "optimize/highs/solve.h"
#include "optimize/highs/whole_point.h"

namespace corvec::optimize::highs {
namespace {

using Outcome = Model::Outcome;

struct Precision {
  double tolerance;  // how far from whole a variable may be, and how far a scaled row violated
  double epsilon;    // what HiGHS takes for a rounding error
  double max_ratio;  // the biggest M for which its bounds can be relied on
};

// HiGHS's defaults, and the least values that it takes.
constexpr Precision kUsual{1e-6, 1e-9, 1e7}, kStrict{1e-10, 1e-12, 1e10};
// HiGHS's objectives are as inexact as its points, so the gap may be larger by this fraction.
constexpr double kGapResolution = 1e-6;
// A point with a larger residual is improved by solving for its continuous variables again.
constexpr double kCleanResidual = 1e-13;
// That solve may take so long after the time limit, as the point might be lost without it.
constexpr double kGraceSeconds = 1;
// A bound of an integer variable that is this close to a whole number was meant to be whole.
constexpr double kBoundRounding = 1e-9;
// A limit is far beyond this multiple of its variable's size, or of its row's largest term.
constexpr double kFarRatio = 1e8;

Problem with_whole_bounds(Problem problem, Indices is_integer) {
  for (size_t j = 0; j < is_integer.size(); ++j) {
    if (is_integer[j] == 0) continue;
    problem.lower[j] = std::ceil(problem.lower[j] - kBoundRounding);
    problem.upper[j] = std::floor(problem.upper[j] + kBoundRounding);
  }
  return problem;
}

// Drops the bounds and row limits that are far from 0 and from their other side. Empty if there are
// none.
std::optional<Problem> without_far_limits(const Problem& problem, Indices is_integer) {
  const size_t n = is_integer.size();
  Vector sizes = find_scaling(problem, is_integer).sizes;
  std::ranges::fill(std::span(sizes).subspan(n), 0.0);
  problem.a.for_each([&](Index i, Index j, double value) {
    sizes[n + i] = std::max(sizes[n + i], std::abs(value) * sizes[j]);
  });
  std::optional<Problem> out;
  for (size_t t = 0; t < sizes.size(); ++t) {
    const auto is_far = [&](double limit, double other) {
      return sizes[t] > 0 && limit < INFINITY &&
             limit - std::max(other, 0.0) > kFarRatio * sizes[t];
    };
    const double lower = problem.lower[t], upper = problem.upper[t];
    if (is_far(-lower, -upper)) (out ? *out : out.emplace(problem)).lower[t] = -INFINITY;
    if (is_far(upper, lower)) (out ? *out : out.emplace(problem)).upper[t] = INFINITY;
  }
  return out;
}

Problem without_cost(Problem problem) {
  std::ranges::fill(problem.c, 0.0);
  return problem;
}

bool is_stopped(Status status) {
  return status != Status::optimal && status != Status::infeasible &&
         status != Status::numerical_trouble;
}

Sum cost_of(const Problem& problem, const Vector& x) {
  Sum cost;
  for (size_t j = 0; j < x.size(); ++j) cost.add(problem.c[j] * x[j]);
  return cost;
}

class Search {
 public:
  Search(const Problem& given, Indices is_integer, const Settings& settings, double gap,
         const Observer& observer)
      : given_(given),
        problem_(without_negligible_entries(with_whole_bounds(given, is_integer), is_integer)),
        is_integer_(is_integer),
        settings_(settings),
        gap_(gap),
        observer_(observer),
        deadline_(settings.time_limit) {}

  Result run() {
    const bool has_room = std::ranges::equal(problem_.lower, problem_.upper, std::less_equal{});
    Status status = has_room ? optimize() : Status::infeasible;
    if (status == Status::infeasible) {
      Result relaxed = relaxation(without_cost(given_));
      if (relaxed.status == Status::infeasible) certificate_ = std::move(relaxed.solution);
      if (!certificate_ && !is_trusted_) status = Status::numerical_trouble;
    }
    Result result{status, progress(best_objective_), std::move(certificate_)};
    if (best_ && status != Status::unbounded) {
      result.progress.residuals.primal = primal_residual(given_, *best_);
      result.solution = Solution::zero(best_->size(), given_.lower.size());
      result.solution->x = std::move(*best_);
    }
    return result;
  }

 private:
  // Only a search for the optimum gives a bound.
  enum class Goal { optimum, any_point, root_point };

  // A far limit, such as 2³¹ − 1 or 1e15, nearly always stands for none. It makes HiGHS cut off
  // optima, or loop for ever. An optimum without the far limits is optimal if it meets them.
  Status optimize() {
    if (const std::optional<Problem> open = without_far_limits(problem_, is_integer_)) {
      const Status status = reduce_and_search(*open);
      if (status != Status::numerical_trouble) return status;
      is_trusted_ = true;
    }
    return reduce_and_search(problem_);
  }

  Status reduce_and_search(const Problem& problem) {
    const BigM big_m(problem, is_integer_);
    if (big_m.ratio(problem) <= BigM::kMinRatio) return search(problem, false);
    Problem tight = big_m.tightened(INFINITY);
    if (big_m.ratio(tight) > BigM::kMinRatio) {
      // The objective of any good point bounds the variables that the constraints do not.
      const Status status = attempt(big_m.restricted(), Goal::root_point, kUsual);
      if (is_stopped(status)) return status;
      tight = big_m.tightened(best_objective_);
    }
    is_trusted_ = big_m.ratio(tight) <= kStrict.max_ratio;
    const Status status = search(tight, big_m.ratio(tight) > kUsual.max_ratio);
    return status == Status::optimal && !is_trusted_ ? Status::numerical_trouble : status;
  }

  Status search(const Problem& problem, bool is_strict) {
    const Status status = attempt(problem, Goal::optimum, is_strict ? kStrict : kUsual);
    return status == Status::numerical_trouble && !is_strict ? search(problem, true) : status;
  }

  Status attempt(const Problem& problem, Goal goal, const Precision& precision) {
    const Outcome outcome = branch_and_cut(problem, goal, precision);
    // The latest point is the best, but an earlier one may be all that passes.
    while (!found_.empty() && !consider(found_.back())) found_.pop_back();
    found_.clear();
    switch (outcome) {
      case Outcome::optimal:
        if (best_ && (goal != Goal::optimum || is_gap_closed())) return Status::optimal;
        break;
      case Outcome::infeasible:
        if (!best_) return Status::infeasible;
        break;
      case Outcome::unbounded:
      case Outcome::unbounded_or_infeasible:
        if (goal == Goal::optimum) return settle_unbounded(problem, precision);
        break;
      case Outcome::time_limit:
        return Status::time_limit;
      case Outcome::interrupted:
        if (stop_ != Status::bound_reached || has_reached_bound(best_objective_)) return stop_;
        break;
      default:
        break;
    }
    state_.bound = -INFINITY;
    return Status::numerical_trouble;
  }

  Outcome branch_and_cut(const Problem& problem, Goal goal, const Precision& precision) {
    const SearchState before = state_;
    double claimed = best_objective_;
    const auto count = [&](const SearchState& now) {
      state_ = {before.nodes + now.nodes, before.iterations + now.iterations,
                goal == Goal::optimum && is_trusted_ ? now.bound : -INFINITY};
    };
    const auto on_point = [&](Vector x) {
      x = rounded(problem_, is_integer_, std::move(x));
      claimed = std::min(claimed, cost_of(problem_, x).value + problem_.offset);
      if (found_.size() == kMaxPoints) found_.erase(found_.begin());
      found_.push_back(std::move(x));
    };
    const auto goes_on = [&](const SearchState& now) {
      count(now);
      stop_ = Status::running;
      if (state_.iterations >= settings_.max_iterations) stop_ = Status::iteration_limit;
      if (has_reached_bound(claimed)) stop_ = Status::bound_reached;
      return stop_ == Status::running && observer_(progress(claimed));
    };
    Model model(problem, is_integer_, {goes_on, on_point});
    model.set("mip_feasibility_tolerance", precision.tolerance);
    model.set("small_matrix_value", precision.epsilon);
    model.set("mip_rel_gap", gap_);
    model.set("mip_abs_gap", 0.0);
    if (goal == Goal::root_point) model.set("mip_max_nodes", 1);
    model.set("time_limit", deadline_.seconds_left());
    const Outcome outcome = model.run();
    count(model.search_state());
    if (model.has_feasible_point()) on_point(model.point().x);
    if (outcome == Outcome::infeasible && goal != Goal::root_point &&
        model.smallest_entry() <= precision.epsilon)
      is_trusted_ = false;
    objective_size_ = model.scaling().objective_size;
    return outcome;
  }

  // Checks a rounded point, keeps it if it is the best, and returns whether it has passed.
  bool consider(Vector x) {
    const std::optional<Problem> rest =
        with_integers_fixed(problem_, is_integer_, x, settings_.tolerance);
    if (!rest) return false;
    Vector others = x;
    for (size_t j = 0; j < x.size(); ++j) others[j] = is_integer_[j] != 0 ? 0 : x[j];
    double residual = primal_residual(*rest, others);
    if (residual > kCleanResidual) {
      const Result solved =
          solve_linear(*rest, kGraceSeconds, [](const Progress&) { return true; });
      if (solved.status == Status::optimal)
        others = solved.solution->x, residual = solved.progress.residuals.primal;
    }
    if (!(residual <= settings_.tolerance)) return false;
    for (size_t j = 0; j < x.size(); ++j) x[j] = is_integer_[j] != 0 ? x[j] : others[j];
    const double objective = cost_of(problem_, x).value + problem_.offset;
    if (objective < best_objective_) best_objective_ = objective, best_ = std::move(x);
    return true;
  }

  // With rational data, a ray of the relaxation and one whole point prove it (Meyer, 1974).
  Status settle_unbounded(const Problem& problem, const Precision& precision) {
    state_.bound = -INFINITY;
    Result relaxed = relaxation(problem_);
    if (relaxed.status == Status::optimal) return Status::numerical_trouble;
    if (relaxed.status != Status::unbounded) return relaxed.status;
    const Status feasibility =
        best_ ? Status::optimal : attempt(without_cost(problem), Goal::any_point, precision);
    if (feasibility != Status::optimal) return feasibility;
    certificate_ = std::move(relaxed.solution);
    return Status::unbounded;
  }

  Result relaxation(const Problem& problem) {
    return solve_linear(problem, 0,
                        [&](const Progress&) { return observer_(progress(best_objective_)); });
  }

  Result solve_linear(const Problem& problem, double grace, const Observer& observer) const {
    Settings settings = settings_;
    settings.max_iterations = SIZE_MAX;
    settings.time_limit = deadline_.seconds_left() + grace;
    return find_vertex(problem, settings, observer, false);
  }

  bool is_gap_closed() const {
    const double resolution = kGapResolution * (cost_of(problem_, *best_).terms + objective_size_);
    return best_objective_ - state_.bound <= gap_ * std::abs(best_objective_) + resolution;
  }

  bool has_reached_bound(double objective) const {
    return objective <= settings_.lower_bound || state_.bound >= settings_.upper_bound;
  }

  Progress progress(double objective) const {
    Progress out{state_.iterations, state_.nodes};
    Residuals& r = out.residuals;
    r.objective = objective;
    r.dual_objective = std::min(state_.bound, objective);
    r.primal = r.dual = NAN;
    const double distance = objective - r.dual_objective;
    if (std::isfinite(distance)) r.gap = distance > 0 ? distance / std::abs(objective) : 0;
    return out;
  }

  static constexpr size_t kMaxPoints = 4;

  const Problem& given_;
  const Problem problem_;
  const Indices is_integer_;
  const Settings& settings_;
  const double gap_;
  const Observer& observer_;
  const Deadline deadline_;

  SearchState state_;
  Status stop_ = Status::running;  // why the search was interrupted
  bool is_trusted_ = true;         // whether the coefficients are within what HiGHS resolves
  double objective_size_ = 1;

  std::vector<Vector> found_;  // HiGHS's latest points, not yet checked
  std::optional<Vector> best_;
  double best_objective_ = INFINITY;
  std::optional<Solution> certificate_;
};

}  // namespace

Result find_whole_point(const Problem& problem, Indices is_integer, const Settings& settings,
                        double gap, const Observer& observer) {
  return Search(problem, is_integer, settings, gap, observer).run();
}

}  // namespace corvec::optimize::highs
