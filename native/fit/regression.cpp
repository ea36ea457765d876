#include "fit/regression.h"

#include <algorithm>

#include "fit/inverse.h"
#include "fit/refine.h"
#include "fit/triangle.h"
#include "runtime/blas/routines.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "vector/reduce.h"

namespace corvec::fit {
namespace {

double norm(const double* x, size_t n) { return vector::norm(std::span<const double>(x, n)); }

class Solver {
 public:
  Solver(const Design& design, const double* y, const double* weights, const Regression& out)
      : design_(design),
        p_(design.terms),
        y_(y),
        weights_(weights),
        out_(out),
        runs_(design.rows, p_ * (p_ + 16)),
        series_(p_) {
    design.choose_frame(weights, out.frame);
    const std::span<const double> all(y, design.rows);
    if (design.has_constant()) center_ = exact_center(vector::min(all), vector::max(all));
    r_ = triangle_of(runs_, p_ + 1, [this](size_t /*run*/) -> PanelSource {
      return [this](size_t begin, size_t count, double* panel) { fill(begin, count, panel); };
    });
    if (!std::isfinite(norm(r_.data(), r_.size()))) fail("ERR_OVERFLOW", "the fit overflows");
  }

  size_t invert() const {
    return invert_triangle(design_, out_.frame, r_.data(), p_ + 1, out_.inverse, out_.coefficients);
  }

  // Solves, and refines by the corrected seminormal equations. Returns the weighted residual norm.
  double solve() {
    // Each pass gains the digits that the condition leaves, so a few reach any attainable accuracy.
    constexpr int kMaxPasses = 8;
    constexpr double kTolerance = 1e-13;
    Buffer<double> projected = column_of_r(p_);
    correct(projected);
    series_[0].add(center_);
    double residual_norm = 0, before = INFINITY;
    for (int pass = 0; pass < kMaxPasses; ++pass) {
      residual_norm = project_residuals(projected);
      const double change = norm(projected.data(), p_);
      if (!(change < before / 2)) break;
      correct(projected);
      if (change <= kTolerance * residual_norm) break;
      before = change;
    }
    return residual_norm;
  }

  double explained() const {
    const size_t first = design_.has_constant() ? 1 : 0;
    return norm(column_of_r(p_).data() + first, p_ - first);
  }

  void report() const {
    const std::vector<Wide> restored = design_.restore(out_.frame, series_);
    for (size_t j = 0; j < p_; ++j) {
      out_.series[j] = series_[j].value();
      out_.coefficients[j] = restored[j].value();
    }
    covariance_root(design_, out_.frame, out_.inverse, out_.root);
  }

 private:
  Buffer<double> column_of_r(size_t j) const {
    Buffer<double> column(p_);
    for (size_t k = 0; k < p_; ++k) column[k] = r_[k * (p_ + 1) + j];
    return column;
  }

  void fill(size_t begin, size_t count, double* panel) const {
    design_.fill(out_.frame, begin, count, panel, nullptr);
    for (size_t i = 0; i < count; ++i) panel[p_ * kPanelRows + i] = y_[begin + i] - center_;
    if (weights_ == nullptr) return;
    double roots[kPanelRows];
    for (size_t i = 0; i < count; ++i) roots[i] = std::sqrt(weights_[begin + i]);
    for (size_t j = 0; j <= p_; ++j) {
      for (size_t i = 0; i < count; ++i) panel[j * kPanelRows + i] *= roots[i];
    }
  }

  void correct(const Buffer<double>& projected) {
    for (size_t k = 0; k < p_; ++k)
      series_[k].add(blas::dot(p_ - k, out_.inverse + k * p_ + k, &projected[k]));
  }

  // Stores the residuals, and their part in the span of the terms as R⁻ᵀ·Xᵀ·W·r.
  double project_residuals(Buffer<double>& projected) const {
    // Residuals are scaled to about 1 in the products, which could otherwise overflow.
    const double size = std::max(norm(column_of_r(p_).data(), p_), std::abs(r_.back()));
    const double scale = size > 0x1p-900 ? std::ldexp(1.0, -std::ilogb(size)) : 1;
    std::vector<Wide> gradients(runs_.count * p_);
    Buffer<double> norms(design_.rows / kPanelRows + 1, 0.0);
    parallel_for(runs_.count, [&](size_t run) {
      Buffer<double> high(p_ * kPanelRows, 0.0), low(design_.is_polynomial ? high.size() : 0, 0.0);
      double* lows = low.empty() ? nullptr : low.data();
      runs_.for_panels(run, [&](size_t begin, size_t count) {
        double rest[kPanelRows] = {}, weights[kPanelRows] = {};
        design_.fill(out_.frame, begin, count, high.data(), lows);
        std::copy_n(y_ + begin, count, rest);
        for (size_t i = 0; i < count; ++i)
          weights[i] = weights_ != nullptr ? scale * weights_[begin + i] : scale;
        refine_panel({p_, high.data(), lows}, series_.data(), weights, rest, &gradients[run * p_]);
        std::copy_n(rest, count, out_.residuals + begin);
        for (size_t i = 0; i < count && weights_ != nullptr; ++i)
          rest[i] *= std::sqrt(weights_[begin + i]);
        norms[begin / kPanelRows] = norm(rest, count);
      });
    });
    for (size_t k = p_; k < gradients.size(); ++k)
      gradients[k % p_] = gradients[k % p_] + gradients[k];
    std::fill(projected.begin(), projected.end(), 0.0);
    for (size_t k = 0; k < p_; ++k)
      blas::axpy(p_ - k, gradients[k].value(), out_.inverse + k * p_ + k, &projected[k]);
    blas::scal(p_, 1 / scale, projected.data());
    return norm(norms.data(), norms.size());
  }

  const Design& design_;
  size_t p_;
  const double* y_;
  const double* weights_;
  const Regression& out_;
  Runs runs_;
  std::vector<Wide> series_;
  double center_ = 0;
  Buffer<double> r_;  // of the terms and y
};

}  // namespace

std::tuple<size_t, double, double> regress(const Design& design, const double* y,
                                           const double* weights, const Regression& out) {
  Solver solver(design, y, weights, out);
  const size_t independent = solver.invert();
  if (independent < design.terms) return {independent, 0, 0};
  const double residual_norm = solver.solve();
  solver.report();
  return {independent, residual_norm, solver.explained()};
}

void predict(const Design& design, const double* frame, const double* series, const double* inverse,
             double* values, double* errors) {
  const size_t p = design.terms;
  const Runs runs(design.rows, inverse != nullptr ? p * p : p);
  parallel_for(runs.count, [&](size_t run) {
    Buffer<double> panel(p * kPanelRows);
    runs.for_panels(run, [&](size_t begin, size_t count) {
      const auto combine = [&](size_t terms, const double* factors, size_t stride, double* sum) {
        std::fill_n(sum, count, 0.0);
        for (size_t k = terms; k-- > 0;)
          blas::axpy(count, factors[k * stride], &panel[k * kPanelRows], sum);
      };
      design.fill(frame, begin, count, panel.data(), nullptr);
      combine(p, series, 1, values + begin);
      if (inverse == nullptr) return;
      double part[kPanelRows], *error = errors + begin;
      std::fill_n(error, count, 0.0);
      for (size_t j = 0; j < p; ++j) {
        combine(j + 1, inverse + j, p, part);
        for (size_t i = 0; i < count; ++i) error[i] += part[i] * part[i];
      }
      for (size_t i = 0; i < count; ++i) error[i] = std::sqrt(error[i]);
    });
  });
}

}  // namespace corvec::fit
