#include "vector/weighted.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/parallel.h"
#include "vector/compensated.h"
#include "vector/reduce.h"

namespace corvec::vector {
namespace {

struct Sums {
  Compensated weight;
  Compensated first;
  Compensated second;

  Sums operator+(const Sums& b) const {
    return {weight + b.weight, first + b.first, second + b.second};
  }
};

}  // namespace

template <class T>
double weighted_moment(std::span<const T> x, const double* weights, Moment moment, double ddof) {
  if (x.empty()) return NAN;
  const double scale = safe_scale(x), share = safe_scale(std::span(weights, x.size()));
  const auto sums_about = [&](double center) {
    const auto add = [&](size_t begin, size_t end) {
      Sums sums;
      for (size_t i = begin; i < end; ++i) {
        const double weight = share * weights[i], deviation = scale * x[i] - center;
        sums.weight.add(weight);
        sums.first.add(weight * deviation);
        sums.second.add(weight * deviation * deviation);
      }
      return sums;
    };
    return parallel_reduce(x.size(), 16384, add, std::plus());
  };
  const Sums rough = sums_about(0);
  const double total = rough.weight.value(), center = rough.first.value() / total;
  if (!std::isfinite(center)) return moment == Moment::mean ? center : NAN;
  const Sums fine = sums_about(center);
  const double shift = fine.first.value() / total, divisor = total - share * ddof;
  if (moment == Moment::mean) return (center + shift) / scale;
  if (!(divisor > 0)) return NAN;
  const double variance = std::max(fine.second.value() - total * shift * shift, 0.0) / divisor;
  return moment == Moment::variance ? variance / scale / scale : std::sqrt(variance) / scale;
}

template double weighted_moment(std::span<const float>, const double*, Moment, double);
template double weighted_moment(std::span<const double>, const double*, Moment, double);

}  // namespace corvec::vector
