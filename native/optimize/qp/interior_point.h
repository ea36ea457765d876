#pragma once

#include <chrono>
#include <optional>

#include "optimize/kkt/system.h"
#include "optimize/qp/presolve.h"

namespace corvec::optimize {

// In the order of STATUSES in lib/optimize/qp/result.ts.
enum class Status {
  running,
  optimal,
  infeasible,
  unbounded,
  bound_reached,
  iteration_limit,
  time_limit,
  numerical_trouble
};

struct Settings {
  double tolerance;
  size_t max_iterations;
  double time_limit;
  double lower_bound;  // stops at a feasible point whose objective is this low
  double upper_bound;  // stops at a dual feasible point whose objective is this high
  Storage storage;
};

// Relative measures of a point, in the problem's units.
struct Progress {
  double objective = NAN;
  double dual_objective = NAN;
  double primal_residual = INFINITY;
  double dual_residual = INFINITY;
  double gap = INFINITY;
  double neglect = 0;  // the largest share of a variable's own cost that no multiplier balances

  double worst() const { return std::max({primal_residual, dual_residual, gap}); }
};

// Beside a huge cost a small one passes any test by norm, though it may fall without limit.
constexpr double kMostNeglect = 1e-3;

// Mehrotra's predictor-corrector method. It first follows the central path directly, which is the
// quickest way to an optimum. If that stalls, it starts again in the homogeneous embedding, where
// τ → 0 leaves a certificate that there is no optimum.
class Solver {
 public:
  // `warm` may be empty. `earlier` may be null.
  Solver(Problem problem, const Settings& settings, Solution warm,
         std::shared_ptr<const Analysis> earlier);

  // Takes up to that many steps.
  Status run(size_t steps);

  // The best point, or the certificate.
  Solution solution() const;

  Progress progress;
  size_t iterations = 0;
  const Kkt& kkt() const { return kkt_; }

 private:
  struct Point {
    Vector x, s, z;
    double tau = 1;
    double kappa = 0;
  };

  // Each follows when the one before has stalled. The search for any feasible point leaves out the
  // linear cost, which can hold back a certificate. Then the best point so far sets the units.
  enum class Attempt { warm, direct, homogeneous, feasibility, rescaled, cautious, none };

  // starting_point.cpp
  bool start();
  void start_warm();
  void move_inside(Vector& v, double margin);

  // interior_point.cpp
  bool set_scalings();
  bool retreat();
  bool step();
  void direction(double share, const Vector& d, double d_kappa, double tolerance);
  Lengths longest_steps();
  void recenter(double target, Lengths& lengths);
  void next_attempt();
  bool rescale();

  // stopping.cpp
  void find_residuals();
  double neglect(double largest_term) const;
  Progress measure();
  Status judge();
  Status find_certificate();
  bool has_crossed_limits();
  bool keeps_limits() const;
  bool is_nearly_solved(double worst) const;
  Solution reduced_solution() const;

  // polish.cpp
  void polish();
  bool try_polish();
  bool polish_early();
  bool solve_on_active(const Point& inner, Buffer<uint8_t>& is_active);

  bool is_homogeneous() const { return attempt_ >= Attempt::homogeneous; }

  Problem problem_;
  Settings settings_;
  Solution warm_;
  std::optional<Presolve> presolve_;  // a warm start is for the problem as given
  std::optional<Solution> refutation_;
  Model model_;
  Kkt kkt_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Status status_ = Status::running;
  Attempt attempt_;
  bool needs_start_ = true;
  bool may_polish_early_ = true;
  size_t degree_ = 0;
  Point at_, before_, delta_, spare_, best_;
  Progress best_progress_;
  Vector cost_;  // while model_ is without it
  Vector ray_;   // of unboundedness, while the search for a feasible point goes on
  double best_merit_ = INFINITY;
  double first_mu_ = 0;
  size_t idle_steps_ = 0;
  double marked_worst_ = INFINITY;  // at the last fair gain in accuracy
  size_t marked_iteration_ = 0;

  Vector px_, gx_, gz_, work_, correction_;
  Pair residual_, side_, step_, tau_step_;
  double tau_residual_ = 0;
  double curvature_ = 0;  // xᵀPx
  double mu_ = 0;
};

}  // namespace corvec::optimize
