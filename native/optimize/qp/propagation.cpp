#include "optimize/qp/propagation.h"

#include <cmath>

#include "runtime/jobs.h"

namespace corvec::optimize {
namespace {

constexpr int kMostPasses = 100;

// Smaller changes of a bound could go on for ever.
constexpr double kLeastGain = 1e-6;

// A contradiction below this share of its terms may be rounding.
constexpr double kMargin = 1e-9;

class Propagation {
 public:
  explicit Propagation(const Problem& problem)
      : p_(problem), n_(p_.c.size()), lower_(p_.lower), upper_(p_.upper) {}

  std::optional<Solution> run() {
    for (int pass = 0; pass < kMostPasses; ++pass) {
      jobs::stop_if_cancelled();
      const size_t known = log_.size();
      for (Index i = 0; i < static_cast<Index>(p_.a.rows); ++i) {
        for (const double sign : {1, -1}) {
          if (!is_violated({i, sign})) continue;
          if (auto proof = trace_back({i, sign})) return proof;
          if (++doubtful_ > kMostPasses) return {};
        }
      }
      if (log_.size() == known) break;
    }
    return {};
  }

 private:
  // sign·(row of A)·x ≤ sign·limit, and the entry whose variable it has bounded.
  struct Use {
    Index row;
    double sign;
    Index entry = -1;
  };

  // Tightens what the row allows, unless it cannot hold.
  bool is_violated(Use use) {
    const double limit = use.sign * (use.sign > 0 ? p_.upper : p_.lower)[n_ + use.row];
    if (!std::isfinite(limit)) return false;
    const auto [begin, end] = p_.a.row(use.row);
    const auto least = [&](Index k) {
      const double a = use.sign * p_.a.values[k];
      return a * (a > 0 ? lower_ : upper_)[p_.a.indices[k]];
    };
    double room = limit, size = std::abs(limit);
    int open = 0;
    for (Index k = begin; k < end; ++k) {
      if (std::isfinite(least(k)))
        room -= least(k), size += std::abs(least(k));
      else
        ++open;
    }
    if (open == 0 && room < 0) return room < -kMargin * size;
    for (Index k = begin; k < end && open <= 1; ++k) {
      if (open == 1 && std::isfinite(least(k))) continue;
      const double a = use.sign * p_.a.values[k];
      const double implied = (open == 1 ? room : room + least(k)) / a;
      double& bound = (a > 0 ? upper_ : lower_)[p_.a.indices[k]];
      if (!(a * (bound - implied) > kLeastGain * std::abs(a * implied) + 1e-12 * size)) continue;
      bound = implied;
      log_.push_back({use.row, use.sign, k});
    }
    return false;
  }

  std::optional<Solution> trace_back(Use violated) const {
    const Vector none(p_.lower.size(), 0.0);
    Solution y{Vector(n_, 0.0), none, none, Vector(n_, 0.0)};
    const auto add = [&](Use use, double weight) {
      (use.sign > 0 ? y.upper : y.lower)[n_ + use.row] += weight;
      for (auto [k, end] = p_.a.row(use.row); k < end; ++k) {
        const double a = use.sign * p_.a.values[k];
        if (k != use.entry) (a > 0 ? y.lower : y.upper)[p_.a.indices[k]] += weight * std::abs(a);
      }
    };
    add(violated, 1);
    for (auto use = log_.rbegin(); use != log_.rend(); ++use) {
      const double a = use->sign * p_.a.values[use->entry];
      const double need = std::exchange((a > 0 ? y.upper : y.lower)[p_.a.indices[use->entry]], 0);
      if (need > 0) add(*use, need / std::abs(a));
    }
    double shortfall = 0, size = 0;
    for (size_t t = 0; t < none.size(); ++t) {
      const double common = std::min(y.lower[t], y.upper[t]);
      y.lower[t] -= common, y.upper[t] -= common;
      const double term = y.lower[t] > 0 ? y.lower[t] * p_.lower[t]
                                         : (y.upper[t] > 0 ? -y.upper[t] * p_.upper[t] : 0);
      shortfall += term, size += std::abs(term);
    }
    if (!(shortfall > kMargin * size)) return {};
    for (size_t t = 0; t < none.size(); ++t) y.lower[t] /= shortfall, y.upper[t] /= shortfall;
    return y;
  }

  const Problem& p_;
  size_t n_;
  Vector lower_, upper_;
  std::vector<Use> log_;
  int doubtful_ = 0;
};

}  // namespace

std::optional<Solution> refute_by_propagation(const Problem& problem) {
  return Propagation(problem).run();
}

}  // namespace corvec::optimize
