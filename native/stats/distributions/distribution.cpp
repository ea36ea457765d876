#include "stats/distributions/distribution.h"

#include "runtime/error.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "stats/distributions/inverse.h"

namespace corvec::stats {
namespace {

// As in lib/stats/distributions/functions.ts.
constexpr double kLeastShape = 1e-100, kMostShape = 1e15;

// Beyond this, Student's t is the normal distribution to the last digit, in the tails too.
constexpr double kNormalFreedom = 1e23;

constexpr Tail kBelowAll{0, -INFINITY, false}, kAboveAll{0, -INFINITY, true};

// The log density at 0, where it goes as x^(shape − 1).
double at_origin(double shape, double if_flat) {
  if (shape == 1) return if_flat;
  return shape < 1 ? INFINITY : -INFINITY;
}

double ratio_quantile(const BetaLaw& law, double p, bool upper) {
  const auto at = [&](double ratio) { return law.at_ratio(ratio); };
  const auto guess = [&](double z) { return law.guess(z); };
  return continuous_quantile(law, at, guess, 1, p, upper);
}

struct StudentT {
  double log_pdf(double t) const {
    // The density is flat at 0, where the kernel vanishes.
    const double size = std::max(std::abs(t), 1e-9 * std::min(1.0, std::sqrt(df)));
    return size == INFINITY ? -size : law.log_kernel(law.at_ratio(size, true)) - std::log(size);
  }

  double tail(double t, bool upper) const {
    const double beyond = law.tail(law.at_ratio(std::abs(t), true)).side(true) / 2;
    return (t > 0) == upper ? beyond : 1 - beyond;
  }

  double quantile(double p, bool upper) const {
    const auto at = [&](double t) { return law.at_ratio(t, true); };
    // Cornish and Fisher's expansion.
    const auto guess = [&](double /*two_sided*/) {
      const double z = -gaussian_quantile(std::min(p, 1 - p)), s = z * z, h = 1 / std::max(df, 1.0);
      return z * (1 + h * ((s + 1) / 4 + h * (((5 * s + 16) * s + 3) / 96 +
                                              h * (((3 * s + 19) * s + 17) * s - 15) / 384)));
    };
    const double size = continuous_quantile(law, at, guess, 2, 2 * std::min(p, 1 - p), true);
    return (p < 0.5) == upper || size == 0 ? size : -size;
  }

  double df;
  BetaLaw law{0.5, df / 2};
};

struct Fisher {
  double log_pdf(double x) const {
    if (x < 0 || x == INFINITY) return -INFINITY;
    return x == 0 ? at_origin(top / 2, 0) : law.log_kernel(law.at_ratio(x)) - std::log(x);
  }

  double tail(double x, bool upper) const {
    return (x <= 0 ? kBelowAll : law.tail(law.at_ratio(x))).side(upper);
  }

  double quantile(double p, bool upper) const { return ratio_quantile(law, p, upper); }

  double top;
  double bottom;
  BetaLaw law{top / 2, bottom / 2};
};

struct Gamma {
  double log_pdf(double x) const {
    if (x < 0 || x == INFINITY) return -INFINITY;
    return x == 0 ? at_origin(shape, -std::log(scale))
                  : law.log_kernel(law.at(x, scale)) - std::log(x);
  }

  double tail(double x, bool upper) const {
    return (x <= 0 ? kBelowAll : law.tail(law.at(x, scale))).side(upper);
  }

  double quantile(double p, bool upper) const {
    const auto at = [&](double x) { return law.at(x); };
    const auto guess = [&](double z) { return law.guess(z); };
    return scale * continuous_quantile(law, at, guess, 1, p, upper);
  }

  double shape;
  double scale;
  GammaLaw law{shape};
};

struct Beta {
  double log_pdf(double x) const {
    if (x < 0 || x > 1) return -INFINITY;
    if (x == 0 || x == 1) return x == 0 ? at_origin(a, std::log(b)) : at_origin(b, std::log(a));
    const BetaPoint point = law.at(x);
    return law.log_kernel(point) - point.log_x - point.log_y;
  }

  double tail(double x, bool upper) const {
    if (x <= 0 || x >= 1) return (x <= 0 ? kBelowAll : kAboveAll).side(upper);
    return law.tail(law.at(x)).side(upper);
  }

  double quantile(double p, bool upper) const {
    const double odds = a / b * ratio_quantile(law, p, upper);
    return odds < 1 ? odds / (1 + odds) : 1 - 1 / (1 + odds);
  }

  double a;
  double b;
  BetaLaw law{a, b};
};

struct Exponential {
  double log_pdf(double x) const { return x < 0 ? -INFINITY : -x / scale - std::log(scale); }

  double tail(double x, bool upper) const {
    const double z = std::max(0.0, x) / scale;
    return upper ? std::exp(-z) : -std::expm1(-z);
  }

  double quantile(double p, bool upper) const {
    return scale * std::abs(upper ? std::log(p) : std::log1p(-p));
  }

  double scale;
};

struct Uniform {
  double pdf(double x) const { return x < low || x > high ? 0 : 1 / (high - low); }
  double log_pdf(double x) const { return std::log(pdf(x)); }

  double tail(double x, bool upper) const {
    return std::clamp((upper ? high - x : x - low) / (high - low), 0.0, 1.0);
  }

  double quantile(double p, bool upper) const {
    const double part = std::min(p, 1 - p) * (high - low);
    return (p < 0.5) == upper ? high - part : low + part;
  }

  double low;
  double high;
};

struct Binomial {
  double log_pdf(double k) const {
    return k < 0 || k > trials || k != std::floor(k) ? -INFINITY : binomial_log_mass(trials, p, k);
  }

  Tail tail_at(double k) const {
    if (k < 0 || (p == 1 && k < trials)) return kBelowAll;
    if (k >= trials || p == 0) return kAboveAll;
    const BetaLaw law(k + 1, trials - k);
    const Tail tail = law.tail(law.at(p));
    return {tail.value, tail.log_value, !tail.is_upper};
  }

  double tail(double x, bool upper) const { return tail_at(std::floor(x)).side(upper); }

  double quantile(double q, bool upper) const {
    return discrete_quantile([&](double k) { return tail_at(k); }, trials * p,
                             std::sqrt(trials * p * (1 - p)), trials, q, upper);
  }

  double trials;
  double p;
};

struct Poisson {
  static constexpr double kUnreached = 4 * kMostShape;

  double log_pdf(double k) const {
    return k < 0 || k == INFINITY || k != std::floor(k) ? -INFINITY : poisson_log_mass(mean, k);
  }

  Tail tail_at(double k) const {
    if (k < 0) return kBelowAll;
    if (k > kUnreached || mean == 0) return kAboveAll;
    const GammaLaw law(k + 1);
    const Tail tail = law.tail(law.at(mean));
    return {tail.value, tail.log_value, !tail.is_upper};
  }

  double tail(double x, bool upper) const { return tail_at(std::floor(x)).side(upper); }

  double quantile(double p, bool upper) const {
    return discrete_quantile([&](double k) { return tail_at(k); }, mean, std::sqrt(mean), INFINITY,
                             p, upper);
  }

  double mean;
};

template <class Kind>
double answer(const Kind& kind, Query query, double x) {
  if (std::isnan(x)) return x;
  if (query == Query::log_pdf) return kind.log_pdf(x);
  if (query >= Query::quantile) return kind.quantile(x, query == Query::inverse_survival);
  if (query != Query::pdf) return kind.tail(x, query == Query::survival);
  if constexpr (std::is_same_v<Kind, Uniform>) return kind.pdf(x);
  return std::exp(kind.log_pdf(x));
}

void normal_block(double mean, double deviation, Query query, size_t n, const double* x,
                  double* out) {
  const bool is_upper = query == Query::survival || query == Query::inverse_survival;
  if (query <= Query::log_pdf) return gaussian_pdf(n, x, mean, deviation, query != Query::pdf, out);
  if (is_upper) deviation = -deviation;
  if (query >= Query::quantile) return gaussian_quantile(n, x, mean, deviation, out);
  gaussian_cdf(n, x, mean, deviation, out);
}

void log_normal_block(double mean, double deviation, Query query, size_t n, const double* x,
                      double* out) {
  if (query >= Query::quantile) {
    normal_block(mean, deviation, query, n, x, out);
    for (size_t i = 0; i < n; ++i) out[i] = std::exp(out[i]);
    return;
  }
  for (size_t i = 0; i < n; ++i) out[i] = x[i] < 0 ? -INFINITY : std::log(x[i]);
  normal_block(mean, deviation, query == Query::pdf ? Query::log_pdf : query, n, out, out);
  for (size_t i = 0; i < n && query <= Query::log_pdf; ++i) {
    if (x[i] > 0) out[i] -= std::log(x[i]);
    if (query == Query::pdf) out[i] = std::exp(out[i]);
  }
}

void evaluate_block(const Univariate& distribution, Query query, size_t n, const double* x,
                    double* out) {
  const double a = distribution.a, b = distribution.b;
  const auto each = [&](const auto& kind) {
    for (size_t i = 0; i < n; ++i) out[i] = answer(kind, query, x[i]);
  };
  switch (distribution.family) {
    case Family::normal:
      return normal_block(a, b, query, n, x, out);
    case Family::log_normal:
      return log_normal_block(a, b, query, n, x, out);
    case Family::student_t:
      return each(StudentT{a});
    case Family::f:
      return each(Fisher{a, b});
    case Family::gamma:
      return each(Gamma{a, b});
    case Family::beta:
      return each(Beta{a, b});
    case Family::exponential:
      return each(Exponential{a});
    case Family::uniform:
      return each(Uniform{a, b});
    case Family::binomial:
      return each(Binomial{a, b});
    case Family::poisson:
      return each(Poisson{a});
  }
}

bool is_valid(const Univariate& distribution) {
  const double a = distribution.a, b = distribution.b;
  const auto is_shape = [](double x) { return x >= kLeastShape / 2 && x <= kMostShape; };
  const auto is_scale = [](double x) { return x > 0 && x < INFINITY; };
  switch (distribution.family) {
    case Family::student_t:
      return a >= kLeastShape;
    case Family::f:
    case Family::beta:
      return is_shape(a) && is_shape(b);
    case Family::gamma:
      return is_shape(a) && is_scale(b);
    case Family::exponential:
      return is_scale(a);
    case Family::uniform:
      return is_scale(b - a);
    case Family::binomial:
      return a >= 0 && a <= kMostShape && a == std::floor(a) && b >= 0 && b <= 1;
    case Family::poisson:
      return a >= 0 && a <= kMostShape;
    default:
      return std::isfinite(a) && is_scale(b);
  }
}

}  // namespace

Univariate::Univariate(Family kind, double first, double second)
    : family(kind), a(first), b(second) {
  if (!is_valid(*this)) fail("ERR_INVALID_VALUE", "the distribution's parameters are out of range");
  if (family != Family::student_t || a < kNormalFreedom) return;
  family = Family::normal;
  a = 0;
  b = 1;
}

void evaluate(const Univariate& distribution, Query query, std::span<const double> x, double* out) {
  const Family family = distribution.family;
  const bool is_quick =
      family <= Family::log_normal || family == Family::exponential || family == Family::uniform;
  const size_t grain = is_quick ? 4096 : 128;
  parallel_ranges(x.size(), grain, [&](size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += grain) {
      jobs::stop_if_cancelled();
      const size_t last = std::min(end, first + grain);
      for (size_t i = first; i < last && query >= Query::quantile; ++i) {
        if (x[i] < 0 || x[i] > 1)
          fail("ERR_OUT_OF_DOMAIN", "p[", i, "] must be from 0 to 1, but is ", x[i]);
      }
      evaluate_block(distribution, query, last - first, &x[first], out + first);
    }
  });
}

}  // namespace corvec::stats
