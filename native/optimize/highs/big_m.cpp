#include "optimize/highs/big_m.h"

#include "optimize/highs/scaling.h"
#include "optimize/qp/check.h"

namespace corvec::optimize::highs {
namespace {

constexpr int kPasses = 10;
// Derived bounds are widened by this fraction of their terms, which covers their rounding errors.
constexpr double kMargin = 1e-9;
// Where there is a big M, coefficients are reduced from this ratio on. It is well below kMinRatio,
// as the sizes of the variables are only estimates, which a big M itself inflates.
constexpr double kReducedRatio = 100;
// A term is negligible below this size, both absolutely and beside the size of its row.
constexpr double kNegligible = 1e-12;

struct Box {
  Vector lower;
  Vector upper;

  double largest(Index j, double coefficient) const {
    return coefficient * (coefficient > 0 ? upper : lower)[j];
  }

  // Shrinks the box by the inequality sign·Σ values·x ≤ limit.
  void propagate(Indices indices, Doubles values, double sign, double limit) {
    if (!std::isfinite(limit)) return;
    Sum slack;
    slack.add(limit);
    size_t unlimited = 0;
    for (size_t k = 0; k < values.size(); ++k) {
      const double term = largest(indices[k], -sign * values[k]);
      std::isfinite(term) ? slack.add(term) : void(++unlimited);
    }
    for (size_t k = 0; k < values.size() && unlimited <= 1; ++k) {
      const Index j = indices[k];
      const double a = sign * values[k], own = largest(j, -a);
      if (std::isfinite(own) != (unlimited == 0)) continue;
      const double bound = (slack.value - (unlimited == 0 ? own : 0) + kMargin * slack.terms) / a;
      if (a > 0 && bound < upper[j]) upper[j] = std::max(bound, lower[j]);
      if (a < 0 && bound > lower[j]) lower[j] = std::min(bound, upper[j]);
    }
  }
};

// Bounds on every feasible x whose objective is at most the cutoff.
Box implied_bounds(const Problem& problem, double cutoff) {
  const Csr& a = problem.a;
  Box box{problem.lower, problem.upper};
  Buffer<Index> costly;
  Vector costs;
  for (size_t j = 0; j < a.cols; ++j) {
    if (problem.c[j] != 0) costly.push_back(static_cast<Index>(j)), costs.push_back(problem.c[j]);
  }
  for (int pass = 0; pass < kPasses; ++pass) {
    box.propagate(costly, costs, 1, cutoff + kMargin * std::abs(cutoff) - problem.offset);
    for (size_t step = 0; step < a.lines(); ++step) {
      // Alternate directions carry a bound along a chain of rows either way.
      const size_t line = pass % 2 == 0 ? step : a.lines() - 1 - step, t = a.cols + a.row_of(line);
      const size_t start = a.starts[line], count = a.starts[line + 1] - start;
      const Indices indices(a.indices.data() + start, count);
      const Doubles values(a.values.data() + start, count);
      box.propagate(indices, values, 1, problem.upper[t]);
      box.propagate(indices, values, -1, -problem.lower[t]);
    }
  }
  return box;
}

}  // namespace

Problem without_negligible_entries(Problem problem, Indices is_integer) {
  const Csr& a = problem.a;
  const auto is_tiny = [](double value) { return std::abs(value) <= kNegligible; };
  if (std::ranges::none_of(a.values, is_tiny)) return problem;
  const Box box = implied_bounds(problem, INFINITY);
  const auto reach = [&](Index j, double value) {
    return std::max(box.largest(j, value), box.largest(j, -value));
  };
  Vector sizes(a.rows, 0.0);
  const auto count = [&](size_t i, double size) {
    if (std::isfinite(size)) sizes[i] = std::max(sizes[i], std::min(1.0, std::abs(size)));
  };
  for (size_t i = 0; i < a.rows; ++i)
    count(i, problem.lower[a.cols + i]), count(i, problem.upper[a.cols + i]);
  a.for_each([&](Index i, Index j, double value) {
    count(i, is_integer[j] != 0 ? value : reach(j, value));
  });
  sparse::Triplets kept;
  a.for_each([&](Index i, Index j, double value) {
    if (is_tiny(value) && reach(j, value) <= kNegligible * sizes[i]) return;
    kept.i.push_back(i), kept.j.push_back(j), kept.values.push_back(value);
  });
  problem.a = sparse::assemble(a.rows, a.cols, kept.i, kept.j, kept.values);
  return problem;
}

BigM::BigM(const Problem& problem, Indices is_integer)
    : problem_(problem),
      is_integer_(is_integer),
      sizes_(find_scaling(problem, is_integer).sizes),
      units_(problem.a.lines()) {
  const Csr& a = problem.a;
  for (size_t line = 0; line < a.lines(); ++line) {
    double continuous = 0, whole = INFINITY;
    for (Index k = a.starts[line]; k < a.starts[line + 1]; ++k) {
      const double size = std::abs(a.values[k]) * sizes_[a.indices[k]];
      if (is_integer[a.indices[k]] != 0)
        whole = std::min(whole, size);
      else
        continuous = std::max(continuous, size);
    }
    units_[line] = continuous > 0 ? continuous : whole;
  }
}

double BigM::ratio(const Problem& problem) const {
  const Csr& a = problem.a;
  double largest = 0;
  for (size_t line = 0; line < a.lines(); ++line) {
    for (Index k = a.starts[line]; k < a.starts[line + 1]; ++k) {
      if (is_integer_[a.indices[k]] != 0)
        largest = std::max(largest, std::abs(a.values[k]) / units_[line]);
    }
  }
  return largest;
}

// A row with one limit can be written as  rest ≤ limit + Σ M·z,  where each z ≥ 0 is the distance
// of an integer variable from a bound. Each M is reduced to what lets every term of the rest
// reach room(variable, coefficient).
template <class Room>
Problem BigM::reduced(const Room& room) const {
  Problem out = problem_;
  Csr& a = out.a;
  for (size_t line = 0; line < a.lines(); ++line) {
    const size_t t = a.cols + a.row_of(line);
    if (std::isfinite(out.lower[t]) == std::isfinite(out.upper[t])) continue;
    const double sign = std::isfinite(out.upper[t]) ? 1 : -1;
    double& given_limit = (sign > 0 ? out.upper : out.lower)[t];
    const auto bound = [&](Index k) {
      return (sign * a.values[k] > 0 ? out.upper : out.lower)[a.indices[k]];
    };

    std::vector<Index> big;
    double limit = sign * given_limit, reach = 0;
    for (Index k = a.starts[line]; k < a.starts[line + 1]; ++k) {
      if (is_integer_[a.indices[k]] != 0 && std::abs(a.values[k]) > kReducedRatio * units_[line] &&
          std::isfinite(bound(k))) {
        big.push_back(k);
        limit -= sign * a.values[k] * bound(k);
      } else {
        reach += room(a.indices[k], sign * a.values[k]);
      }
    }
    const double enough = std::max(reach - limit, 0.0) + units_[line];
    bool has_changed = false;
    for (const Index k : big) {
      has_changed = has_changed || enough < std::abs(a.values[k]);
      a.values[k] = std::copysign(std::min(std::abs(a.values[k]), enough), a.values[k]);
      limit += sign * a.values[k] * bound(k);
    }
    if (has_changed) given_limit = sign * limit;
  }
  return out;
}

Problem BigM::tightened(double cutoff) const {
  const Box box = implied_bounds(problem_, cutoff);
  return reduced([&](Index j, double coefficient) { return box.largest(j, coefficient); });
}

Problem BigM::restricted() const {
  return reduced(
      [&](Index j, double coefficient) { return std::abs(coefficient) * sizes_[j] * kMinRatio; });
}

}  // namespace corvec::optimize::highs
