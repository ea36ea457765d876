// A primal-dual interior-point method: Mehrotra's predictor-corrector (1992), with Nesterov and
// Todd's scaling (1997) and one of Gondzio's centrality correctors (1996). It only iterates. What
// its points are worth is for the check to say.
#pragma once

#include <optional>

#include "optimize/kkt/system.h"

namespace corvec::optimize {

class InteriorPoint {
 public:
  enum class Mode {
    // Follows the central path from an infeasible start, which is the quickest way to an optimum.
    direct,
    // The homogeneous embedding, in the form for quadratic costs of Goulart and Chen's Clarabel
    // (2024). If there is no optimum, τ tends to 0 and the iterate to a certificate.
    embedding,
    // The embedding without the linear cost, which finds a feasible point or a Farkas certificate.
    feasibility
  };

  // Keeps references to the problem and the record.
  InteriorPoint(const Problem& problem, Mode mode, Storage storage, KktRecord& record);

  // starting_point.cpp. `start` and `step` return false if they fail.
  bool start();
  void start_from(const Solution& point);

  // interior_point.cpp
  bool step();
  bool has_stalled() const;

  // Whether the iterate could be an optimum with that error, or a certificate.
  bool is_near_end(double error) const;

  Solution point() const { return form_.unscaled(current_, SolutionKind::point); }

  // If there is no optimum, the iterate diverges along a Farkas certificate or a ray.
  bool may_hold_certificate() const { return idle_steps_ > 0 || current_.tau < current_.kappa; }
  std::optional<Solution> farkas_estimate();
  std::optional<Solution> ray_estimate();

  // polish.cpp. `polished` gives the point at which the active limits hold exactly, and corrects
  // the guess. It leaves the iterate as it is.
  bool can_polish() const { return degree_ > 0 && form_.cones.empty(); }
  double first_polish_error() const {
    return is_curved_ ? Settings::kCurvedPolish : Settings::kEarlyPolish;
  }
  Buffer<uint8_t> guess_active_set() const;
  std::optional<Solution> polished(Buffer<uint8_t>& is_active);

  Mode mode() const { return mode_; }

 private:
  bool is_homogeneous() const { return mode_ != Mode::direct; }
  void shift_into_cones(Vector& v);
  bool set_scalings(const Iterate& iterate);
  bool backtrack();
  void update_residuals();
  void record_progress();
  void solve_tau_column();
  void find_direction(double fraction, const Vector& d, double d_kappa, double accuracy);
  StepLengths longest_steps(bool is_predictor = false);
  double centering(StepLengths predictor) const;
  StepLengths correct(StepLengths predictor);
  StepLengths correct_centrality(double target, StepLengths lengths);
  bool move(StepLengths lengths, double predicted);

  Mode mode_;
  StandardForm form_;
  KktSystem kkt_;
  bool is_curved_ = true;  // whether the cost is quadratic in every variable
  size_t degree_ = 0;      // of the cones together
  Iterate current_, previous_, delta_, saved_delta_;

  // At the current iterate: Px + Gᵀz + qτ and Gx + s − hτ, the embedding's third residual
  // qᵀx + hᵀz + xᵀPx/τ + κ, and the mean complementarity.
  KktVector residual_;
  double tau_residual_ = 0;
  double mu_ = 0;

  double first_mu_ = 0;
  double best_merit_ = INFINITY;
  size_t idle_steps_ = 0;

  Vector px_, work_, correction_;
  KktVector rhs_, solved_, tau_column_;
};

}  // namespace corvec::optimize
