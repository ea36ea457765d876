#include <algorithm>
#include <cmath>

#include "napi/operation.h"
#include "stats/hypothesis/exact.h"
#include "stats/hypothesis/kolmogorov.h"
#include "stats/hypothesis/ranks.h"
#include "vector/reduce.h"

namespace corvec::napi {
namespace {

// The lattice of the exact two-sample distribution has the product of two such lengths.
constexpr size_t kMaxLatticeSide = 10000;
constexpr size_t kMaxTableCount = size_t{1} << 34;

// A merge would never get past a NaN.
std::span<const double> without_nan(std::span<const double> x) {
  if (!x.empty() && std::isnan(vector::max(x))) fail("ERR_NOT_FINITE", "a sample holds NaN");
  return x;
}

auto compare_samples(Call& call) {
  const auto x = call.in<double>("x");
  return [=, y = call.in<double>("y")] {
    const auto [wins, ties, lead, lag] = stats::compare_samples(without_nan(x), without_nan(y));
    return std::tuple(wins, ties, lead, lag);
  };
}

auto signed_ranks(Call& call) {
  return [differences = call.in<double>("differences")] {
    const auto [positive_sum, ties, count] = stats::signed_ranks(without_nan(differences));
    return std::tuple(positive_sum, ties, count);
  };
}

auto mann_whitney_cdf(Call& call) {
  const size_t m = call.size("m", stats::kMaxExactSample);
  const size_t n = call.size("n");
  const size_t u = call.size("u", m * n);
  call.expect(2.0 * m * u);
  return [=] {
    require_memory(8.0 * u, "the exact distribution");
    return stats::mann_whitney_cdf(m, n, u);
  };
}

auto fisher_tails(Call& call) {
  std::array<double, 4> cells{};
  for (double& cell : cells) cell = static_cast<double>(call.size("a count", kMaxTableCount));
  call.expect(1e3 * std::sqrt(*std::min_element(cells.begin(), cells.end())));
  return [=] {
    const auto tails = stats::fisher_tails(cells[0], cells[1], cells[2], cells[3]);
    return std::tuple(tails.less, tails.greater, tails.two_sided);
  };
}

auto two_sample_survival(Call& call) {
  const size_t m = call.size("m", kMaxLatticeSide);
  const size_t n = call.size("n", kMaxLatticeSide);
  const size_t gap = call.size("gap", m * n);
  const bool is_two_sided = call.flag("two-sided");
  call.expect(4.0 * m * n);
  return [=] { return stats::two_sample_survival(m, n, gap, is_two_sided); };
}

auto kolmogorov_distances(Call& call) {
  return [cdf = call.in<double>("cdf")] { return stats::kolmogorov_distances(cdf); };
}

auto kolmogorov_survival(Call& call) {
  const size_t n = call.size("n");
  const double d = call.number("d");
  const bool is_two_sided = call.flag("two-sided");
  if (n == 0) fail("ERR_EMPTY", "the sample must not be empty");
  call.expect(1e3 * n);
  return [=] {
    return is_two_sided ? stats::kolmogorov_survival(n, d) : stats::smirnov_survival(n, d);
  };
}

const Export kExports[] = {operation<compare_samples>("compareSamples"),
                           operation<signed_ranks>("signedRanks"),
                           operation<mann_whitney_cdf>("mannWhitneyCdf"),
                           operation<fisher_tails>("fisherTails"),
                           operation<two_sample_survival>("twoSampleSurvival"),
                           operation<kolmogorov_distances>("kolmogorovDistances"),
                           operation<kolmogorov_survival>("kolmogorovSurvival")};

}  // namespace
}  // namespace corvec::napi
