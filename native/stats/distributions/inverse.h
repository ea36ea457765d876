#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "stats/distributions/gaussian.h"
#include "stats/distributions/laws.h"

// Quantiles, from the tails.
namespace corvec::stats {

// The v > 0 at which a tail of `law` is p, where at(v) is the law's point, whose odds grow as
// v^power. guess(z) is roughly the v that corresponds to a normal z. Both laws are log-concave in
// log v, so Newton's method on the tail's logarithm converges from anywhere; Halley's correction
// speeds up the end.
template <class Law, class At, class Guess>
double continuous_quantile(const Law& law, const At& at, const Guess& guess, double power, double p,
                           bool upper) {
  constexpr int kMostSteps = 200;
  constexpr double kLeast = std::numeric_limits<double>::min(), kMost = 1 / kLeast;
  if (p > 0.5) {
    p = 1 - p;
    upper = !upper;
  }
  if (p == 0) return upper ? INFINITY : 0;
  const double log_p = std::log(p), sign = upper ? -1 : 1;
  double v = std::clamp(guess(sign * gaussian_quantile(p)), kLeast, kMost), longest = 1, before = 0;
  for (int k = 0; k < kMostSteps; ++k) {
    const auto point = at(v);
    const double log_tail = law.tail(point).log_side(upper), miss = log_p - log_tail;
    const double slope = sign * std::exp(law.log_kernel(point) - log_tail);
    double step = std::isfinite(miss / slope) ? miss / slope : sign * std::copysign(kMost, miss);
    const double bend = step * (-point.excess - slope) / 2;
    if (std::abs(bend) < 0.5) step /= 1 + bend;
    // After an overshoot it must not come all the way back.
    if (step * before < 0) longest = std::abs(before) / 2;
    const bool is_whole = std::abs(step) <= longest;
    if (!is_whole) {
      step = std::copysign(longest, step);
      longest = std::min(2 * longest, 512.0);
    }
    before = step;
    const double next = v + v * std::expm1(step / power);
    if (is_whole && std::abs(miss) < 1e-5 && std::abs(step) < 1e-5) return next;
    if (next == v) break;
    if (v == (step > 0 ? kMost : kLeast)) return step > 0 ? INFINITY : 0;
    v = std::clamp(step < -1 ? v * std::exp(step / power) : next, kLeast, kMost);
  }
  return v;
}

// The least whole k from 0 to `last` with tail(k) >= p, or for the upper tail <= p.
template <class TailAt>
double discrete_quantile(const TailAt& tail, double mean, double deviation, double last, double p,
                         bool upper) {
  if (deviation == 0) return mean;
  if (p == 0 || p == 1) return (p == 0) == upper ? last : 0;
  // Rounding must not break a tie, as between cdf(0) and 1/4 for two fair coins.
  const double slack = 0x1p-48 * std::min(p, 1 - p);
  const auto is_enough = [&](double k) {
    if (k < 0 || k >= last) return k >= 0;
    return upper ? tail(k).side(true) <= p + slack : tail(k).side(false) >= p - slack;
  };
  const double guess = mean + (upper ? -deviation : deviation) * gaussian_quantile(p);
  double high = std::clamp(std::round(guess), 0.0, last), low = high, stride = 1;
  if (is_enough(high)) {
    for (low = high - 1; is_enough(low); low -= stride *= 2) high = low;
  } else {
    for (high = low + 1; high < 0x1p52 && !is_enough(high); high += stride *= 2) low = high;
  }
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    (is_enough(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace corvec::stats
