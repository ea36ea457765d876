// The driver of the QP solver:
//
//     presolve -> interior point -> candidate -> postsolve -> check -> result
//                       \-> on a stall, simplex or the homogeneous embedding, and the same check
#pragma once

#include "optimize/qp/check.h"
#include "optimize/qp/interior_point.h"
#include "optimize/qp/presolve.h"

namespace corvec::optimize {

class Solver {
 public:
  // `earlier` may be null.
  Solver(Problem problem, const Settings& settings, std::optional<Solution> warm_start,
         std::shared_ptr<const Analysis> earlier);
  Solver(const Solver&) = delete;

  // Takes up to that many steps. A run of the simplex method is one step.
  Status run(size_t steps);

  // The certificate, or the best point.
  const Solution& solution() const { return best_; }

  // Those of the latest point while it runs, and then those of the best.
  const Residuals& residuals() const { return status_ == Status::running ? latest_ : least_; }
  size_t iterations() const { return iterations_; }
  const KktRecord& record() const { return record_; }

 private:
  Status begin(InteriorPoint::Mode mode);
  bool advance();
  bool is_creeping() const;
  Status iterate(bool is_watched);
  Status examine(bool is_last);
  bool polish();
  Status fall_back();
  Status run_simplex();

  // These take what a method has found for the presolved problem, and check it on the given one.
  Residuals keep(Solution point);
  bool accept_farkas(std::optional<Solution> multipliers);
  void accept_ray(std::optional<Solution> direction);
  Status verdict();

  Problem problem_;
  const Settings settings_;
  const Deadline deadline_;  // with iterations_, the one budget on which every method draws
  size_t iterations_ = 0;
  const Check check_;
  std::optional<Solution> warm_start_;
  KktRecord record_;
  std::optional<Presolve> presolve_;
  std::optional<InteriorPoint> method_;  // empty when it is the turn of the simplex method
  bool has_started_ = false;
  double polish_error_ = 0;  // at which polishing is next tried
  double marked_error_ = 0;  // the last that was clearly below the one before
  size_t marked_iteration_ = 0;
  size_t extra_steps_ = 0;  // taken from an optimum, for the sake of polishing

  // What has been established so far.
  Status status_ = Status::running;
  Solution best_;
  Residuals least_, latest_;
  bool is_feasible_ = false;
  std::optional<Solution> ray_;
};

}  // namespace corvec::optimize
