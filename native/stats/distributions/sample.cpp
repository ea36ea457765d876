#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "runtime/jobs.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "stats/distributions/distribution.h"
#include "stats/distributions/laws.h"

namespace corvec::stats {
namespace {

constexpr size_t kBlock = 128;

// As many numbers as a rejection method asks for, for each position of a block. The k-th comes from
// round k of the stream, which is drawn for the whole block when it is first needed.
class Supply {
 public:
  void open(const Stream& stream, size_t count) {
    stream_ = stream;
    count_ = count;
    for (auto& kind : rounds_) kind.clear();
  }

  void select(size_t index) {
    index_ = index;
    used_ = {};
  }

  double normal() { return next(Distribution::normal); }

  // Neither 0 nor 1.
  double uniform() { return next(Distribution::uniform) + 0x1p-53; }

 private:
  double next(Distribution distribution) {
    const auto kind = static_cast<size_t>(distribution);
    Buffer<double>& drawn = rounds_[kind];
    const size_t start = used_[kind] * count_;
    if (start == drawn.size()) {
      drawn.resize(start + count_);
      stream_.round = used_[kind];
      draw(stream_, distribution, count_, &drawn[start]);
    }
    ++used_[kind];
    return drawn[start + index_];
  }

  Stream stream_{};
  size_t count_ = 0;
  size_t index_ = 0;
  std::array<uint32_t, 2> used_{};
  std::array<Buffer<double>, 2> rounds_;
};

// body·exp(log_factor), kept apart because a small shape's numbers underflow.
struct GammaDraw {
  double body;
  double log_factor;

  double value() const { return log_factor == 0 ? body : body * std::exp(log_factor); }
  GammaDraw over(GammaDraw other) const {
    return {body / other.body, log_factor - other.log_factor};
  }
};

// Marsaglia and Tsang's method.
class GammaSampler {
 public:
  explicit GammaSampler(double shape)
      : shape_(shape), d_((shape < 1 ? shape + 1 : shape) - 1 / 3.0), c_(1 / std::sqrt(9 * d_)) {}

  GammaDraw operator()(Supply& supply) const {
    for (;;) {
      const double z = supply.normal(), u = supply.uniform(), t = c_ * z;
      if (t <= -1) continue;
      const double growth = t * (3 + t * (3 + t));
      if (u < 1 - 0.0331 * (z * z) * (z * z) ||
          std::log(u) < z * z / 2 + d_ * (3 * std::log1p(t) - growth)) {
        return {d_ * (1 + t) * (1 + t) * (1 + t),
                shape_ < 1 ? std::log(supply.uniform()) / shape_ : 0};
      }
    }
  }

 private:
  double shape_;
  double d_;
  double c_;
};

// For Poisson counts, and binomial ones with p <= 1/2: inversion for a small mean, and else
// Stadlober's ratio of uniforms. Masses are remembered, since few counts are likely.
template <class LogMass>
class CountSampler {
 public:
  CountSampler(double mean, double variance, double mode, double last, size_t draws,
               LogMass log_mass)
      : mean_(mean),
        mode_(mode),
        last_(last),
        log_mass_(log_mass),
        peak_(log_mass(mode)),
        width_(2 * std::sqrt(2 / std::numbers::e * (variance + 0.5)) + 3 -
               2 * std::sqrt(3 / std::numbers::e)),
        first_(std::max(0.0, mode - std::floor(4 * width_))),
        known_(static_cast<size_t>(std::min(8 * width_ + 1, 16.0 * draws)), -1.0) {}

  double operator()(Supply& supply) {
    constexpr double kLongSearch = 10;
    return mean_ < kLongSearch ? search(supply.uniform() * inverse_peak_) : reject(supply);
  }

 private:
  // Over the mode's.
  double mass(double k) {
    const bool is_kept = k >= first_ && k - first_ < static_cast<double>(known_.size());
    double unknown = -1;
    double& value = is_kept ? known_[static_cast<size_t>(k - first_)] : unknown;
    if (value < 0) value = std::exp(log_mass_(k) - peak_);
    return value;
  }

  double search(double rest) {
    for (double k = 0;; ++k) {
      const double part = mass(k);
      rest -= part;
      if (rest <= 0 || k == last_ || (k > mode_ && part < 0x1p-56)) return k;
    }
  }

  double reject(Supply& supply) {
    for (;;) {
      const double u = supply.uniform();
      const double k = std::floor(mean_ + 0.5 + width_ * (supply.uniform() - 0.5) / u);
      if (k >= 0 && k <= last_ && u * u <= mass(k)) return k;
    }
  }

  double mean_;
  double mode_;
  double last_;
  LogMass log_mass_;
  double peak_;
  double inverse_peak_ = std::exp(-peak_);
  double width_;
  double first_;
  Buffer<double> known_;
};

void sample_range(const Univariate& distribution, Stream stream, std::span<double> out) {
  const double a = distribution.a, b = distribution.b;
  Supply supply;
  const auto each = [&](auto&& one) {
    for (size_t first = 0; first < out.size(); first += kBlock, stream.position += kBlock) {
      jobs::stop_if_cancelled();
      const size_t count = std::min(kBlock, out.size() - first);
      supply.open(stream, count);
      for (size_t i = 0; i < count; ++i) {
        supply.select(i);
        out[first + i] = one();
      }
    }
  };
  const auto ratio = [&](const GammaSampler& top, const GammaSampler& bottom) {
    const GammaDraw first = top(supply);
    return first.over(bottom(supply)).value();
  };
  switch (distribution.family) {
    case Family::log_normal:
      return each([&] { return std::exp(a + b * supply.normal()); });
    case Family::student_t:
      return each([&, gamma = GammaSampler(a / 2)] {
        const double z = supply.normal();
        const GammaDraw spread = gamma(supply);
        return GammaDraw{z * std::sqrt(a / 2 / spread.body), -spread.log_factor / 2}.value();
      });
    case Family::f:
      return each([&, top = GammaSampler(a / 2), bottom = GammaSampler(b / 2)] {
        return b / a * ratio(top, bottom);
      });
    case Family::gamma:
      return each([&, gamma = GammaSampler(a)] { return b * gamma(supply).value(); });
    case Family::beta:
      return each([&, top = GammaSampler(b), bottom = GammaSampler(a)] {
        return 1 / (1 + ratio(top, bottom));
      });
    case Family::exponential:
      return each([&] { return -a * std::log(supply.uniform()); });
    case Family::binomial: {
      const double p = std::min(b, 1 - b);
      CountSampler count(a * p, a * p * (1 - p), std::floor((a + 1) * p), a, out.size(),
                         [=](double k) { return binomial_log_mass(a, p, k); });
      return each([&] { return p == b ? count(supply) : a - count(supply); });
    }
    default: {
      CountSampler count(a, a, std::floor(a), INFINITY, out.size(),
                         [=](double k) { return poisson_log_mass(a, k); });
      return each([&] { return count(supply); });
    }
  }
}

}  // namespace

void sample(const Univariate& distribution, const Stream& stream, std::span<double> out) {
  if (distribution.family == Family::normal || distribution.family == Family::uniform) {
    const bool is_normal = distribution.family == Family::normal;
    return fill_random(stream, is_normal ? Distribution::normal : Distribution::uniform,
                       distribution.a, distribution.b, {out.data(), out.size(), Type::f64});
  }
  parallel_ranges(out.size(), 4096, [&](size_t begin, size_t end) {
    Stream part = stream;
    part.position += begin;
    sample_range(distribution, part, out.subspan(begin, end - begin));
  });
}

}  // namespace corvec::stats
