#include "optimize/kkt/system.h"

#include "matrix/layout.h"
#include "runtime/blas/routines.h"

namespace corvec::optimize {
namespace {

double inner(const Pair& a, const Pair& b) {
  return blas::dot(a.x.size(), a.x.data(), b.x.data()) +
         blas::dot(a.z.size(), a.z.data(), b.z.data());
}

void add(double factor, const Pair& from, Pair& to) {
  blas::axpy(to.x.size(), factor, from.x.data(), to.x.data());
  blas::axpy(to.z.size(), factor, from.z.data(), to.z.data());
}

double size_of(const Pair& v, size_t constraints) {
  return std::max(matrix::largest_magnitude(v.x),
                  matrix::largest_magnitude(Doubles(v.z).first(constraints)));
}

}  // namespace

Kkt::Kkt(const Model& model, Storage storage, std::shared_ptr<const Analysis> earlier)
    : model_(model),
      storage_(storage),
      earlier_(std::move(earlier)),
      orthant_(model.sides.size() - model.equalities),
      place_(model.n + model.m, 0),
      weights_(place_.size(), 0.0),
      folded_(place_.size()),
      work_(place_.size()),
      residual_{Vector(model.n), Vector(model.size())} {
  for (const Side& side : model.sides) weights_[side.target] = 1;
  choose_forms();
  reduced_.resize(order_);
}

Pattern Kkt::pattern() const {
  Pattern result{variables_,
                 rows_,
                 {order_, order_},
                 entries_.list,
                 Buffer<int8_t>(order_, -1),
                 Buffer<uint8_t>(rows_, 1),
                 Buffer<uint8_t>(variables_, 0)};
  Csr& lower = result.constant;
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] < 0) continue;
    if (t < model_.n) result.is_bounded[place_[t]] = weights_[t] > 0;
    const Csr& source = t < model_.n ? model_.p : model_.a;
    for (auto [k, end] = source.row(static_cast<Index>(t < model_.n ? t : t - model_.n)); k < end;
         ++k) {
      const Index j = place_[source.indices[k]];
      if (j < 0 || j > place_[t]) continue;
      lower.indices.push_back(j);
      lower.values.push_back(source.values[k]);
    }
    lower.starts.push_back(static_cast<Index>(lower.values.size()));
  }
  lower.starts.resize(order_ + 1, lower.starts.back());
  std::fill_n(result.signs.begin(), variables_, 1);
  for (size_t k = variables_ + rows_ + 1; k < order_; k += 2) result.signs[k] = 1;
  for (size_t k = 0; k < model_.equalities; ++k) {
    const Index place = place_[model_.sides[k].target];
    if (place >= 0) result.is_inequality[place - variables_] = 0;
  }
  return result;
}

void Kkt::collect() {
  entries_.rewind();
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] < 0) continue;
    const double diagonal =
        t < model_.n ? weights_[t] + regularization * balance
                     : -regularization / balance - (weights_[t] > 0 ? 1 / weights_[t] : 0);
    entries_.add(place_[t], place_[t], diagonal);
  }
  for (Part& part : parts_) {
    const size_t first = place_[part.slice.start];
    if (part.form == Part::Form::substituted) {
      part.cone->add_projection(part.rows, entries_);
    } else if (auto* cone = dynamic_cast<Semidefinite*>(part.cone.get())) {
      part.form == Part::Form::block ? cone->add_block(first, entries_)
                                     : cone->add_complement(part.rows, part.shift, entries_);
    } else {
      const auto& round = static_cast<const SecondOrder&>(*part.cone);
      part.form == Part::Form::block ? round.add_block(first, entries_)
                                     : round.add_expanded(first, part.extra, entries_);
    }
  }
}

bool Kkt::factor() {
  std::fill(weights_.begin(), weights_.end(), 0.0);
  for (size_t k = 0; k < orthant_.size; ++k)
    weights_[model_.sides[model_.equalities + k].target] += orthant_.weights[k];
  for (regularization = std::max(least_regularization, regularization / 10); regularization < 1;
       regularization *= 100) {
    collect();
    if (!linear_) linear_ = make_linear(pattern(), storage_, std::move(earlier_));
    ++factorizations;
    if (linear_->factor(entries_.list.values)) return true;
  }
  return false;
}

// These two first reduce the right side, and finally recover the cone's part from the solution.
// An eliminated cone's part of x is (shift·I + H⁻¹)⁻¹·(side.x + shift·side.z − Aᵀy) − side.z.
void Kkt::solve_eliminated(const Part& part, const Pair& side, bool is_final, Pair& solution) {
  double* x = &solution.x[part.slice.start];
  const double* b = &side.z[part.offset];
  for (size_t j = 0; j < part.slice.size; ++j)
    x[j] = side.x[part.slice.start + j] + part.shift * b[j];
  if (is_final) part.rows.for_each([&](Index i, Index j, double a) { x[j] -= a * reduced_[i]; });
  double* z = &solution.z[part.offset];
  std::copy_n(x, part.slice.size, z);
  static_cast<const Semidefinite&>(*part.cone).solve_shifted(x);
  for (size_t j = 0; j < part.slice.size; ++j) z[j] = part.shift * x[j] - z[j], x[j] -= b[j];
  if (!is_final) part.rows.for_each([&](Index i, Index j, double a) { reduced_[i] -= a * x[j]; });
}

void Kkt::solve_substituted(const Part& part, const Pair& side, bool is_final, Pair& solution) {
  double *x = &solution.x[part.slice.start], *z = &solution.z[part.offset];
  const double* own = &side.x[part.slice.start];
  for (size_t j = 0; j < part.slice.size; ++j) x[j] = side.z[part.equations[j]] / part.pivots[j];
  if (is_final) part.rows.for_each([&](Index i, Index j, double a) { x[j] -= a * reduced_[i]; });
  for (size_t j = 0; j < part.slice.size; ++j) work_[j] = -x[j] - side.z[part.offset + j];
  part.cone->divide(work_.data(), z);
  for (size_t j = 0; j < part.slice.size; ++j)
    solution.z[part.equations[j]] = (own[j] + z[j]) / part.pivots[j];
  if (!is_final)
    part.rows.for_each([&](Index i, Index j, double a) { reduced_[i] -= a * (own[j] + z[j]); });
}

void Kkt::solve_once(const Pair& side, Pair& solution) {
  const size_t n = model_.n, first = model_.equalities, end = model_.sides.size();
  const Side* sides = model_.sides.data();
  std::copy(side.x.begin(), side.x.end(), folded_.begin());
  std::fill(folded_.begin() + static_cast<ptrdiff_t>(n), folded_.end(), 0.0);
  for (size_t k = first; k < end; ++k)
    folded_[sides[k].target] += sides[k].sign * orthant_.weights[k - first] * side.z[k];
  for (size_t t = n; t < folded_.size(); ++t)
    folded_[t] = weights_[t] > 0 ? folded_[t] / weights_[t] : 0;
  for (size_t k = 0; k < first; ++k) folded_[sides[k].target] = side.z[k];
  for (size_t t = 0; t < place_.size(); ++t) {
    if (place_[t] >= 0) reduced_[place_[t]] = folded_[t];
  }
  std::fill(reduced_.begin() + static_cast<ptrdiff_t>(variables_ + rows_), reduced_.end(), 0.0);
  for (const Part& part : parts_) {
    if (part.form == Part::Form::eliminated) {
      solve_eliminated(part, side, false, solution);
    } else if (part.form == Part::Form::substituted) {
      solve_substituted(part, side, false, solution);
    } else {
      part.cone->divide(&side.z[part.offset], &solution.z[part.offset]);
      blas::axpy(part.slice.size, -1, &solution.z[part.offset],
                 &reduced_[place_[part.slice.start]]);
    }
  }
  linear_->solve(reduced_.data());

  for (size_t j = 0; j < n; ++j) solution.x[j] = place_[j] >= 0 ? reduced_[place_[j]] : 0;
  for (size_t k = 0; k < end; ++k) {
    const size_t t = sides[k].target;
    // A row's multiplier is shared out among its sides in proportion to their weights.
    const double weight = k < first ? 0 : orthant_.weights[k - first];
    if (t < n) {
      solution.z[k] = weight * (sides[k].sign * solution.x[t] - side.z[k]);
    } else if (k < first ? place_[t] >= 0 : weight >= weights_[t] / 2) {
      const double y = reduced_[place_[t]];
      const size_t other = sides[k].sign > 0 ? k - 1 : k + 1;
      const bool is_paired =
          k >= first && other >= first && other < end && sides[other].target == sides[k].target;
      solution.z[k] = sides[k].sign * y;
      if (!is_paired) continue;
      solution.z[other] = orthant_.weights[other - first] *
                          (sides[other].sign * (y / weights_[t] + folded_[t]) - side.z[other]);
      solution.z[k] += solution.z[other];
    }
  }
  for (const Part& part : parts_) {
    if (part.form == Part::Form::eliminated) solve_eliminated(part, side, true, solution);
    if (part.form == Part::Form::substituted) solve_substituted(part, side, true, solution);
    if (part.form >= Part::Form::eliminated) continue;
    for (size_t j = 0; j < part.slice.size; ++j)
      work_[j] = -solution.x[part.slice.start + j] - side.z[part.offset + j];
    part.cone->divide(work_.data(), &solution.z[part.offset]);
  }
}

// The cones' own equations hold by construction.
double Kkt::residual_of(const Pair& side, const Pair& solution) {
  model_.transposed_times(solution.z.data(), residual_.x.data(), work_.data());
  multiply(model_.p, solution.x.data(), true, residual_.x.data());
  model_.times(solution.x.data(), residual_.z.data(), work_.data());
  double sum = 0;
  for (size_t j = 0; j < model_.n; ++j) sum += residual_.x[j] = side.x[j] - residual_.x[j];
  for (size_t k = 0; k < residual_.z.size(); ++k) {
    const bool is_row =
        k < model_.sides.size() && static_cast<size_t>(model_.sides[k].target) >= model_.n;
    const double slack = is_row && k >= model_.equalities
                             ? solution.z[k] / orthant_.weights[k - model_.equalities]
                             : 0;
    sum += residual_.z[k] = is_row ? side.z[k] - residual_.z[k] + slack : 0;
  }
  return std::isfinite(sum) ? size_of(residual_, model_.sides.size()) : INFINITY;
}

double Kkt::solve(const Pair& side, double tolerance, Pair& solution) {
  // Accuracy falls by degrees, so after a solve far better than needed the next ones go unchecked.
  constexpr double kTrusted = 1e-5, kDecay = 5;
  solve_once(side, solution);
  if (last_error_ < kTrusted * tolerance) return last_error_ = kDecay * last_error_ + 1e-16;
  // The slack of an idle constraint says nothing about the accuracy that the others need.
  double scale = std::max(size_of(side, model_.equalities), 1e-300);
  for (size_t k = model_.equalities; k < model_.sides.size(); ++k) {
    scale = std::max(scale,
                     std::abs(side.z[k]) * std::min(1.0, orthant_.weights[k - model_.equalities]));
  }
  double error = residual_of(side, solution);
  last_error_ = error / scale;
  if (error > tolerance * scale && error < INFINITY)
    error = refine(side, tolerance * scale, error, solution);
  return error / scale;
}

// Generalised conjugate residuals, with the regularised factor as the preconditioner. Plain
// refinement would crawl in the few directions where the regularisation dominates.
double Kkt::refine(const Pair& side, double aim, double error, Pair& solution) {
  constexpr size_t kMostRounds = 20;
  Pair rest = residual_, candidate = solution;
  const Pair nothing{Vector(side.x.size(), 0.0), Vector(side.z.size(), 0.0)};
  double reached = error, recent = std::sqrt(inner(rest, rest));
  for (size_t k = 0; k < kMostRounds && reached > aim; ++k) {
    if (directions_.size() == k) directions_.emplace_back(nothing, nothing);
    auto& [direction, image] = directions_[k];
    solve_once(rest, direction);
    if (residual_of(nothing, direction) == INFINITY) break;
    std::swap(image, residual_);
    for (size_t earlier = 0; earlier < k; ++earlier) {
      const double overlap = inner(image, directions_[earlier].second);
      add(-overlap, directions_[earlier].first, direction);
      add(-overlap, directions_[earlier].second, image);
    }
    const double length = std::sqrt(inner(image, image));
    if (!(length > 0)) break;
    for (Vector* part : {&direction.x, &direction.z, &image.x, &image.z}) {
      for (double& value : *part) value /= length;
    }
    const double weight = inner(rest, image);
    add(-weight, direction, candidate);
    add(-weight, image, rest);
    reached = size_of(rest, model_.sides.size());
    if (k % 4 == 3 &&
        std::sqrt(inner(rest, rest)) > 0.9 * std::exchange(recent, std::sqrt(inner(rest, rest))))
      break;
  }
  const double checked = residual_of(side, candidate);

  if (!(checked < error)) return error;
  solution = std::move(candidate);
  return checked;
}

}  // namespace corvec::optimize
