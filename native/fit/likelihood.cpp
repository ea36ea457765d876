#include "fit/likelihood.h"

#include <algorithm>

#include "fit/weigh.h"
#include "runtime/blas/routines.h"
#include "runtime/parallel.h"
#include "vector/elementwise.h"

namespace corvec::fit {
namespace {

void apply(vector::Op op, const double* x, double* out, size_t n) {
  const vector::Operand<double> operand(x);
  vector::kernel_for<double>(op)(&operand, out, n, vector::Stores::cached);
}

// Arrays with a value for each row of a panel. A loss is half a deviance.
using In = const double* __restrict;
using Out = double* __restrict;

// Both μ and 1 − μ come from exp(−|η|), so neither loses digits near 0.
void binomial_values(size_t n, In y, In eta, Out residuals, Out variances, Out losses) {
  double odds[kPanelRows];
  for (size_t i = 0; i < n; ++i) odds[i] = -std::abs(eta[i]);
  apply(vector::Op::exp, odds, odds, n);
  apply(vector::Op::log1p, odds, losses, n);
  for (size_t i = 0; i < n; ++i) {
    const double likely = 1 / (1 + odds[i]), unlikely = odds[i] * likely;
    const double sign = std::copysign(1.0, eta[i]);
    // The fraction of the trials that had the less likely outcome.
    const double surprises = (1 + sign) / 2 - sign * y[i];
    residuals[i] = sign * (unlikely - surprises);
    variances[i] = likely * unlikely;
    losses[i] += surprises * std::abs(eta[i]);
  }
  for (size_t i = 0; i < n; ++i) {
    if (y[i] * (1 - y[i]) > 0) losses[i] += y[i] * std::log(y[i]) + (1 - y[i]) * std::log1p(-y[i]);
  }
}

// The variance is μ. The loss y·log(y / μ) − (y − μ) is taken through log1p, which keeps its digits
// for large counts.
void poisson_values(size_t n, In y, In eta, Out residuals, Out variances, Out losses) {
  constexpr double kAboveMinusOne = -1 + 0x1p-53;
  apply(vector::Op::exp, eta, variances, n);
  for (size_t i = 0; i < n; ++i) {
    residuals[i] = y[i] - variances[i];
    losses[i] = y[i] > 0 ? std::max(residuals[i] / variances[i], kAboveMinusOne) : 0;
  }
  apply(vector::Op::log1p, losses, losses, n);
  for (size_t i = 0; i < n; ++i) losses[i] = y[i] * losses[i] - residuals[i];
}

Movement widest(const Movement& a, const Movement& b) {
  return {std::max(a.largest, b.largest), std::max(a.relative, b.relative),
          std::max(a.adverse, b.adverse)};
}

}  // namespace

Likelihood::Likelihood(const Design& design, const double* frame, const Response& response)
    : design_(design),
      frame_(frame),
      response_(response),
      runs_(design.rows, design.terms + 32),
      has_centers_(std::any_of(frame, frame + design.cols, [](double c) { return c != 0; })) {}

const double* Likelihood::centered_rows(size_t begin, size_t count, Buffer<double>& scratch) const {
  const size_t cols = design_.cols;
  const double* rows = design_.x + begin * cols;
  if (!has_centers_) return rows;
  scratch.resize(kPanelRows * cols);
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = 0; j < cols; ++j) scratch[i * cols + j] = rows[i * cols + j] - frame_[j];
  }
  return scratch.data();
}

Iterate Likelihood::null_model() const {
  Iterate origin, model;
  origin.coefficients.assign(design_.terms, 0.0);
  origin.eta.assign(design_.rows, 0.0);
  if (response_.offsets != nullptr) std::copy_n(response_.offsets, design_.rows, origin.eta.data());
  // The events, and what they are counted against: the failures, or the exposure.
  double events = 0, base = 0;
  for (size_t i = 0; i < design_.rows; ++i) {
    const double y = response_.y[i];
    const double exposure = response_.offsets != nullptr ? std::exp(origin.eta[i]) : 1;
    events += response_.weight(i) * y;
    base += response_.weight(i) * (response_.family == Family::binomial ? 1 - y : exposure);
  }
  Buffer<double> step(design_.terms, 0.0);
  if (design_.has_constant()) step[0] = std::log(events / base);
  move(origin, step, model);
  return model;
}

// Moves a panel of rows, and adds its share of the score, the deviance and the movement to `sums`.
void Likelihood::move_panel(size_t begin, size_t count, const Iterate& from, const double* step,
                            Iterate& to, Iterate& sums, Buffer<double>& scratch) const {
  const size_t cols = design_.cols, first = design_.terms - cols;
  const blas::In transposed{centered_rows(begin, count, scratch), cols};
  MovedPanel panel;
  if (count < kPanelRows) panel = {};
  std::copy_n(response_.y + begin, count, panel.y);
  for (size_t i = 0; i < count; ++i) panel.weights[i] = response_.weight(begin + i);
  std::fill_n(panel.changes, count, first > 0 ? step[0] : 0);
  blas::gemv(count, cols, 1, transposed.t(), step + first, 1, panel.changes);
  for (size_t i = 0; i < count; ++i) panel.eta[i] = from.eta[begin + i] + panel.changes[i];
  const auto values = response_.family == Family::binomial ? binomial_values : poisson_values;
  values(count, panel.y, panel.eta, panel.residuals, panel.variances, panel.losses);
  std::copy_n(panel.eta, count, &to.eta[begin]);
  std::copy_n(panel.residuals, count, &to.residuals[begin]);

  const PanelSums found = weigh_panel(panel, response_.top(), design_, begin + kPanelRows);
  std::copy_n(panel.variances, count, &to.weights[begin]);
  sums.deviance += 2 * found.losses;
  sums.movement = widest(sums.movement, found.movement);
  if (first > 0) sums.score[0] += found.residuals;
  blas::gemv(cols, count, 1, transposed, panel.residuals, 1, sums.score.data() + first);
}

void Likelihood::move(const Iterate& from, std::span<const double> step, Iterate& to) const {
  const size_t p = design_.terms;
  for (Buffer<double>* values : {&to.eta, &to.residuals, &to.weights}) values->resize(design_.rows);
  std::vector<Iterate> parts(runs_.count);
  parallel_for(runs_.count, [&](size_t run) {
    Buffer<double> scratch;
    parts[run].score.assign(p, 0.0);
    runs_.for_panels(run, [&](size_t begin, size_t count) {
      move_panel(begin, count, from, step.data(), to, parts[run], scratch);
    });
  });
  to.coefficients = from.coefficients;
  blas::axpy(p, 1, step.data(), to.coefficients.data());
  to.score.assign(p, 0.0);
  to.deviance = 0;
  to.movement = {};
  for (const Iterate& part : parts) {
    blas::axpy(p, 1, part.score.data(), to.score.data());
    to.deviance += part.deviance;
    to.movement = widest(to.movement, part.movement);
  }
}

}  // namespace corvec::fit
