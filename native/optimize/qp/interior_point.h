#pragma once

#include <chrono>

#include "optimize/kkt/system.h"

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

// In the problem's units. `lower` and `upper` are the multipliers of the limits on (x, Ax).
struct Solution {
  Vector x;
  Vector lower;
  Vector upper;
  Vector cones;
};

// Relative measures of a point, in the problem's units.
struct Progress {
  double objective = NAN;
  double dual_objective = NAN;
  double primal_residual = INFINITY;
  double dual_residual = INFINITY;
  double gap = INFINITY;

  double worst() const { return std::max({primal_residual, dual_residual, gap}); }
};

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

  enum class Attempt { warm, direct, homogeneous, cautious, none };

  // start.cpp
  bool start();
  void start_warm();
  void move_inside(Vector& v, double margin);

  // solver.cpp
  bool step();
  void direction(double share, const Vector& d, double d_kappa, double tolerance);
  double longest_step();
  void next_attempt();

  // judge.cpp
  void find_residuals();
  Progress measure();
  Status judge();
  Status find_certificate();
  bool has_crossed_limits();

  bool is_homogeneous() const { return attempt_ >= Attempt::homogeneous; }

  Problem problem_;
  Settings settings_;
  Solution warm_;
  Model model_;
  Kkt kkt_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Status status_ = Status::running;
  Attempt attempt_;
  bool needs_start_ = true;
  size_t degree_ = 0;
  Point at_, delta_, best_;
  Progress best_progress_;
  Vector ray_;  // of unboundedness, while the search for a feasible point goes on
  double best_merit_ = INFINITY;
  double first_mu_ = 0;
  size_t idle_steps_ = 0;

  Vector px_, gx_, gz_, work_, correction_;
  Pair residual_, side_, step_, tau_step_;
  double tau_residual_ = 0;
  double curvature_ = 0;  // xᵀPx
  double mu_ = 0;
};

}  // namespace corvec::optimize
