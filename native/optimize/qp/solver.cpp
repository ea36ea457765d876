#include "optimize/qp/solver.h"

#include "optimize/highs/simplex.h"
#include "optimize/qp/certificates.h"
#include "runtime/jobs.h"

namespace corvec::optimize {

using Mode = InteriorPoint::Mode;

Solver::Solver(Problem problem, const Settings& settings, std::optional<Solution> warm_start,
               std::shared_ptr<const Analysis> earlier)
    : problem_(std::move(problem)),
      settings_(settings),
      deadline_(settings.time_limit),
      check_(problem_),
      warm_start_(std::move(warm_start)),
      record_{std::move(earlier)} {
  const std::optional<Solution> farkas = farkas_from_crossed_limits(problem_);
  best_ = farkas ? *farkas : Solution::zero(problem_.c.size(), problem_.lower.size());
  status_ = farkas ? Status::infeasible : begin(Mode::direct);
}

Status Solver::run(size_t steps) {
  for (const size_t end = iterations() + steps; status_ == Status::running && iterations() < end;) {
    jobs::stop_if_cancelled();
    status_ = method_ ? iterate(steps == 1) : run_simplex();
  }
  // The garbage collector may keep a solver for long, so all but the result is freed now.
  if (status_ != Status::running) method_.reset(), presolve_.reset(), problem_ = {};
  return status_;
}

// A warm start needs all its variables. A fallback does without the reductions too, as their
// rounding may be what has kept the first method's points from passing the check.
Status Solver::begin(Mode mode) {
  presolve_.emplace(problem_, !warm_start_ && mode != Mode::embedding);
  method_.emplace(presolve_->reduced(), mode, settings_.storage, record_);
  has_started_ = false;
  marked_error_ = INFINITY;
  polish_error_ = method_->first_polish_error();
  return Status::running;
}

bool Solver::advance() {
  if (has_started_) return ++iterations_, method_->step();
  if (!warm_start_) return has_started_ = method_->start();
  method_->start_from(*std::exchange(warm_start_, {}));
  return has_started_ = true;
}

bool Solver::is_creeping() const {
  const size_t patience = method_->mode() == Mode::direct ? Settings::kMaxCreepingSteps
                                                          : Settings::kMaxCreepingEmbeddingSteps;
  return iterations_ >= Settings::kSlowSteps && iterations_ > marked_iteration_ + patience &&
         marked_error_ <= Settings::kShortfall * settings_.tolerance &&
         std::ranges::count(problem_.cones, ConeBlock::Kind::semidefinite, &ConeBlock::kind) > 0;
}

Status Solver::iterate(bool is_watched) {
  const bool has_stalled = !advance() || method_->has_stalled() || is_creeping();
  Status limit = iterations_ < settings_.max_iterations ? Status::running : Status::iteration_limit;
  if (deadline_.seconds_left() == 0) limit = Status::time_limit;
  const bool is_last = has_stalled || limit != Status::running;
  // A check costs a good part of a step, so points that cannot pass it are skipped.
  const bool needs_check = is_last || is_watched ||
                           method_->is_near_end(std::max(polish_error_, settings_.tolerance)) ||
                           settings_.lower_bound > -INFINITY || settings_.upper_bound < INFINITY;
  Status status = has_started_ && needs_check ? examine(is_last) : Status::running;
  if (status == Status::running) status = limit;
  // A ray leaves only the question of feasibility, and a feasible point answers that.
  const bool is_done = method_->mode() == Mode::feasibility ? is_feasible_ : ray_.has_value();
  return status == Status::running && (has_stalled || is_done) ? fall_back() : status;
}

// What the method's current iterate proves.
Status Solver::examine(bool is_last) {
  const double tolerance = settings_.tolerance;
  latest_ = keep(method_->point());
  if (latest_.error() < Settings::kProgress * marked_error_)
    marked_error_ = latest_.error(), marked_iteration_ = iterations_;
  if (method_->may_hold_certificate()) {
    if (!is_feasible_ && accept_farkas(method_->farkas_estimate())) return Status::infeasible;
    if (!ray_) accept_ray(method_->ray_estimate());
  }
  if (latest_.error() <= std::max(polish_error_, tolerance) && method_->can_polish() && !polish()) {
    polish_error_ = Settings::kPolishGain * latest_.error();
    if (!is_last && latest_.error() <= tolerance && ++extra_steps_ <= Settings::kMaxPolishSteps)
      return Status::running;
  }

  const bool is_low = latest_.primal <= tolerance && latest_.objective <= settings_.lower_bound;
  const bool is_high = latest_.dual <= tolerance && latest_.dual_objective >= settings_.upper_bound;
  if (ray_ || least_.error() <= tolerance || !(is_low || is_high)) return verdict();
  least_ = {};
  keep(method_->point());
  return Status::bound_reached;
}

// Returns whether it has found an optimum.
bool Solver::polish() {
  Buffer<uint8_t> is_active = method_->guess_active_set();
  for (int guess = 0; guess < 2; ++guess) {
    std::optional<Solution> point = method_->polished(is_active);
    const double error = point ? keep(std::move(*point)).error() : INFINITY;
    if (error <= settings_.tolerance) return true;
    if (error > Settings::kNearlyPolished * method_->first_polish_error()) break;
  }
  return false;
}

// The one place that chooses another method: simplex for an LP, and otherwise the embedding. A ray
// proves nothing unless some point is feasible, and it can hide that none is. Without cones, that
// question is an LP too. Where HiGHS is missing, the embedding takes the place of simplex.
Status Solver::fall_back() {
  const Mode mode = method_->mode();
  const bool needs_embedding = mode == Mode::direct && !ray_;
  const bool is_lp = problem_.q.nonzeros() == 0 || (!needs_embedding && !is_feasible_);
  if (is_lp && problem_.cones.empty() && highs::is_available())
    return method_.reset(), Status::running;
  if (needs_embedding) return begin(Mode::embedding);
  if (mode != Mode::feasibility && !is_feasible_) return begin(Mode::feasibility);
  return Status::numerical_trouble;
}

Status Solver::run_simplex() {
  ++iterations_;
  Problem lp = presolve_.emplace(problem_, false).reduced();
  if (ray_ || lp.q.nonzeros() > 0) std::ranges::fill(lp.c, 0.0);
  highs::SimplexResult found = highs::solve_by_simplex(
      lp, {.time_limit = deadline_.seconds_left(), .presolves = is_feasible_});
  keep(std::move(found.point));
  if (found.status == Status::infeasible && accept_farkas(found.certificate)) return found.status;
  if (found.status == Status::unbounded) accept_ray(found.certificate);
  if (const Status status = verdict(); status != Status::running) return status;
  return found.status == Status::time_limit ? found.status : Status::numerical_trouble;
}

// Of several optima it keeps the last, which is the polished one.
Residuals Solver::keep(Solution point) {
  point = presolve_->restore(std::move(point), SolutionKind::point);
  const Residuals residuals = check_.measure(point);
  is_feasible_ = is_feasible_ || residuals.is_feasible(settings_.tolerance);
  if (residuals.error() <= std::max(settings_.tolerance, least_.error()))
    best_ = std::move(point), least_ = residuals;
  return residuals;
}

// The bounds' multipliers are set before the postsolve, which turns some into those of rows, and
// again after it, for the entries of A that the presolve has dropped.
bool Solver::accept_farkas(std::optional<Solution> multipliers) {
  if (!multipliers) return false;
  Solution y = farkas_from(presolve_->reduced(), std::move(*multipliers));
  y = farkas_from(problem_, presolve_->restore(std::move(y), SolutionKind::farkas));
  if (!check_.proves_infeasible(y)) return false;
  best_ = std::move(y);
  return true;
}

void Solver::accept_ray(std::optional<Solution> direction) {
  if (direction) direction = presolve_->restore(std::move(*direction), SolutionKind::ray);
  if (direction && check_.is_ray(direction->x)) ray_ = std::move(direction);
}

Status Solver::verdict() {
  if (ray_ && is_feasible_) return best_ = *ray_, Status::unbounded;
  return !ray_ && least_.error() <= settings_.tolerance ? Status::optimal : Status::running;
}

}  // namespace corvec::optimize
