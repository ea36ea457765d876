// A predictor-corrector method on the QP solver's cones, for a dense Q whose only equations fix the
// traces: Mehrotra, "On the implementation of a primal-dual interior point method", SIAM Journal on
// Optimization 2 (1992). The traces are eliminated by their Schur complement.
#include <cmath>

#include "matrix/factors.h"
#include "optimize/bundle/newton.h"
#include "optimize/cones/orthant.h"
#include "optimize/cones/second_order.h"
#include "optimize/cones/semidefinite.h"
#include "runtime/jobs.h"

namespace corvec::optimize::bundle {
namespace {

double dot(const Vector& a, const Vector& b) { return blas::dot(a.size(), a.data(), b.data()); }

class InteriorPoint {
 public:
  explicit InteriorPoint(const Quadratic& quadratic) : q_(quadratic) {
    for (const Block& block : q_.blocks) add_block(block);
    m_ = slots_.size();
    require_memory(16.0 * m_ * m_, "the bundle's subproblem");
    hessian_.resize(m_ * m_);
    factor_.resize(m_ * m_);
    for (size_t j = 0; j < m_; ++j) {
      for (size_t i = 0; i < m_; ++i) hessian_[j * m_ + i] = q_.columns.gram(slots_[i], slots_[j]);
      hessian_[j * m_ + j] += ridges_[j];
    }
    traces_.assign(m_ * totals_.size(), 0.0);
    for (const Part& part : parts_) {
      degree_ += part.cone->degree();
      if (part.row >= 0) part.cone->add_identity(1, &traces_[part.row * m_ + part.first]);
    }
    start();
  }

  Vector run() {
    // The start satisfies the trace rows, and the dual equations unless there are constraints.
    double infeasibility = is_constrained_ ? 1 : 0;
    for (int iteration = 0; iteration < 60; ++iteration) {
      jobs::stop_if_cancelled();
      const double value = refresh(), gap = dot(x_, z_);
      if (infeasibility < 1e-10 && gap <= q_.accuracy * std::max(value, 1e-12 * q_.value)) break;
      if (!factor()) break;
      direction(x_);
      double predicted = 1;
      for (const Part& part : parts_)
        predicted =
            std::min(predicted, part.cone->predict(&dx_[part.first], &dz_[part.first]).both());
      Vector corrected(m_, 0.0);
      const double target = std::pow(1 - predicted, 3) * gap / degree_;
      for (const Part& part : parts_)
        part.cone->correct(&dx_[part.first], &dz_[part.first], 1, target, &corrected[part.first]);
      direction(corrected);
      const double length = std::min(1.0, 0.98 * longest_step());
      if (!(length > 1e-8) || !std::isfinite(dot(dx_, dx_))) break;
      blas::axpy(m_, length, dx_.data(), x_.data());
      blas::axpy(m_, length, dz_.data(), z_.data());
      blas::axpy(totals_.size(), length, dlambda_.data(), lambda_.data());
      infeasibility *= 1 - length;
    }
    Vector result(q_.x.size(), 0.0);
    for (size_t j = 0; j < m_; ++j) result[slots_[j]] = x_[j];
    return result;
  }

 private:
  struct Part {
    std::unique_ptr<Cone> cone;
    size_t first;
    Index row;  // of the trace, or -1
  };

  void add_block(const Block& block) {
    const size_t first = slots_.size(), rest = block.slots.size() - block.cone_size;
    const Index row = block.has_trace() ? static_cast<Index>(totals_.size()) : -1;
    if (block.has_trace()) totals_.push_back(block.trace);
    if (block.kind == Kind::second_order)
      parts_.push_back({std::make_unique<SecondOrder>(block.cone_size), first, row});
    if (block.kind == Kind::semidefinite)
      parts_.push_back({std::make_unique<Semidefinite>(block.order), first, row});
    if (rest > 0 && !block.is_signed())
      parts_.push_back({std::make_unique<Orthant>(rest), first + block.cone_size, row});
    is_constrained_ = is_constrained_ || !block.has_trace();
    for (const Index slot : block.slots) {
      slots_.push_back(slot);
      ridges_.push_back(ridge(q_.columns, slot, block.kind));
    }
  }

  // The last weights, moved towards the middle, with multipliers that leave the slacks well inside.
  void start() {
    constexpr double kBlend = 0.1;
    const size_t rows = totals_.size();
    x_.resize(m_);
    for (size_t j = 0; j < m_; ++j) x_[j] = q_.x[slots_[j]];
    for (size_t row = 0; row < rows; ++row) {
      const double* e = &traces_[row * m_];
      const double coefficient = kBlend * totals_[row] / blas::dot(m_, e, e);
      for (const Part& part : parts_) {
        for (size_t j = part.first; j < part.first + part.cone->size && part.row == Index(row); ++j)
          x_[j] = (1 - kBlend) * x_[j] + coefficient * e[j];
      }
    }
    const double mu = std::max(q_.value, 1e-300) / degree_;
    const auto column_norm = [&](size_t j) {
      return std::sqrt(q_.columns.squared_norm(slots_[j]) + 1e-100);
    };
    for (const Part& part : parts_) {
      for (size_t j = part.first; j < part.first + part.cone->size && part.row < 0; ++j)
        x_[j] += std::sqrt(mu) / column_norm(j);
    }
    refresh();
    lambda_.assign(rows, -INFINITY);
    for (const Part& part : parts_) {
      if (part.row >= 0)
        lambda_[part.row] =
            std::max(lambda_[part.row], -part.cone->least_eigenvalue(&gradient_[part.first]));
    }
    double gap = std::max(q_.value, 1e-300);
    for (size_t row = 0; row < rows; ++row) {
      for (size_t j = 0; j < m_; ++j) gap += traces_[row * m_ + j] * lambda_[row] * x_[j];
    }
    for (const Part& part : parts_)
      gap += part.row < 0 ? 0 : blas::dot(part.cone->size, &gradient_[part.first], &x_[part.first]);
    for (size_t row = 0; row < rows; ++row) lambda_[row] += gap / (rows * totals_[row]);
    z_.assign(m_, 0.0);
    for (const Part& part : parts_) {
      for (size_t j = part.first; j < part.first + part.cone->size; ++j) {
        z_[j] = part.row < 0 ? std::abs(gradient_[j]) + gap / degree_ / x_[j]
                             : gradient_[j] + lambda_[part.row] * traces_[part.row * m_ + j];
      }
    }
  }

  // Sets the gradient, and returns the objective.
  double refresh() {
    Vector change(m_), first(m_);
    for (size_t j = 0; j < m_; ++j)
      change[j] = x_[j] - q_.x[slots_[j]], first[j] = q_.gradient[slots_[j]];
    gradient_ = first;
    blas::gemv(m_, m_, 1, {hessian_.data(), m_, true}, change.data(), 1, gradient_.data());
    return q_.value + (dot(first, change) + dot(gradient_, change)) / 2;
  }

  bool factor() {
    for (size_t j = 0; j < m_; ++j)
      std::copy_n(&hessian_[j * m_ + j], m_ - j, &factor_[j * m_ + j]);
    for (const Part& part : parts_) {
      if (!part.cone->set_scaling(&x_[part.first], &z_[part.first])) return false;
      part.cone->add_dense(&factor_[part.first * (m_ + 1)], m_);
    }
    if (matrix::cholesky_in_place(m_, factor_.data(), m_) < m_) return false;
    const size_t rows = totals_.size();
    solved_traces_ = traces_;
    if (rows == 1)
      blas::trsv({{factor_.data(), m_}}, m_, solved_traces_.data());
    else
      blas::trsm(blas::Side::left, {{factor_.data(), m_}}, m_, rows, {solved_traces_.data(), m_});
    schur_complement_.resize(rows * rows);
    blas::syrk(rows, m_, 1, {solved_traces_.data(), m_, true}, 0, {schur_complement_.data(), rows});
    return matrix::cholesky_in_place(rows, schur_complement_.data(), rows) == rows;
  }

  // Solves the Newton equations in which Δx + H·Δz = −d.
  void direction(const Vector& d) {
    const size_t rows = totals_.size();
    const blas::Triangle lower{{factor_.data(), m_}}, small{{schur_complement_.data(), rows}};
    Vector residual(m_);
    for (size_t j = 0; j < m_; ++j) residual[j] = gradient_[j] - z_[j];
    blas::gemv(m_, rows, 1, {traces_.data(), m_}, lambda_.data(), 1, residual.data());
    dx_.assign(m_, 0.0);
    for (const Part& part : parts_) part.cone->divide(&d[part.first], &dx_[part.first]);
    for (size_t j = 0; j < m_; ++j) dx_[j] = -dx_[j] - residual[j];
    blas::trsv(lower, m_, dx_.data());

    dlambda_ = totals_;
    blas::gemv(rows, m_, 1, {traces_.data(), m_, true}, x_.data(), -1, dlambda_.data());
    blas::gemv(rows, m_, 1, {solved_traces_.data(), m_, true}, dx_.data(), 1, dlambda_.data());
    blas::trsv(small, rows, dlambda_.data());
    blas::trsv(small.t(), rows, dlambda_.data());
    blas::gemv(m_, rows, -1, {solved_traces_.data(), m_}, dlambda_.data(), 1, dx_.data());
    blas::trsv(lower.t(), m_, dx_.data());

    dz_.assign(m_, 0.0);
    for (size_t j = 0; j < m_; ++j) residual[j] = -d[j] - dx_[j];
    for (const Part& part : parts_) part.cone->divide(&residual[part.first], &dz_[part.first]);
  }

  double longest_step() const {
    double length = INFINITY;
    for (const Part& part : parts_)
      length =
          std::min(length, part.cone->longest_steps(&dx_[part.first], &dz_[part.first]).both());
    return length;
  }

  const Quadratic& q_;
  std::vector<Part> parts_;
  Buffer<Index> slots_;
  size_t m_ = 0;
  double degree_ = 0;
  bool is_constrained_ = false;
  Vector ridges_, hessian_, factor_;
  Vector totals_, traces_, solved_traces_, schur_complement_;
  Vector x_, z_, lambda_, gradient_;
  Vector dx_, dz_, dlambda_;
};

}  // namespace

Vector interior_point_step(const Quadratic& quadratic) { return InteriorPoint(quadratic).run(); }

}  // namespace corvec::optimize::bundle
