#include "fit/generalized.h"

#include <algorithm>
#include <utility>

#include "fit/inverse.h"
#include "matrix/factors.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::fit {
namespace {

using Vector = Buffer<double>;

// The fit has converged when a Newton step changes no η by more than this, relative to 1 + |η|.
// The coefficients are then right to its square. The standard errors come from the weights before
// the step, and their relative error is below the change itself.
constexpr double kTolerance = 1e-9;
// A large problem takes fewer digits in its standard errors for one factorization less.
constexpr double kLargeTolerance = 1e-6;
// Below this, steps that have stopped shrinking are rounding errors. Under separation some η moves
// by 1 or more in every step, which is far above it.
constexpr double kNoiseLevel = 1e-5;
// A step proves separation if its adverse movement is no more than this fraction of its largest.
constexpr double kSeparationTolerance = 1e-10;
// A rise of the deviance by this fraction is within the rounding error of its sum.
constexpr double kDevianceRounding = 1e-12;
// The weights barely change over a Newton step that moves no η further, so it is sure to descend.
constexpr double kSafeMovement = 0.1;
// A step may move η against its row's outcome by |η| and this much more, so that it cannot leap
// from one flat side of the likelihood to the other. The deviance alone would allow that for a few
// rows, such as those of a rare level, and their weights would then vanish. For even odds, Newton's
// method converges from within 2.18 of the maximum.
constexpr double kReach = 2;
// Separation takes about −log(kSeparationTolerance) iterations to prove, and a fit about six.
constexpr size_t kMaxIterations = 100;
constexpr size_t kMaxHalvings = 60;

// From this size on, a factorization costs several passes over the data, and milliseconds.
constexpr size_t kLargeTerms = 12;
constexpr double kLargeWork = 1e7;
constexpr size_t kMaxQuasiNewtonSteps = 25;
// The preconditioner comes from every so-manyth row, if that leaves enough rows for each term. The
// stride is a prime that few designs have as a period.
constexpr size_t kSampleStride = 11;
constexpr size_t kMinSampledRows = 50;
// Each run of rows keeps an XᵀWX of its own.
constexpr size_t kMaxGramTerms = 512;
// The limit for the trace of the inverse of XᵀWX at unit diagonal. The relative error of the
// covariance is about ε times that trace.
constexpr double kMaxInflation = 1e7;

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }

void add(Vector& sum, double factor, const Vector& x) {
  blas::axpy(sum.size(), factor, x.data(), sum.data());
}

// The estimate does not exist if some direction moves each η only the way in which its likelihood
// grows for ever (Albert and Anderson, 1984). Newton's steps tend to such a direction.
bool proves_separation(const Movement& movement) {
  return movement.largest > 0 && movement.adverse <= kSeparationTolerance * movement.largest;
}

class Solver {
 public:
  Solver(const Design& design, const Response& response, const Regression& out)
      : design_(design),
        response_(response),
        out_(out),
        p_(design.terms),
        is_large_(p_ >= kLargeTerms && 1.0 * design.rows * p_ * p_ >= kLargeWork),
        runs_(design.rows, p_ * (p_ + 16)),
        likelihood_(design, out.frame, response),
        at_(likelihood_.null_model()) {}

  double deviance() const { return std::max(at_.deviance, 0.0); }
  size_t iterations() const { return iterations_; }

  // `factor` for the first step. A sample that is well conditioned proves the terms independent.
  size_t factor_roughly() {
    const bool has_sample = design_.rows >= kSampleStride * kMinSampledRows * p_;
    return has_sample && try_cholesky(kSampleStride) ? p_ : factor();
  }

  // Sets R⁻¹ for the present weights. Returns the first dependent term, or their count.
  size_t factor() {
    if (try_cholesky(1)) return p_;
    const Vector r = triangle_of(runs_, p_, [this](size_t /*run*/) -> PanelSource {
      return [this](size_t begin, size_t count, double* panel) { fill(begin, count, panel); };
    });
    if (vector::find_non_finite<double>(r) < r.size()) fail("ERR_OVERFLOW", "the fit overflows");
    return invert(r);
  }

  // Starts from the null model and its factor.
  Ending solve() {
    if (is_large_) {
      approach();
      if (factor() < p_) return Ending::stalled;
    }
    for (double before = INFINITY; iterations_ < kMaxIterations;) {
      step_ = times_covariance(at_.score);
      likelihood_.move(at_, step_, trial_);
      const Movement whole = trial_.movement;
      if (proves_separation(whole)) return Ending::separated;
      keep_in_reach(step_);
      for (size_t halvings = 0; !descends() && !(whole.largest <= kSafeMovement); ++halvings) {
        if (halvings == kMaxHalvings) return Ending::stalled;
        shorten(step_, 0.5);
      }
      accept();
      if (!std::isfinite(at_.deviance)) break;
      if (whole.relative <= (is_large_ ? kLargeTolerance : kTolerance)) return Ending::converged;
      if (whole.relative <= kNoiseLevel && whole.relative > before / 2) return Ending::converged;
      before = whole.relative;
      if (factor() < p_) break;
    }
    return Ending::stalled;
  }

  void report() const {
    std::vector<Wide> series(p_);
    for (size_t j = 0; j < p_; ++j) series[j] = {out_.series[j] = at_.coefficients[j]};
    series = design_.restore(out_.frame, series);
    for (size_t j = 0; j < p_; ++j) out_.coefficients[j] = series[j].value();
    covariance_root(design_, out_.frame, out_.inverse, out_.root);
    std::copy(at_.residuals.begin(), at_.residuals.end(), out_.residuals);
  }

  // Marks a column that separates the data on its own, or else those that the last step moved.
  void mark_separating_terms() const {
    constexpr double kNegligible = 1e-6;
    std::fill_n(out_.coefficients, p_, 0.0);
    for (size_t j = 0, term = p_ - design_.cols; j < design_.cols; ++j, ++term) {
      const auto [separates, reach] = survey_column(j);
      if (separates) std::fill_n(out_.coefficients, p_, 0.0);
      if (separates || std::abs(step_[term]) * reach > kNegligible * trial_.movement.largest)
        out_.coefficients[term] = 1;
      if (separates) return;
    }
  }

 private:
  size_t invert(const Vector& r) const {
    return invert_triangle(design_, out_.frame, r.data(), p_, out_.inverse, out_.coefficients);
  }

  void fill(size_t begin, size_t count, double* panel) const {
    design_.fill(out_.frame, begin, count, panel, nullptr);
    double roots[kPanelRows];
    for (size_t i = 0; i < count; ++i) roots[i] = std::sqrt(at_.weights[begin + i]);
    for (size_t j = 0; j < p_; ++j) {
      for (size_t i = 0; i < count; ++i) panel[j * kPanelRows + i] *= roots[i];
    }
  }

  // The lower triangle of XᵀWX, column-major, as every so-manyth row estimates it.
  Vector information(size_t stride) const {
    constexpr size_t kRowsAhead = 8;
    const size_t cols = design_.cols, first = p_ - cols;
    const Runs runs((design_.rows + stride - 1) / stride, p_ * p_);
    std::vector<Vector> parts(runs.count);
    parallel_for(runs.count, [&](size_t run) {
      Vector sum(p_ * p_, 0.0), scaled(kPanelRows * p_);
      runs.for_panels(run, [&](size_t begin, size_t count) {
        for (size_t i = 0, row = begin * stride; i < count; ++i, row += stride) {
          const double root = scaled[i * p_] = std::sqrt(at_.weights[row]);
          const double *from = design_.x + row * cols, *center = out_.frame;
          double* to = scaled.data() + i * p_ + first;
          design_.prefetch_row(row + kRowsAhead * stride);
          for (size_t j = 0; j < cols; ++j) to[j] = root * (from[j] - center[j]);
        }
        blas::syrk(p_, count, static_cast<double>(stride), {scaled.data(), p_}, 1,
                   {sum.data(), p_});
      });
      parts[run] = std::move(sum);
    });
    for (size_t run = 1; run < runs.count; ++run) add(parts[0], 1, parts[run]);
    return std::move(parts[0]);
  }

  // The column-major Cholesky factor is the row-major R.
  bool try_cholesky(size_t stride) const {
    if (!is_large_ || p_ > kMaxGramTerms) return false;
    Vector r = information(stride), diagonal(p_);
    for (size_t j = 0; j < p_; ++j) {
      diagonal[j] = r[j * (p_ + 1)];
      if (!(diagonal[j] > 0x1p-800 && diagonal[j] < 0x1p800)) return false;
    }
    if (matrix::cholesky_in_place(p_, r.data(), p_) < p_ || invert(r) < p_) return false;
    double inflation = 0;
    for (size_t j = 0; j < p_; ++j)
      inflation += diagonal[j] * blas::dot(p_, out_.inverse + j * p_, out_.inverse + j * p_);
    return inflation <= kMaxInflation;
  }

  // R⁻¹·R⁻ᵀ·x.
  Vector times_covariance(const Vector& x) const {
    Vector whitened(p_, 0.0), result(p_);
    const auto row = [&](size_t k) { return out_.inverse + k * p_ + k; };
    for (size_t k = 0; k < p_; ++k) blas::axpy(p_ - k, x[k], row(k), &whitened[k]);
    for (size_t k = 0; k < p_; ++k) result[k] = blas::dot(p_ - k, row(k), &whitened[k]);
    return result;
  }

  bool descends() const {
    return trial_.deviance <= at_.deviance + kDevianceRounding * std::abs(at_.deviance);
  }

  void shorten(Vector& step, double fraction) {
    blas::scal(p_, fraction, step.data());
    likelihood_.move(at_, step, trial_);
  }

  // Shortens the step that led to the trial to what `kReach` allows.
  void keep_in_reach(Vector& step) {
    if (trial_.movement.adverse <= kReach) return;
    double fraction = 1;
    for (size_t i = 0; i < design_.rows; ++i) {
      const double change = trial_.eta[i] - at_.eta[i], reach = kReach + std::abs(at_.eta[i]);
      if (std::abs(change) <= reach || response_.weight(i) == 0) continue;
      if (response_.y[i] != (change > 0 ? response_.top() : 0))
        fraction = std::min(fraction, reach / std::abs(change));
    }
    if (fraction < 1) shorten(step, fraction);
  }

  void accept() {
    std::swap(at_, trial_);
    ++iterations_;
  }

  // A step, the fall of the score over it, and their product.
  struct Secant {
    Vector step, fall;
    double curvature;
  };

  // The two-loop recursion of L-BFGS (Nocedal, 1980).
  Vector quasi_newton_step(const std::vector<Secant>& secants) const {
    Vector step = at_.score, factors(secants.size());
    for (size_t k = secants.size(); k-- > 0;) {
      factors[k] = dot(secants[k].step, step) / secants[k].curvature;
      add(step, -factors[k], secants[k].fall);
    }
    step = times_covariance(step);
    if (secants.empty()) return step;
    const Secant& last = secants.back();
    blas::scal(p_, last.curvature / dot(last.fall, times_covariance(last.fall)), step.data());
    for (size_t k = 0; k < secants.size(); ++k)
      add(step, factors[k] - dot(secants[k].fall, step) / secants[k].curvature, secants[k].step);
    return step;
  }

  // Takes quasi-Newton steps, and leaves the rest to Newton's method. There is no line search: a
  // step that overshoots is not taken, but its secant corrects the next one.
  void approach() {
    std::vector<Secant> secants;
    while (secants.size() < kMaxQuasiNewtonSteps) {
      Secant secant{quasi_newton_step(secants), at_.score, 0};
      likelihood_.move(at_, secant.step, trial_);
      keep_in_reach(secant.step);
      add(secant.fall, -1, trial_.score);
      secant.curvature = dot(secant.step, secant.fall);
      if (!(secant.curvature > 0 && std::isfinite(trial_.deviance))) return;
      if (proves_separation(trial_.movement)) return;
      secants.push_back(std::move(secant));
      if (!descends()) continue;
      // The next step is Newton's if, at the present rate, it will pass the test of convergence.
      const double rate = std::min(1.0, trial_.movement.relative / at_.movement.relative);
      accept();
      if (rate * at_.movement.relative <= kLargeTolerance / 2) return;
    }
  }

  // Whether a threshold on column j separates the data, and the column's largest centred entry.
  std::pair<bool, double> survey_column(size_t j) const {
    // The ranges of the rows whose η may not fall, and may not rise. Without an intercept the
    // threshold must be 0, so both hold that.
    const double none = design_.has_constant() ? INFINITY : 0;
    double low[] = {none, none}, high[] = {-none, -none}, reach = 0;
    for (size_t i = 0; i < design_.rows; ++i) {
      if (response_.weight(i) == 0) continue;
      const double x = design_.x[i * design_.cols + j] - out_.frame[j];
      const bool is_held[] = {response_.y[i] != 0, response_.y[i] != response_.top()};
      for (size_t side = 0; side < 2; ++side) {
        if (is_held[side]) low[side] = std::min(low[side], x);
        if (is_held[side]) high[side] = std::max(high[side], x);
      }
      reach = std::max(reach, std::abs(x));
    }
    return {high[1] <= low[0] || high[0] <= low[1], reach};
  }

  const Design& design_;
  const Response& response_;
  const Regression& out_;
  size_t p_;
  bool is_large_;
  Runs runs_;
  Likelihood likelihood_;
  Iterate at_, trial_;
  Vector step_;
  size_t iterations_ = 0;
};

}  // namespace

std::tuple<int, size_t, size_t, double, double> regress_generalized(const Design& design,
                                                                    const Response& response,
                                                                    const Regression& out) {
  design.choose_frame(response.weights, out.frame);
  Solver solver(design, response, out);
  const double null_deviance = solver.deviance();
  if (!std::isfinite(null_deviance)) fail("ERR_OVERFLOW", "the fit overflows");
  const size_t independent = solver.factor_roughly();
  const Ending ending = independent < design.terms ? Ending::collinear : solver.solve();
  if (ending == Ending::converged) solver.report();
  if (ending == Ending::separated) solver.mark_separating_terms();
  return {static_cast<int>(ending), independent, solver.iterations(), solver.deviance(),
          null_deviance};
}

}  // namespace corvec::fit
