#include "stats/hypothesis/kolmogorov.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "runtime/blas/routines.h"
#include "runtime/jobs.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "stats/distributions/special.h"

namespace corvec::stats {
namespace {

using std::numbers::pi;

// log(k!) less Stirling's approximation of it, for k ≥ 1.
double stirling_error(double k) {
  if (k < 30) return special::log_gamma(k + 1) - k * std::log(k) + k - std::log(2 * pi * k) / 2;
  const double u = 1 / (k * k);
  return (1.0 / 12 - u * (1.0 / 360 - u * (1.0 / 1260 - u / 1680))) / k;
}

// P(D < d) is n!/nⁿ times the central entry of Hⁿ, with Durbin's H as Marsaglia, Tsang and Wang
// (2003) state it. Here H is divided by e and applied to a vector, whose entries are then
// probabilities and need no scaling.
double durbin_cdf(size_t count, double d) {
  const auto n = static_cast<double>(count);
  const auto k = static_cast<size_t>(std::ceil(n * d));
  const size_t order = 2 * k - 1;
  const double h = static_cast<double>(k) - n * d;
  Buffer<double> matrix(order * order, 0.0), poisson(order + 1), state(order, 0.0), next(order);
  poisson[0] = 1 / std::numbers::e;
  for (size_t j = 1; j <= order; ++j) poisson[j] = poisson[j - 1] / static_cast<double>(j);
  for (size_t i = 0; i < order; ++i) {
    for (size_t j = 0; j < std::min(i + 2, order); ++j) {
      const auto jump = static_cast<double>(i + 1 - j);
      const bool is_first = j == 0, is_last = i + 1 == order;
      double kept = 1;
      if (is_first) kept -= std::pow(h, jump);
      if (is_last) kept -= std::pow(h, jump);
      if (is_first && is_last) kept += std::pow(std::max(0.0, 2 * h - 1), jump);
      matrix[i * order + j] = kept * poisson[i + 1 - j];
    }
  }
  state[k - 1] = 1;
  for (size_t step = 0; step < count; ++step) {
    for (size_t i = 0; i < order; ++i) next[i] = blas::dot(order, &matrix[i * order], state.data());
    state.swap(next);
  }
  return state[k - 1] * std::sqrt(2 * pi * n) * std::exp(stirling_error(n));
}

// The first four terms of the expansion of P(√n·D < z) in 1/√n (Pelz and Good, 1976).
double pelz_good_cdf(double n, double z) {
  // It is used below z = 1.5, where later terms are under 10⁻⁴⁰.
  constexpr int kTerms = 8;
  const double z2 = z * z, z4 = z2 * z2, z6 = z4 * z2;
  double k0 = 0, k1 = 0, k2 = 0, k3 = 0;
  for (int k = 1; k <= kTerms; ++k) {
    const double a = pi * pi * (k - 0.5) * (k - 0.5), odd = std::exp(-a / (2 * z2));
    const double b = pi * pi * k * k, even = std::exp(-b / (2 * z2));
    k0 += odd / z;
    k1 += odd * (a - z2) / (6 * z4);
    k2 += odd * (6 * z6 + 2 * z4 + a * (2 * z4 - 5 * z2 + a * (1 - 2 * z2))) / (72 * z6 * z) -
          even * b / (36 * z2 * z);
    const double cubic = a * (135 * z4 - 96 * z6 + a * (212 * z4 - 60 * z2 + a * (5 - 30 * z2)));
    k3 += odd * (cubic - 30 * z6 - 90 * z4 * z4) / (6480 * z6 * z4) +
          even * b * (3 * z2 - b) / (216 * z6);
  }
  const double root = std::sqrt(n);
  return std::sqrt(2 * pi) * (k0 + (k1 + (k2 + k3 / root) / root) / root);
}

}  // namespace

std::tuple<double, double> kolmogorov_distances(std::span<const double> cdf) {
  const auto n = static_cast<double>(cdf.size());
  double above = 0, below = 0, passed = 0;
  for (const double value : cdf) {
    below = std::max(below, value - passed / n);
    passed += 1;
    above = std::max(above, passed / n - value);
  }
  return {above, below};
}

// Term j is d / p times the binomial probability of j in n trials at p = d + j/n. Stirling's form
// of it has no large logarithms that cancel.
double smirnov_survival(size_t count, double d) {
  const auto n = static_cast<double>(count);
  if (!(d > 0)) return 1;
  // The probability is below exp(−2nd²), which underflows from here on.
  if (d >= 1 || n * d * d > 373) return 0;
  const double excess = n * d, whole_error = stirling_error(n);
  const auto part = [&](size_t begin, size_t end) {
    jobs::stop_if_cancelled();
    double sum = 0;
    for (size_t index = std::max<size_t>(begin, 1); index < end; ++index) {
      const auto j = static_cast<double>(index);
      const double rest = n - j;
      if (rest <= excess) break;
      const double exponent = j * std::log1p(excess / j) + rest * std::log1p(-excess / rest) +
                              whole_error - stirling_error(j) - stirling_error(rest);
      sum += excess / (excess + j) * std::sqrt(n / (2 * pi * j * rest)) * std::exp(exponent);
    }
    return sum;
  };
  return std::exp(n * std::log1p(-d)) + parallel_reduce(count, 1024, part, std::plus<>());
}

double kolmogorov_survival(size_t count, double d) {
  const auto n = static_cast<double>(count);
  if (!(n * d > 0.5)) return 1;
  const bool is_small = n <= 140;
  if (d >= 0.5 || n * d * d >= (is_small ? 4 : 2.2)) return 2 * smirnov_survival(count, d);
  // Beyond 10⁴ values, the series is as good in the left tail too, and far quicker.
  if (is_small || (n <= 1e4 && n * d * std::sqrt(d) <= 1.4)) return 1 - durbin_cdf(count, d);
  return 1 - pelz_good_cdf(n, std::sqrt(n) * d);
}

}  // namespace corvec::stats
