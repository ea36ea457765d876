#include "vector/reduce.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/parallel.h"
#include "vector/reduce_kernels.h"
#include "vector/safe_square.h"

namespace corvec::vector {

Moments operator+(Moments a, Moments b) { return {a.first + b.first, a.second + b.second}; }

namespace {

constexpr size_t kGrain = 65536;

// Halving down to this length makes the rounding error grow with log n instead of n.
constexpr size_t kLeaf = 4096;

template <class Leaf>
auto add_pairwise(size_t begin, size_t n, const Leaf& leaf) -> decltype(leaf(n, n)) {
  if (n <= kLeaf) return leaf(begin, n);
  const size_t half = (n / kLeaf + 1) / 2 * kLeaf;
  const auto first = add_pairwise(begin, half, leaf);
  return first + add_pairwise(begin + half, n - half, leaf);
}

// The sum of leaf(begin, length) over [0, n).
template <class Leaf>
auto add_up(size_t n, const Leaf& leaf) {
  if (n <= kLeaf) return leaf(0, n);
  const auto block = [&](size_t begin, size_t end) {
    return add_pairwise(begin, end - begin, leaf);
  };
  return parallel_reduce(n, kGrain, block, std::plus());
}

struct Least {
  double value;
  size_t block_begin;  // of the first block that holds it
};

template <class T>
Least find_least(std::span<const T> x, T sign) {
  const auto block = [&](size_t begin, size_t end) {
    return Least{reduce_kernels<T>().least(x.data() + begin, end - begin, sign), begin};
  };
  return parallel_reduce(x.size(), kGrain, block, [](Least a, Least b) {
    if (a.value == b.value) return Least{std::signbit(b.value) ? b.value : a.value, a.block_begin};
    return std::isnan(a.value) || a.value < b.value ? a : b;
  });
}

template <class T>
size_t find_extreme(std::span<const T> x, T sign) {
  const Least least = find_least(x, sign);
  const std::span<const T> rest = x.subspan(least.block_begin);
  return least.block_begin +
         reduce_kernels<T>().find(rest.data(), rest.size(), static_cast<T>(sign * least.value));
}

template <class T>
Moments moments(std::span<const T> x, double scale, double shift) {
  return add_up(x.size(), [&](size_t i, size_t n) {
    return reduce_kernels<T>().moments(x.data() + i, n, scale, shift);
  });
}

template <class T>
double scaled_mean(std::span<const T> x, double scale) {
  const Compensated total = add_up(x.size(), [&](size_t i, size_t n) {
    return reduce_kernels<T>().scaled_sum(x.data() + i, n, scale);
  });
  const auto n = static_cast<double>(x.size());
  const double rough = total.high / n;
  return std::isfinite(rough) ? rough + (std::fma(-rough, n, total.high) + total.low) / n : rough;
}

// The variance of scale·x, from two passes; the first moment corrects for the mean's rounding.
template <class T>
double scaled_variance(std::span<const T> x, double ddof, double& scale) {
  const auto n = static_cast<double>(x.size());
  if (n <= ddof) return NAN;
  const auto squares = [&] {
    const Moments m = moments(x, scale, scaled_mean(x, scale));
    return std::max(m.second.value() - m.first * (m.first / n), 0.0);
  };
  double total = squares();
  if (!is_safe_square(total)) {
    scale = safe_scale(x);
    total = squares();
  }
  return total / (n - ddof);
}

}  // namespace

template <class T>
double safe_scale(std::span<const T> x) {
  const double largest = std::max(std::abs(min(x)), std::abs(max(x)));
  if (largest == 0 || !std::isfinite(largest)) return 1;
  return std::ldexp(1.0, std::clamp(-std::ilogb(largest), -1000, 1000));
}

template <class T>
double sum(std::span<const T> x) {
  return add_up(x.size(),
                [&](size_t i, size_t n) { return reduce_kernels<T>().sum(x.data() + i, n); });
}

template <class T>
double dot(std::span<const T> x, std::span<const T> y) {
  return add_up(x.size(), [&](size_t i, size_t n) {
    return reduce_kernels<T>().dot(x.data() + i, y.data() + i, n);
  });
}

template <class T>
double min(std::span<const T> x) {
  return find_least(x, T{1}).value;
}

template <class T>
double max(std::span<const T> x) {
  return -find_least(x, T{-1}).value;
}

template <class T>
size_t argmin(std::span<const T> x) {
  return find_extreme(x, T{1});
}

template <class T>
size_t argmax(std::span<const T> x) {
  return find_extreme(x, T{-1});
}

template <class T>
double mean(std::span<const T> x) {
  const double result = scaled_mean(x, 1);
  return std::isfinite(result) ? result : scaled_mean(x, 0x1p-32) * 0x1p32;
}

template <class T>
double norm(std::span<const T> x) {
  const double squares = dot(x, x);
  if (is_safe_square(squares) || std::isnan(squares)) return std::sqrt(squares);
  const double scale = safe_scale(x);
  return std::sqrt(moments(x, scale, 0).second.value()) / scale;
}

template <class T>
double variance(std::span<const T> x, double ddof) {
  double scale = 1;
  const double scaled = scaled_variance(x, ddof, scale);
  return scaled / scale / scale;
}

template <class T>
double deviation(std::span<const T> x, double ddof) {
  double scale = 1;
  const double scaled = scaled_variance(x, ddof, scale);
  return std::sqrt(scaled) / scale;
}

template <class T>
size_t find_non_finite(std::span<const T> x) {
  if (std::isfinite(sum(x))) return x.size();
  return std::find_if_not(x.begin(), x.end(), [](T v) { return std::isfinite(v); }) - x.begin();
}

#define CORVEC_INSTANTIATE(T)                                  \
  template double sum(std::span<const T>);                     \
  template double dot(std::span<const T>, std::span<const T>); \
  template double min(std::span<const T>);                     \
  template double max(std::span<const T>);                     \
  template double safe_scale(std::span<const T>);              \
  template double mean(std::span<const T>);                    \
  template double norm(std::span<const T>);                    \
  template double variance(std::span<const T>, double);        \
  template double deviation(std::span<const T>, double);       \
  template size_t argmin(std::span<const T>);                  \
  template size_t argmax(std::span<const T>);                  \
  template size_t find_non_finite(std::span<const T>);
CORVEC_INSTANTIATE(float)
CORVEC_INSTANTIATE(double)

}  // namespace corvec::vector
