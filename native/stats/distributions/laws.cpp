#include "stats/distributions/laws.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stats/distributions/special.h"

namespace corvec::stats {
namespace {

// From here on, seven terms of Stirling's series reach double precision.
constexpr double kLargeCount = 10;

// Below this a double has lost digits, or soon will, and its logarithm is used instead.
constexpr double kTiny = 1e-290;

// log k! less Stirling's formula.
double stirling_error(double k) {
  constexpr double kTerms[] = {1 / 156.0,  -691 / 360360.0, 1 / 1188.0, -1 / 1680.0,
                               1 / 1260.0, -1 / 360.0,      1 / 12.0};
  const double inverse = 1 / k;
  double sum = 0;
  for (const double term : kTerms) sum = sum * inverse * inverse + term;
  return sum * inverse;
}

// k·log(k / m) + m − k, by the series of atanh where its terms would cancel.
double deviance(double k, double m, double log_m, double excess) {
  const double v = -excess / (k + m), square = v * v;
  if (!(std::abs(v) < 0.5))
    return k * (m > k * kTiny ? std::log(k / m) : std::log(k) - log_m) + excess;
  double sum = 0, power = square;
  for (int odd = 3; power > 0x1p-56 * square; odd += 2, power *= square) sum += power / odd;
  return v * (2 * k * sum - excess);
}

// first + a₁ / (b₁ + a₂ / (b₂ + …)), by Lentz's method. `terms(m)` gives aₘ and bₘ.
template <class Terms>
double continued_fraction(double first, const Terms& terms) {
  constexpr int kMostTerms = 1 << 22;  // at the mean, about the cube root of the shapes are needed
  double value = first, above = first, below = 0;
  for (int m = 1; m < kMostTerms; ++m) {
    const auto [a, b] = terms(static_cast<double>(m));
    below = 1 / (b + a * below);
    above = b + a / above;
    value *= above * below;
    if (!(std::abs(above * below - 1) > 0x1p-52)) break;
  }
  return value;
}

// The kernel over the lower tail of the beta law (DiDonato and Morris), with `reach` = b·x. At
// x = 0 it is that of the gamma law at `reach`.
double lower_fraction(double a, double x, double reach, double excess) {
  return continued_fraction(a * (1 - excess) / (a + 1), [=](double m) {
    const double before = a + (m - 1), width = before + m, part = m * (reach - m * x) / width;
    return std::pair(before / width * (before * x + reach) * part,
                     m + part + (a + m) * (1 - excess + m * (2 - x)) / (width + 2));
  });
}

// Three deviations out, and for small shapes a few units, a fraction takes some dozens of terms.
bool is_far(double excess, double variance) {
  return std::abs(excess) > 3 * std::sqrt(variance) + 3;
}

Tail from_fraction(double log_kernel, double fraction, bool is_upper) {
  const double log_value = std::min(0.0, log_kernel - std::log(fraction));
  return {std::exp(log_value), log_value, is_upper};
}

// `side(upper)` computes a tail. Skewed laws can leave nearly all on the far side of the mean.
template <class Side>
Tail smaller_tail(bool is_upper, const Side& side) {
  double value = side(is_upper);
  if (value > 0.9) value = side(is_upper = !is_upper);
  return {value, std::log(value), is_upper};
}

// a·b − c·d, with one rounding's error.
double difference_of_products(double a, double b, double c, double d) {
  const double product = c * d;
  return std::fma(a, b, -product) - std::fma(c, d, -product);
}

}  // namespace

PoissonTerm::PoissonTerm(double k)
    : k_(k),
      constant_(k < kLargeCount ? -special::log_gamma(k + 1)
                                : -stirling_error(k) - std::log(2 * std::numbers::pi * k) / 2) {}

double PoissonTerm::operator()(double m, double log_m, double excess) const {
  if (k_ == 0 || m == INFINITY) return -m;
  return constant_ + (k_ < kLargeCount ? k_ * log_m - m : -deviance(k_, m, log_m, excess));
}

double Tail::log_side(bool upper) const {
  return upper == is_upper ? log_value : std::log1p(-value);
}

GammaLaw::GammaLaw(double shape) : a_(shape), log_a_(std::log(shape)), term_(shape) {}

GammaPoint GammaLaw::at(double x, double scale) const {
  const double z = x / scale;
  if (z < kTiny || z == INFINITY) return {z, std::log(x) - std::log(scale), z - a_};
  return {z, std::log(z), (z - a_) + std::fma(-z, scale, x) / scale};
}

double GammaLaw::log_kernel(const GammaPoint& point) const {
  return log_a_ + term_(point.x, point.log_x, point.excess);
}

Tail GammaLaw::tail(const GammaPoint& point) const {
  constexpr double kLongSeries = 1000;  // Boost's series then has more terms than the fraction
  const double a = a_, x = point.x, excess = point.excess;
  if (x == INFINITY) return {0, -INFINITY, true};
  const bool is_upper = excess > 0;
  if (!is_far(excess, a) && x > kTiny && a <= kLongSeries) {
    const Tail found =
        smaller_tail(is_upper, [&](bool upper) { return special::incomplete_gamma(a, x, upper); });
    if (found.value > kTiny) return found;
  }
  const auto legendre = [=](double m) { return std::pair(m * (a - m), excess + 2 * m + 1); };
  return from_fraction(
      log_kernel(point),
      is_upper ? continued_fraction(excess + 1, legendre) : lower_fraction(a, 0, x, excess),
      is_upper);
}

// Wilson and Hilferty's cube, while that stays well above zero.
double GammaLaw::guess(double z) const {
  const double root = std::max(0.3, 1 - 1 / (9 * a_) + z / (3 * std::sqrt(a_)));
  return a_ * root * root * root;
}

BetaLaw::BetaLaw(double a, double b)
    : a_(a), b_(b), log_n_(std::log(a + b)), first_(a), second_(b) {
  const double n = a + b;
  constant_ = std::log(std::min(a, b) * (std::max(a, b) / n)) - PoissonTerm(n)(n, log_n_, 0);
}

BetaPoint BetaLaw::at(double x) const {
  const double y = 1 - x, lost = (1 - y) - x;
  return {x, y, std::log(x), std::log1p(-x), difference_of_products(b_, x, a_, y) - a_ * lost};
}

BetaPoint BetaLaw::at_ratio(double ratio, bool squared) const {
  const double power = squared ? ratio * ratio : ratio, odds = a_ / b_ * power;
  if (odds > kTiny && odds < 1 / kTiny && power > kTiny) {
    const double y = 1 / (1 + odds);
    const double above_one = squared ? std::fma(ratio, ratio, -1) : ratio - 1;
    return {odds * y, y, -std::log1p(1 / odds), -std::log1p(odds), a_ * (y * above_one)};
  }
  const double log_odds = std::log(a_ / b_) + (squared ? 2 : 1) * std::log(ratio);
  if (log_odds < 0) return {std::exp(log_odds), 1, log_odds, 0, -a_};
  return {1, std::exp(-log_odds), 0, -log_odds, b_};
}

double BetaLaw::log_kernel(const BetaPoint& point) const {
  const double n = a_ + b_;
  const auto part = [&](const PoissonTerm& term, double share, double log_share, double excess) {
    return term(n * share, share > kTiny ? std::log(n * share) : log_n_ + log_share, excess);
  };
  return constant_ + part(first_, point.x, point.log_x, point.excess) +
         part(second_, point.y, point.log_y, -point.excess);
}

Tail BetaLaw::tail(const BetaPoint& point) const {
  // Boost would take the same fraction from a rounded excess, or a high power of a rounded y.
  const double least = std::min(a_, b_);
  const bool is_large = least > 30 || (least >= 1 && a_ + b_ > 300);
  const double x = point.x, y = point.y, excess = point.excess;
  const bool is_upper = excess > 0;
  if (!is_far(excess, a_ * b_ / (a_ + b_)) && !is_large && std::min(x, y) > kTiny) {
    const Tail found = smaller_tail(is_upper, [&](bool upper) {
      return x <= y ? special::incomplete_beta(a_, b_, x, upper)
                    : special::incomplete_beta(b_, a_, y, !upper);
    });
    if (found.value > kTiny) return found;
  }
  return from_fraction(
      log_kernel(point),
      is_upper ? lower_fraction(b_, y, a_ * y, -excess) : lower_fraction(a_, x, b_ * x, excess),
      is_upper);
}

double BetaLaw::guess(double z) const {
  return std::exp(std::clamp(z * std::sqrt(1 / a_ + 1 / b_), -2.0, 2.0));
}

double poisson_log_mass(double mean, double k) {
  return PoissonTerm(k)(mean, std::log(mean), mean - k);
}

double binomial_log_mass(double trials, double p, double k) {
  if (k == 0) return trials == 0 ? 0 : trials * std::log1p(-p);
  if (k == trials) return trials * std::log(p);
  const double excess = std::fma(trials, p, -k), hits = trials * p, misses = trials * (1 - p);
  return PoissonTerm(k)(hits, std::log(hits), excess) +
         PoissonTerm(trials - k)(misses, std::log(misses), -excess) -
         poisson_log_mass(trials, trials);
}

}  // namespace corvec::stats
