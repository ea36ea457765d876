#include "optimize/qp/certificates.h"

#include "optimize/qp/check.h"

namespace corvec::optimize {

constexpr int kMaxPasses = 50;

Solution farkas_from(const Problem& problem, Solution multipliers) {
  auto& [x, lower, upper, cones] = multipliers;
  const size_t n = x.size();
  for (size_t t = n; t < lower.size(); ++t) {
    if (!std::isfinite(problem.lower[t])) lower[t] = 0;
    if (!std::isfinite(problem.upper[t])) upper[t] = 0;
  }
  for (int pass = 0; pass < kMaxPasses; ++pass) {
    for (size_t j = 0; j < n; ++j) lower[j] = upper[j] = 0;
    const std::vector<Sum> columns = column_sums(problem, multipliers);
    Buffer<uint8_t> remains(n, 0);
    for (size_t j = 0; j < n; ++j) {
      const double sum = columns[j].value;
      if (std::isfinite((sum > 0 ? problem.lower : problem.upper)[j]))
        (sum > 0 ? lower : upper)[j] = columns[j].is_zero(Settings::kRounding) ? 0 : std::abs(sum);
      else
        remains[j] = !columns[j].is_zero(Settings::kCertificateTolerance);
    }
    if (std::ranges::count(remains, 1) == 0) break;
    for (size_t j = 0; j < n; ++j) cones[j] = remains[j] ? 0 : cones[j];
    problem.a.for_each([&](Index i, Index j, double) {
      if (remains[j]) multipliers.lower[n + i] = multipliers.upper[n + i] = 0;
    });
  }
  const double margin = std::abs(weighted_limits(problem, multipliers).value);
  for (Vector* part : {&lower, &upper, &cones}) {
    for (double& value : *part) value /= margin;
  }
  return multipliers;
}

std::optional<Solution> farkas_from_crossed_limits(const Problem& problem) {
  for (size_t t = 0; t < problem.lower.size(); ++t) {
    if (problem.lower[t] <= problem.upper[t]) continue;
    Solution y = Solution::zero(problem.c.size(), problem.lower.size());
    y.lower[t] = y.upper[t] = 1 / (problem.lower[t] - problem.upper[t]);
    return y;
  }
  return {};
}

}  // namespace corvec::optimize
