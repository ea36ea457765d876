// Undoes the presolve's steps, the last one first.
#include <cmath>

#include "optimize/qp/presolve.h"
#include "sparse/product.h"

namespace corvec::optimize {

void Presolve::restore_slacks(Vector& x, bool is_ray) const {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (step->kind != Step::Kind::slack) continue;
    double rest = is_ray ? 0 : given_.lower[x.size() + step->row], size = std::abs(rest);
    for (auto [k, end] = given_.a.row(step->row); k < end; ++k) {
      const double term = given_.a.values[k] * x[given_.a.indices[k]];
      rest -= term, size += std::abs(term);
    }
    double& slack = x[step->column] = rest / step->factor + 0;
    if (is_ray) continue;
    // A slack that only the row's errors keep from a bound, or push past it, is at that bound.
    const double low = given_.lower[step->column], high = given_.upper[step->column];
    const double nearer = slack - low <= high - slack ? low : high;
    if (slack < low || slack > high || std::abs(rest - step->factor * nearer) <= 1e-12 * size)
      slack = nearer;
  }
}

// A multiplier of a bound that came from a row belongs to that row.
void Presolve::restore_multipliers(Vector& net) const {
  const size_t n = values_.size();
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    const auto [begin, end] = given_.a.row(step->row);
    double amount = 0;
    Index freed = -1;
    if (step->kind == Step::Kind::singleton) {
      if (net[step->column] > 0 ? step->sets_upper : step->sets_lower)
        freed = step->column, amount = net[freed] / step->factor;
    } else if (step->kind == Step::Kind::forcing) {
      for (Index k = begin; k < end; ++k) {
        const Index j = given_.a.indices[k];
        const double needed = net[j] / given_.a.values[k];
        if (forced_by_[j] == step->row && step->factor * (needed - amount) > 0)
          freed = j, amount = needed;
      }
    }
    if (freed < 0) continue;
    net[n + step->row] += amount;
    for (Index k = begin; k < end; ++k) net[given_.a.indices[k]] -= amount * given_.a.values[k];
    net[freed] = 0;
  }
}

Solution Presolve::restore(Solution reduced, Meaning meaning) const {
  if (!has_reduced_) return reduced;
  const size_t n = values_.size(), all = given_.lower.size();
  const bool is_point = meaning == Meaning::point;
  Solution result{is_point ? values_ : Vector(n, 0.0), Vector(all, 0.0), Vector(all, 0.0),
                  Vector(n, 0.0)};
  for (size_t k = 0; k < reduced.x.size(); ++k) {
    result.x[kept_[k]] = reduced.x[k];
    result.cones[kept_[k]] = reduced.cones[k];
  }
  restore_slacks(result.x, !is_point);
  if (meaning == Meaning::ray) return result;

  Vector net(all, 0.0);
  if (is_point) {
    std::ranges::copy(prices_, net.begin() + static_cast<ptrdiff_t>(n));
    std::ranges::copy(given_.c, net.begin());
    sparse::multiply(given_.q, 1, -1, result.x.data(), -1, net.data());
  }
  for (size_t k = reduced.x.size(); k < kept_.size(); ++k)
    net[kept_[k]] += reduced.upper[k] - reduced.lower[k];
  given_.a.for_each([&](Index i, Index j, double a) { net[j] -= a * net[n + i]; });
  for (size_t k = 0; k < reduced.x.size(); ++k) net[kept_[k]] = reduced.upper[k] - reduced.lower[k];
  restore_multipliers(net);
  for (size_t t = 0; t < all; ++t) {
    if (std::isfinite((net[t] < 0 ? given_.lower : given_.upper)[t]))
      (net[t] < 0 ? result.lower : result.upper)[t] = std::abs(net[t]);
  }
  return result;
}

}  // namespace corvec::optimize
