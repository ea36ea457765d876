#include "optimize/qp/presolve.h"

#include <cmath>

namespace corvec::optimize {
namespace {

// Sums that agree to this fraction of their terms count as equal.
constexpr double kRounding = 1e-13;

// A term of this fraction of its row is lost in the row's rounding.
constexpr double kDropTolerance = 1e-16;

// Later passes seldom find enough to pay for themselves.
constexpr int kMaxPasses = 30;

// Moving a slack's cost into its row divides by its entry, which must not be much the smallest.
constexpr double kMinPivot = 1e-2;

// A row says little of a variable whose term is less than this fraction of it.
constexpr double kMinTerm = 1e-6;

Csr submatrix(const Csr& a, Indices rows, Index first, const Buffer<Index>& place, size_t cols) {
  Csr part{rows.size(), cols};
  part.starts.reserve(rows.size() + 1);
  part.indices.reserve(a.nonzeros());
  part.values.reserve(a.nonzeros());
  for (const Index row : rows) {
    for (auto [k, end] = a.row(row - first); k < end; ++k) {
      if (place[a.indices[k]] < 0) continue;
      part.indices.push_back(place[a.indices[k]]);
      part.values.push_back(a.values[k]);
    }
    part.starts.push_back(static_cast<Index>(part.values.size()));
  }
  return part;
}

// Entries that cannot move their row would spoil the scaling and the reductions.
std::optional<Problem> without_negligible_entries(const Problem& problem) {
  const Csr& a = problem.a;
  Vector reaches(a.cols);
  for (size_t j = 0; j < a.cols; ++j)
    reaches[j] = std::max(std::abs(problem.lower[j]), std::abs(problem.upper[j]));
  const auto reach = [&](Index k) { return reaches[a.indices[k]]; };
  std::optional<Problem> result;
  for (size_t line = 0; line < a.lines(); ++line) {
    const Index first = a.starts[line], end = a.starts[line + 1];
    Index small = first;
    while (small < end && std::abs(a.values[small]) * reach(small) > kDropTolerance) ++small;
    if (small == end) continue;
    // A huge limit or entry may stand for infinity, so neither counts as more than 1.
    double size = 0;
    for (Index k = first; k < end; ++k)
      size = std::max(size, std::min(std::abs(a.values[k]) * std::min(reach(k), 1.0), 1.0));
    for (Index k = first; k < end; ++k) {
      if (reach(k) == 0 || std::abs(a.values[k]) * reach(k) > kDropTolerance * size) continue;
      if (!result) result = problem;
      result->a.values[k] = 0;
    }
  }
  if (result)
    result->a =
        sparse::assemble(a.rows, a.cols, sparse::expand_rows(a), a.indices, result->a.values);
  return result;
}

}  // namespace

class Presolve::Reducer {
 public:
  Reducer(const Problem& problem, Presolve& record)
      : p_(problem),
        record_(record),
        n_(static_cast<Index>(p_.c.size())),
        c_(p_.c),
        lower_(p_.lower),
        upper_(p_.upper),
        offset_(p_.offset),
        moved_(p_.a.rows, 0.0),
        states_(lower_.size(), State::due) {
    for (const ConeBlock& block : p_.cones)
      std::fill_n(&states_[block.start], block.size, State::in_cone);
  }

  // Returns whether anything has gone.
  bool run() {
    for (int pass = 0; pass < kMaxPasses && std::exchange(has_work_, false); ++pass) {
      for (Index t = 0; t < std::ssize(states_); ++t) {
        if (states_[t] != State::due) continue;
        states_[t] = State::seen;
        t < n_ ? visit_column(t) : visit_row(t - n_);
      }
    }
    return std::ranges::find(states_, State::gone) != states_.end();
  }

  Problem reduced() const {
    Buffer<Index>& kept = record_.kept_;
    Buffer<Index> place(n_, -1);
    Problem result{.offset = offset_, .cones = p_.cones};
    for (Index t = 0; t < std::ssize(states_); ++t) {
      if (states_[t] == State::gone) continue;
      if (t < n_) place[t] = static_cast<Index>(kept.size()), result.c.push_back(c_[t]);
      kept.push_back(t);
      result.lower.push_back(lower_[t]);
      result.upper.push_back(upper_[t]);
    }
    const size_t n = result.c.size();
    result.q = submatrix(p_.q, Indices(kept).first(n), 0, place, n);
    result.a = submatrix(p_.a, Indices(kept).subspan(n), n_, place, n);
    for (ConeBlock& block : result.cones) block.start = place[block.start];
    return result;
  }

 private:
  enum class State : uint8_t { due, seen, gone, in_cone };

  // Calls visit(index, value) for the entries of a row of `a` that are still in the problem.
  template <class Visit>
  void for_live(const Csr& a, Index line, Index first, const Visit& visit) const {
    for (auto [k, end] = a.row(line); k < end; ++k) {
      if (states_[first + a.indices[k]] != State::gone) visit(a.indices[k], a.values[k]);
    }
  }

  // Many problems, such as those with a dense Q, never need A by columns.
  const Csr& columns() {
    if (!columns_) columns_ = sparse::transpose(p_.a);
    return *columns_;
  }

  void wake(Index t) {
    if (states_[t] == State::seen) states_[t] = State::due, has_work_ = true;
  }

  void drop_row(Index i) {
    states_[n_ + i] = State::gone;
    for_live(p_.a, i, 0, [&](Index j, double) { wake(j); });
  }

  void fix(Index j, double value) {
    record_.values_[j] = value;
    offset_ += value * (c_[j] + value * p_.q.at(j, j) / 2);
    states_[j] = State::gone;
    for_live(p_.q, j, 0, [&](Index k, double q) { c_[k] += q * value, wake(k); });
    for_live(columns(), j, n_, [&](Index i, double a) {
      lower_[n_ + i] -= a * value;
      upper_[n_ + i] -= a * value;
      moved_[i] += std::abs(a * value);
      wake(n_ + i);
    });
  }

  void visit_column(Index j) {
    if (lower_[j] == upper_[j]) return fix(j, lower_[j]);
    for (auto [k, end] = p_.q.row(j); k < end; ++k) {
      if (p_.q.indices[k] != j && states_[p_.q.indices[k]] != State::gone) return;
    }
    bool may_fall = true, may_rise = true;
    Index count = 0, row = 0;
    for_live(columns(), j, n_, [&](Index i, double a) {
      if (std::isfinite(lower_[n_ + i])) (a > 0 ? may_fall : may_rise) = false;
      if (std::isfinite(upper_[n_ + i])) (a > 0 ? may_rise : may_fall) = false;
      ++count, row = i;
    });
    const double curvature = p_.q.at(j, j);
    if (curvature < 0) return;
    if (count == 0 && (curvature > 0 || c_[j] == 0)) {
      const double best = c_[j] == 0 ? 0 : -c_[j] / curvature;
      if (std::isfinite(best)) fix(j, std::clamp(best, lower_[j], upper_[j]));
      return;
    }
    // Without a cost the bound may be a huge stand-in for infinity, so such a variable stays.
    if (may_fall && std::isfinite(lower_[j]) && c_[j] + curvature * lower_[j] > 0)
      return fix(j, lower_[j]);
    if (may_rise && std::isfinite(upper_[j]) && c_[j] + curvature * upper_[j] < 0)
      return fix(j, upper_[j]);
    if (count == 1 && p_.q.row(j).begin == p_.q.row(j).end) absorb_slack(j, row);
  }

  // Whether the rounding of the row's other terms, over x[j]'s entry, is large beside x[j]'s range.
  bool is_ill_determined(Index i, Index j, double a, double rhs) const {
    return kMinTerm * (moved_[i] + std::abs(rhs)) > std::abs(a) * (upper_[j] - lower_[j]);
  }

  void absorb_slack(Index j, Index i) {
    const Index t = n_ + i;
    if (p_.lower[t] != p_.upper[t] || lower_[t] != upper_[t]) return;
    const double a = columns().at(j, i), rhs = lower_[t], dual = -c_[j] / a;
    bool is_safe = dual == 0 || !is_ill_determined(i, j, a, rhs);
    for_live(p_.a, i, 0, [&](Index k, double other) {
      if (states_[k] == State::in_cone || (dual != 0 && kMinPivot * std::abs(other) > std::abs(a)))
        is_safe = false;
    });
    const double low = rhs - a * (a > 0 ? upper_ : lower_)[j],
                 high = rhs - a * (a > 0 ? lower_ : upper_)[j];
    if (!is_safe || !(low < high)) return;
    states_[j] = State::gone;
    lower_[t] = low;
    upper_[t] = high;
    offset_ -= dual * rhs;
    moved_[i] += std::abs(rhs);
    for_live(p_.a, i, 0, [&](Index k, double other) {
      const double sum = c_[k] + dual * other;
      c_[k] = std::abs(sum) <= kRounding * std::abs(c_[k]) ? 0 : sum;
      wake(k);
    });
    wake(t);
    record_.row_duals_[i] = dual;
    record_.steps_.push_back({Step::Kind::slack, i, j, a});
  }

  void visit_row(Index i) {
    const double low = lower_[n_ + i], high = upper_[n_ + i];
    double min_activity = 0, max_activity = 0, min_terms = moved_[i], max_terms = moved_[i],
           entry = 0;
    Index count = 0, column = 0;
    bool meets_cone = false;
    for_live(p_.a, i, 0, [&](Index j, double a) {
      const double down = std::min(a * lower_[j], a * upper_[j]),
                   up = std::max(a * lower_[j], a * upper_[j]);
      min_activity += down, min_terms += std::abs(down);
      max_activity += up, max_terms += std::abs(up);
      meets_cone = meets_cone || states_[j] == State::in_cone;
      ++count, column = j, entry = a;
    });
    const auto is_forcing = [](double excess, double size) {
      return std::isfinite(size) && std::abs(excess) <= kRounding * size;
    };
    const double rounding = kRounding * moved_[i];
    if (min_activity >= low - rounding && max_activity <= high + rounding) return drop_row(i);
    if (meets_cone) return;
    if (is_forcing(min_activity - high, min_terms)) return force(i, 1);
    if (is_forcing(low - max_activity, max_terms)) return force(i, -1);
    if (count == 1) make_bounds(i, column, entry);
  }

  void force(Index i, double sign) {
    record_.steps_.push_back({Step::Kind::forcing, i, -1, sign});
    states_[n_ + i] = State::gone;
    for_live(p_.a, i, 0, [&](Index j, double a) {
      record_.forced_by_[j] = i;
      fix(j, (sign * a > 0 ? lower_ : upper_)[j]);
    });
  }

  void make_bounds(Index i, Index j, double a) {
    const double low = (a > 0 ? lower_ : upper_)[n_ + i] / a,
                 high = (a > 0 ? upper_ : lower_)[n_ + i] / a;
    if (low > upper_[j] || high < lower_[j] || low == INFINITY || high == -INFINITY) return;
    if (is_ill_determined(i, j, a, 0)) return;
    record_.steps_.push_back({Step::Kind::singleton, i, j, a, low > lower_[j], high < upper_[j]});
    lower_[j] = std::max(lower_[j], low + 0);
    upper_[j] = std::min(upper_[j], high + 0);
    drop_row(i);
    for_live(columns(), j, n_, [&](Index other, double) { wake(n_ + other); });
  }

  const Problem& p_;
  Presolve& record_;
  Index n_;
  std::optional<Csr> columns_;
  Vector c_, lower_, upper_;
  double offset_;
  Vector moved_;  // the size of the terms that have moved into each row's limits
  Buffer<State> states_;
  bool has_work_ = true;
};

Presolve::Presolve(const Problem& problem, bool reduces)
    : given_(problem),
      filtered_(without_negligible_entries(problem)),
      forced_by_(problem.c.size(), -1),
      values_(problem.c.size(), 0.0),
      row_duals_(problem.a.rows, 0.0) {
  if (!reduces) return;
  Reducer reducer(source(), *this);
  if (reducer.run()) reduced_ = reducer.reduced();
}

}  // namespace corvec::optimize
