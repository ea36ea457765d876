#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>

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

// How the KKT system is factored.
enum class Storage { automatic, dense, sparse };

// The user's options, and the fixed tolerances of the check and the method.
struct Settings {
  double tolerance = 1e-8;  // for the relative residuals and the relative gap
  std::size_t max_iterations = 300;
  double time_limit = INFINITY;
  double lower_bound = -INFINITY;  // stops at a feasible point whose objective is this low
  double upper_bound = INFINITY;   // stops at a dual feasible point whose objective is this high
  Storage storage = Storage::automatic;

  // --- The termination check (check.h)

  // Terms that cancel count with these weights in the scales of the dual residual and of the gap.
  // At the default tolerance that forgives 1e-12 and 1e-14 of them, which is their rounding error.
  // With their full size, a point would pass that is far from optimal in an ill-conditioned fit.
  static constexpr double kResidualCancellation = 1e-4;
  static constexpr double kGapCancellation = 1e-6;
  // The rounding error of a sum, as a fraction of its terms, and the most of the objective that
  // such errors may excuse in the gap.
  static constexpr double kRounding = 1e-15;
  static constexpr double kMaxGapRounding = 1e-6;
  // If a variable moves by the size of x, its dual residual may change the objective by this many
  // tolerances. Without curvature, it may be kMaxCostRatio tolerances of the smallest cost.
  static constexpr double kDualEffect = 10;
  static constexpr double kMaxCostRatio = 1e5;
  // As fractions of their terms, a certificate's equations must hold to the first, and its
  // inequality by the second. The equations' errors must also be at most the third fraction of that
  // margin, or a solution whose terms cancel a little would be enough to reverse it.
  static constexpr double kCertificateTolerance = 1e-9;
  static constexpr double kMinCertificateMargin = 1e-11;
  static constexpr double kCertificateErrors = 1e-5;
  // A ray proves unboundedness only with a point that violates no limit by more than this fraction
  // of the limit. The terms of its row are no measure, as they grow along the ray.
  static constexpr double kMaxLimitViolation = 1e-5;

  // --- The interior-point method (interior_point.h)

  // Relative residuals for the solves with the KKT system. The predictor only sets the centring.
  // The embedding subtracts two solutions, so each must be the more accurate.
  static constexpr double kPredictorAccuracy = 1e-2;
  static constexpr double kCorrectorAccuracy = 1e-5;
  static constexpr double kEmbeddingAccuracy = 1e-8;
  // The static regularisation of the equilibrated KKT matrix.
  static constexpr double kMinRegularization = 1e-11;
  // The fractions of the way to the boundary that a step takes: as a rule, after a predictor that
  // took at least kLongStep, and with cones after the shortest predictor (as in SDPT3).
  static constexpr double kStepFraction = 0.99;
  static constexpr double kFinalStepFraction = 0.999;
  static constexpr double kConeStepFraction = 0.9;
  static constexpr double kLongStep = 0.95;
  // Below kShortStep the predictor's second-order term misleads, and is damped. Below kMinStep the
  // method has failed.
  static constexpr double kShortStep = 0.1;
  static constexpr double kMinStep = 1e-10;
  // Gondzio's corrector is tried once after a step below kCentralityStep, or kMaxCorrectors times
  // below kLongStep if factoring is costly. It aims kCentralityReach further, keeps the products
  // within a factor kCentralityBand of σμ, and must gain kCentralityGain.
  static constexpr int kMaxCorrectors = 3;
  static constexpr double kCentralityStep = 0.7;
  static constexpr double kCentralityReach = 0.25;
  static constexpr double kCentralityBand = 10;
  static constexpr double kCentralityGain = 0.02;
  // A scaled residual, and μ over its first value, are rounding errors from here on.
  static constexpr double kMinResidual = 1e-13;
  static constexpr double kMinMu = 1e-22;
  // A step makes progress if it lowers the product of the residuals and μ by this factor. So many
  // steps without progress are a stall, and so, outside the embedding, are this growth of μ and
  // this ratio of an LP's dual objective to its cost.
  static constexpr double kProgress = 0.82;
  static constexpr std::size_t kMaxIdleSteps = 6;
  static constexpr std::size_t kMaxIdleEmbeddingSteps = 15;
  static constexpr double kDivergence = 1e6;
  static constexpr double kRunaway = 1e4;
  // A semidefinite program without an interior creeps, and stops a few digits short. From step
  // kSlowSteps on and within kShortfall of the tolerance, it has stalled after more than so many
  // steps in which its error has not fallen by kProgress.
  static constexpr std::size_t kSlowSteps = 20;
  static constexpr double kShortfall = 1e3;
  static constexpr std::size_t kMaxCreepingSteps = 1;
  static constexpr std::size_t kMaxCreepingEmbeddingSteps = 5;
  // While the method makes progress, its points are checked only from this relative gap on.
  static constexpr double kCheckGap = 1e-4;
  // A right guess of the active set saves two or three steps, and a wrong one costs about one. So
  // polishing is tried at kEarlyPolish, or at kCurvedPolish if the cost is quadratic in every
  // variable, and again when the error has fallen by kPolishGain. A guess that leaves at most
  // kNearlyPolished times that first error is corrected once. An optimum waits for kMaxPolishSteps.
  static constexpr double kEarlyPolish = 1e-5;
  static constexpr double kCurvedPolish = 1e-3;
  static constexpr double kPolishGain = 1e-3;
  static constexpr double kNearlyPolished = 100;
  static constexpr std::size_t kMaxPolishSteps = 3;
};

class Deadline {
 public:
  explicit Deadline(double seconds) : seconds_(seconds) {}

  double seconds_left() const {
    return std::max(0.0, seconds_ - std::chrono::duration<double>(Clock::now() - start_).count());
  }

 private:
  using Clock = std::chrono::steady_clock;

  double seconds_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace corvec::optimize
