#include "fit/likelihood.h"

#include <algorithm>

#include "runtime/blas/routines.h"
#include "runtime/parallel.h"
#include "vector/elementwise.h"

namespace corvec::fit {
namespace {

void apply(vector::Op op, const double* x, double* out, size_t n) {
  const vector::Operand<double> operand(x);
  vector::kernel_for<double>(op)(&operand, out, n, vector::Stores::cached);
}

// One value for each row of a panel. `losses` are half the deviances.
struct PanelValues {
  double* residuals;
  double* variances;
  double* losses;
};

// Both μ and 1 − μ come from exp(−|η|), so neither loses digits near 0.
void binomial_values(size_t n, const double* y, const double* eta, const PanelValues& out) {
  double odds[kPanelRows];
  for (size_t i = 0; i < n; ++i) odds[i] = -std::abs(eta[i]);
  apply(vector::Op::exp, odds, odds, n);
  apply(vector::Op::log1p, odds, out.losses, n);
  for (size_t i = 0; i < n; ++i) {
    const double likely = 1 / (1 + odds[i]), unlikely = odds[i] * likely;
    const double sign = std::copysign(1.0, eta[i]);
    // The fraction of the trials that had the less likely outcome.
    const double surprises = (1 + sign) / 2 - sign * y[i];
    out.residuals[i] = sign * (unlikely - surprises);
    out.variances[i] = likely * unlikely;
    out.losses[i] += surprises * std::abs(eta[i]);
  }
  for (size_t i = 0; i < n; ++i) {
    if (y[i] * (1 - y[i]) > 0)
      out.losses[i] += y[i] * std::log(y[i]) + (1 - y[i]) * std::log1p(-y[i]);
  }
}

// The loss y·log(y / μ) − (y − μ) is taken through log1p, which keeps its digits for large counts.
void poisson_values(size_t n, const double* y, const double* eta, const PanelValues& out) {
  constexpr double kAboveMinusOne = -1 + 0x1p-53;
  double* mean = out.variances;
  apply(vector::Op::exp, eta, mean, n);
  for (size_t i = 0; i < n; ++i) {
    out.residuals[i] = y[i] - mean[i];
    out.losses[i] = y[i] > 0 ? std::max(out.residuals[i] / mean[i], kAboveMinusOne) : 0;
  }
  apply(vector::Op::log1p, out.losses, out.losses, n);
  for (size_t i = 0; i < n; ++i) out.losses[i] = y[i] * out.losses[i] - out.residuals[i];
}

Movement widest(const Movement& a, const Movement& b) {
  return {std::max(a.largest, b.largest), std::max(a.relative, b.relative),
          std::max(a.adverse, b.adverse)};
}

Movement movement_of(const Response& response, size_t i, double change, double eta) {
  const double size = std::abs(change);
  return {size, size / (1 + std::abs(eta)),
          std::max(change * static_cast<double>(!response.is_at_top(i)),
                   -change * static_cast<double>(!response.is_at_bottom(i)))};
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

// Sets the residuals and the working weights from η, and returns the panel's deviance.
double Likelihood::evaluate_panel(size_t begin, size_t count, Iterate& at) const {
  double losses[kPanelRows], sum = 0;
  const auto values = response_.family == Family::binomial ? binomial_values : poisson_values;
  values(count, response_.y + begin, &at.eta[begin],
         {&at.residuals[begin], &at.weights[begin], losses});
  // A row of weight 0 may have overflowed, so it is skipped and not multiplied.
  for (size_t i = 0; i < count; ++i) {
    const double weight = response_.weight(begin + i);
    at.weights[begin + i] = weight > 0 ? weight * at.weights[begin + i] : 0;
    sum += weight > 0 ? weight * losses[i] : 0;
  }
  return 2 * sum;
}

void Likelihood::move(const Iterate& from, std::span<const double> step, Iterate& to) const {
  const size_t p = design_.terms, cols = design_.cols, first = p - cols;
  for (Buffer<double>* values : {&to.eta, &to.residuals, &to.weights}) values->resize(design_.rows);
  struct Part {
    Buffer<double> score;
    double deviance = 0;
    Movement movement;
  };
  std::vector<Part> parts(runs_.count);
  parallel_for(runs_.count, [&](size_t run) {
    Part part{Buffer<double>(p, 0.0), 0, {}};
    Buffer<double> scratch;
    runs_.for_panels(run, [&](size_t begin, size_t count) {
      const blas::In transposed{centered_rows(begin, count, scratch), cols};
      double changes[kPanelRows], weighted[kPanelRows], total = 0;
      std::fill_n(changes, count, first > 0 ? step[0] : 0);
      blas::gemv(count, cols, 1, transposed.t(), step.data() + first, 1, changes);
      for (size_t i = 0; i < count; ++i) to.eta[begin + i] = from.eta[begin + i] + changes[i];
      part.deviance += evaluate_panel(begin, count, to);
      Movement movement = part.movement;
      for (size_t i = 0, row = begin; i < count; ++i, ++row) {
        const double weight = response_.weight(row);
        total += weighted[i] = weight > 0 ? weight * to.residuals[row] : 0;
        if (weight > 0)
          movement = widest(movement, movement_of(response_, row, changes[i], to.eta[row]));
      }
      part.movement = movement;
      if (first > 0) part.score[0] += total;
      blas::gemv(cols, count, 1, transposed, weighted, 1, part.score.data() + first);
    });
    parts[run] = std::move(part);
  });
  to.coefficients = from.coefficients;
  blas::axpy(p, 1, step.data(), to.coefficients.data());
  to.score.assign(p, 0.0);
  to.deviance = 0;
  to.movement = {};
  for (const Part& part : parts) {
    blas::axpy(p, 1, part.score.data(), to.score.data());
    to.deviance += part.deviance;
    to.movement = widest(to.movement, part.movement);
  }
}

}  // namespace corvec::fit
