#include "optimize/kkt/system.h"

#include "matrix/layout.h"

namespace corvec::optimize {
namespace {

double inner(const KktVector& a, const KktVector& b) { return dot(a.x, b.x) + dot(a.z, b.z); }

void add(double factor, const KktVector& from, KktVector& to) {
  axpy(factor, from.x, to.x);
  axpy(factor, from.z, to.z);
}

double max_norm(const KktVector& v, size_t constraints) {
  return std::max(matrix::largest_magnitude(v.x),
                  matrix::largest_magnitude(Doubles(v.z).first(constraints)));
}

}  // namespace

KktSystem::KktSystem(const StandardForm& form, Storage storage, KktRecord& record)
    : form_(form),
      storage_(storage),
      record_(record),
      orthant_(form.limits.size() - form.equalities),
      place_(form.n + form.m, 0),
      weights_(place_.size(), 0.0),
      folded_(place_.size()),
      work_(place_.size()),
      residual_{Vector(form.n), Vector(form.size())} {
  for (const Limit& limit : form.limits) weights_[limit.index] = 1;
  choose_forms();
  reduced_.resize(order_);
}

Pattern KktSystem::pattern() const {
  Pattern result{variables_,
                 rows_,
                 {order_, order_},
                 entries_.list,
                 Buffer<int8_t>(order_, -1),
                 Buffer<uint8_t>(rows_, 1),
                 Buffer<uint8_t>(variables_, 0)};
  Csr& lower = result.constant;
  const size_t capacity = form_.p.nonzeros() + form_.a.nonzeros();
  lower.indices.resize(capacity);
  lower.values.resize(capacity);
  lower.starts.reserve(order_ + 1);
  Index count = 0;
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] < 0) continue;
    if (t < form_.n) result.is_bounded[place_[t]] = weights_[t] > 0;
    const Csr& source = t < form_.n ? form_.p : form_.a;
    for (auto [k, end] = source.row(static_cast<Index>(t < form_.n ? t : t - form_.n)); k < end;
         ++k) {
      const Index j = place_[source.indices[k]];
      if (j > place_[t]) break;
      if (j < 0) continue;
      lower.indices[count] = j;
      lower.values[count++] = source.values[k];
    }
    lower.starts.push_back(count);
  }
  lower.indices.resize(count);
  lower.values.resize(count);
  lower.starts.resize(order_ + 1, lower.starts.back());
  std::fill_n(result.signs.begin(), variables_, 1);
  for (size_t k = variables_ + rows_ + 1; k < order_; k += 2) result.signs[k] = 1;
  for (size_t k = 0; k < form_.equalities; ++k) {
    const Index place = place_[form_.limits[k].index];
    if (place >= 0) result.is_inequality[place - variables_] = 0;
  }
  return result;
}

void KktSystem::collect(double regularization) {
  entries_.rewind();
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] < 0) continue;
    double diagonal = weights_[t] + regularization * balance_;
    if (t >= form_.n) {
      diagonal = weights_[t] > 0 ? -regularization / balance_ - 1 / weights_[t]
                                 : -std::max(regularization, equation_regularization_) / balance_;
    }
    entries_.add(place_[t], place_[t], diagonal);
  }
  for (Part& part : parts_) {
    const size_t first = place_[part.block.start];
    if (part.form == Part::Form::substituted) {
      part.cone->add_projection(part.rows, entries_);
    } else if (auto* cone = dynamic_cast<Semidefinite*>(part.cone.get())) {
      part.form == Part::Form::block ? cone->add_block(first, entries_)
                                     : cone->add_schur_complement(part.rows, part.shift, entries_);
    } else {
      const auto& second_order = static_cast<const SecondOrder&>(*part.cone);
      part.form == Part::Form::block ? second_order.add_block(first, entries_)
                                     : second_order.add_expanded(first, part.extra, entries_);
    }
  }
}

void KktSystem::balance_regularization(double x_square, double z_square) {
  constexpr double kTiny = 1e-20, kMaxBalance = 1e8;
  balance_ =
      std::clamp(std::sqrt((z_square + kTiny) / (x_square + kTiny)), 1 / kMaxBalance, kMaxBalance);
}

void KktSystem::regularize_equations(double residual) {
  constexpr double kPerResidual = 30, kMax = 1e-8;
  equation_regularization_ = std::min(kMax, kPerResidual * residual);
}

bool KktSystem::factor(double extra) {
  std::fill(weights_.begin(), weights_.end(), 0.0);
  for (size_t k = 0; k < orthant_.size; ++k)
    weights_[form_.limits[form_.equalities + k].index] += orthant_.weights[k];
  for (regularization_ = std::max(Settings::kMinRegularization, regularization_ / 10);
       regularization_ < 1; regularization_ *= 100) {
    collect(regularization_ + extra);
    if (!factorization_) {
      factorization_ = make_factorization(pattern(), storage_, std::move(record_.analysis));
      record_.analysis = factorization_->analysis;
      record_.is_dense = !record_.analysis;
    }
    ++record_.factorizations;
    if (factorization_->factor(entries_.list.values)) return is_factored_ = true;
  }
  return is_factored_ = false;
}

// These two are called twice: to reduce the right-hand side, and with `is_final` to recover the
// cone's part from the solution. An eliminated cone's part of x is
//     (shift·I + H⁻¹)⁻¹·(rhs.x + shift·rhs.z − Aᵀy) − rhs.z.
void KktSystem::solve_eliminated(const Part& part, const KktVector& rhs, bool is_final,
                                 KktVector& solution) {
  double* x = &solution.x[part.block.start];
  const double* b = &rhs.z[part.offset];
  for (size_t j = 0; j < part.block.size; ++j)
    x[j] = rhs.x[part.block.start + j] + part.shift * b[j];
  if (is_final) part.rows.for_each([&](Index i, Index j, double a) { x[j] -= a * reduced_[i]; });
  double* z = &solution.z[part.offset];
  std::copy_n(x, part.block.size, z);
  static_cast<const Semidefinite&>(*part.cone).solve_shifted(x);
  for (size_t j = 0; j < part.block.size; ++j) z[j] = part.shift * x[j] - z[j], x[j] -= b[j];
  if (!is_final) part.rows.for_each([&](Index i, Index j, double a) { reduced_[i] -= a * x[j]; });
}

void KktSystem::solve_substituted(const Part& part, const KktVector& rhs, bool is_final,
                                  KktVector& solution) {
  double *x = &solution.x[part.block.start], *z = &solution.z[part.offset];
  const double* own = &rhs.x[part.block.start];
  for (size_t j = 0; j < part.block.size; ++j) x[j] = rhs.z[part.equations[j]] / part.pivots[j];
  if (is_final) part.rows.for_each([&](Index i, Index j, double a) { x[j] -= a * reduced_[i]; });
  for (size_t j = 0; j < part.block.size; ++j) work_[j] = -x[j] - rhs.z[part.offset + j];
  part.cone->divide(work_.data(), z);
  for (size_t j = 0; j < part.block.size; ++j)
    solution.z[part.equations[j]] = (own[j] + z[j]) / part.pivots[j];
  if (!is_final)
    part.rows.for_each([&](Index i, Index j, double a) { reduced_[i] -= a * (own[j] + z[j]); });
}

void KktSystem::solve_once(const KktVector& rhs, KktVector& solution) {
  const size_t n = form_.n, first = form_.equalities, end = form_.limits.size();
  const Limit* limits = form_.limits.data();
  std::copy(rhs.x.begin(), rhs.x.end(), folded_.begin());
  std::fill(folded_.begin() + static_cast<ptrdiff_t>(n), folded_.end(), 0.0);
  for (size_t k = first; k < end; ++k)
    folded_[limits[k].index] += limits[k].sign * orthant_.weights[k - first] * rhs.z[k];
  for (size_t t = n; t < folded_.size(); ++t)
    folded_[t] = weights_[t] > 0 ? folded_[t] / weights_[t] : 0;
  for (size_t k = 0; k < first; ++k) folded_[limits[k].index] = rhs.z[k];
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] >= 0) reduced_[place_[t]] = folded_[t];
  }
  std::fill(reduced_.begin() + static_cast<ptrdiff_t>(variables_ + rows_), reduced_.end(), 0.0);
  for (const Part& part : parts_) {
    if (part.form == Part::Form::eliminated) {
      solve_eliminated(part, rhs, false, solution);
    } else if (part.form == Part::Form::substituted) {
      solve_substituted(part, rhs, false, solution);
    } else {
      part.cone->divide(&rhs.z[part.offset], &solution.z[part.offset]);
      blas::axpy(part.block.size, -1, &solution.z[part.offset],
                 &reduced_[place_[part.block.start]]);
    }
  }
  factorization_->solve(reduced_.data());

  for (size_t j = 0; j < n; ++j) solution.x[j] = place_[j] >= 0 ? reduced_[place_[j]] : 0;
  for (size_t k = 0; k < end; ++k) {
    const size_t t = limits[k].index;
    // A row's multiplier is divided among its limits in proportion to their weights.
    const double weight = k < first ? 0 : orthant_.weights[k - first];
    if (t < n) {
      solution.z[k] = weight * (limits[k].sign * solution.x[t] - rhs.z[k]);
    } else if (k < first ? place_[t] >= 0 : weight >= weights_[t] / 2) {
      const double y = reduced_[place_[t]];
      const size_t other = limits[k].sign > 0 ? k - 1 : k + 1;
      const bool is_paired =
          k >= first && other >= first && other < end && limits[other].index == limits[k].index;
      solution.z[k] = limits[k].sign * y;
      if (!is_paired) continue;
      solution.z[other] = orthant_.weights[other - first] *
                          (limits[other].sign * (y / weights_[t] + folded_[t]) - rhs.z[other]);
      solution.z[k] += solution.z[other];
    }
  }
  for (const Part& part : parts_) {
    if (part.form == Part::Form::eliminated) solve_eliminated(part, rhs, true, solution);
    if (part.form == Part::Form::substituted) solve_substituted(part, rhs, true, solution);
    if (part.form >= Part::Form::eliminated) continue;
    for (size_t j = 0; j < part.block.size; ++j)
      work_[j] = -solution.x[part.block.start + j] - rhs.z[part.offset + j];
    part.cone->divide(work_.data(), &solution.z[part.offset]);
  }
}

// The cones' own equations hold by construction.
double KktSystem::residual_of(const KktVector& rhs, const KktVector& solution) {
  form_.transposed_times(solution.z.data(), residual_.x.data(), work_.data());
  multiply(form_.p, solution.x.data(), true, residual_.x.data());
  form_.times(solution.x.data(), residual_.z.data(), work_.data());
  double sum = 0;
  for (size_t j = 0; j < form_.n; ++j) sum += residual_.x[j] = rhs.x[j] - residual_.x[j];
  for (size_t k = 0; k < residual_.z.size(); ++k) {
    const bool is_row =
        k < form_.limits.size() && static_cast<size_t>(form_.limits[k].index) >= form_.n;
    const double slack = is_row && k >= form_.equalities
                             ? solution.z[k] / orthant_.weights[k - form_.equalities]
                             : 0;
    sum += residual_.z[k] = is_row ? rhs.z[k] - residual_.z[k] + slack : 0;
  }
  return std::isfinite(sum) ? max_norm(residual_, form_.limits.size()) : INFINITY;
}

double KktSystem::solve(const KktVector& rhs, double tolerance, KktVector& solution) {
  // Accuracy falls by degrees, so after a solve far better than needed the next ones go unchecked.
  constexpr double kTrusted = 1e-5, kDecay = 5;
  solve_once(rhs, solution);
  if (last_error_ < kTrusted * tolerance) return last_error_ = kDecay * last_error_ + 1e-16;
  // The slack of an inactive constraint says nothing about the accuracy that the others need.
  double scale = std::max(max_norm(rhs, form_.equalities), active_slack_);
  for (size_t k = form_.equalities; k < form_.limits.size(); ++k) {
    scale =
        std::max(scale, std::abs(rhs.z[k]) * std::min(1.0, orthant_.weights[k - form_.equalities]));
  }
  double error = residual_of(rhs, solution);
  last_error_ = error / scale;
  if (error > tolerance * scale && error < INFINITY)
    error = refine(rhs, tolerance * scale, error, solution);
  return error / scale;
}

// Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), with the regularised factor
// as the preconditioner. Plain refinement would crawl in the few directions where the
// regularisation dominates.
double KktSystem::refine(const KktVector& rhs, double target, double error, KktVector& solution) {
  constexpr size_t kMaxRounds = 20;
  KktVector remaining = residual_, candidate = solution;
  const KktVector zero{Vector(rhs.x.size(), 0.0), Vector(rhs.z.size(), 0.0)};
  double reached = error, recent = std::sqrt(inner(remaining, remaining));
  for (size_t k = 0; k < kMaxRounds && reached > target; ++k) {
    if (directions_.size() == k) directions_.emplace_back(zero, zero);
    auto& [direction, product] = directions_[k];
    solve_once(remaining, direction);
    if (residual_of(zero, direction) == INFINITY) break;
    std::swap(product, residual_);
    for (size_t earlier = 0; earlier < k; ++earlier) {
      const double overlap = inner(product, directions_[earlier].second);
      add(-overlap, directions_[earlier].first, direction);
      add(-overlap, directions_[earlier].second, product);
    }
    const double length = std::sqrt(inner(product, product));
    if (!(length > 0)) break;
    for (Vector* part : {&direction.x, &direction.z, &product.x, &product.z}) {
      for (double& value : *part) value /= length;
    }
    const double weight = inner(remaining, product);
    add(-weight, direction, candidate);
    add(-weight, product, remaining);
    reached = max_norm(remaining, form_.limits.size());
    // It has stagnated if four rounds gain less than a tenth.
    if (k % 4 == 3 && std::sqrt(inner(remaining, remaining)) >
                          0.9 * std::exchange(recent, std::sqrt(inner(remaining, remaining))))
      break;
  }
  const double checked = residual_of(rhs, candidate);
  // A slight gain shows a part of the right-hand side that no solution meets, and is bought with a
  // long move in the null space.
  if (!(checked < error / 2)) return error;
  solution = std::move(candidate);
  return checked;
}

}  // namespace corvec::optimize
