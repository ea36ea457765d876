#include "signal/convolve.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/fft/fft.h"
#include "signal/filter_kernels.h"
#include "vector/reduce.h"

namespace corvec::signal {
namespace {

// Costs are in multiply-adds of the direct method.
constexpr double kEdgeCost = 60;         // an output at either end, beside its terms
constexpr double kFftOverhead = 2000;    // a transform of any length
constexpr double kFftCopyCost = 5;       // each number of a transform, beside its log₂ n
constexpr double kUncachedFactor = 1.4;  // a transform that is longer than kCachedLength
constexpr size_t kCachedLength = 16384;
constexpr size_t kMinBlock = 256;

constexpr size_t kTaskTerms = 1 << 18;
constexpr size_t kTaskSamples = 1 << 14;

// The outputs from `first` on of x, the longer signal, convolved with h.
template <class T>
struct Convolution {
  std::span<const T> x;
  std::span<const T> h;
  size_t first;
  std::span<T> out;

  size_t end() const { return first + out.size(); }
};

template <class T>
void directly(const Convolution<T>& c) {
  const TapKernels<T>& kernels = tap_kernels<T>();
  const Buffer<T> taps(c.h.rbegin(), c.h.rend());
  const size_t n = c.x.size(), m = taps.size(), grain = 128 * groups_of(kTaskTerms, 128 * (m + 8));
  parallel_ranges(c.out.size(), grain, [&](size_t begin, size_t end) {
    for (size_t j = c.first + begin, last = c.first + end; j < last;) {
      jobs::stop_if_cancelled();
      for (; j < last && (j + 1 < m || j >= n); ++j) {
        const size_t low = j + 1 < m ? 0 : j + 1 - m, count = std::min(j + 1, n) - low;
        c.out[j - c.first] = kernels.dot(&c.x[low], &taps[low + m - 1 - j], count);
      }
      if (j == last) break;
      const size_t count = std::min({last - j, n - j, grain});
      kernels.slide(&c.x[j + 1 - m], taps.data(), m, count, &c.out[j - c.first]);
      j += count;
    }
  });
}

// Convolves blocks of x by transforms of one length, and adds each block's tail to the next.
template <class T>
class OverlapAdd {
 public:
  OverlapAdd(const Convolution<T>& c, size_t length)
      : c_(c),
        fft_(plan_for<RealFft<T>>(length)),
        length_(length),
        overlap_(c.h.size() - 1),
        step_(length - overlap_),
        response_(length + 2) {
    Buffer<T> work(fft_->workspace());
    transform(c.h, 1 / static_cast<T>(length), work.data(), response_.data());
  }

  void run() const {
    const size_t low = (c_.first - std::min(c_.first, overlap_)) / step_;
    const size_t high = groups_of(std::min(c_.end(), c_.x.size()), step_);
    const Blocks tasks(high - low, groups_of(kTaskSamples, step_));
    Buffer<T> tails(tasks.count() * overlap_);
    parallel_for(tasks.count(), [&](size_t task) {
      run_blocks(low + tasks.begin(task), low + tasks.end(task), tails.data() + task * overlap_);
    });
    for (size_t task = 0; task < tasks.count(); ++task) {
      const bool is_last = task + 1 == tasks.count();
      emit(tails.data() + task * overlap_, (low + tasks.end(task)) * step_, overlap_, !is_last);
    }
  }

 private:
  void transform(std::span<const T> part, T scale, T* work, T* block) const {
    std::fill(std::copy(part.begin(), part.end(), block), block + length_, T{0});
    fft_->forward(block, scale, work, block);
  }

  void run_blocks(size_t begin, size_t end, T* tail) const {
    Buffer<T> work(fft_->workspace()), buffer(length_ + 2);
    T* block = buffer.data();
    for (size_t at = begin * step_; at < end * step_; at += step_) {
      jobs::stop_if_cancelled();
      transform(c_.x.subspan(at, std::min(step_, c_.x.size() - at)), 1, work.data(), block);
      multiply_spectra<T>(block, response_.data(), Direction::forward, 1, length_ / 2 + 1, block);
      fft_->inverse(block, 1, work.data(), block);
      if (at > begin * step_) std::transform(tail, tail + overlap_, block, block, std::plus<>());
      emit(block, at, step_, false);
      std::copy_n(block + step_, overlap_, tail);
    }
  }

  // Writes or adds those of the outputs from `at` on that were asked for.
  void emit(const T* values, size_t at, size_t count, bool adds) const {
    const size_t low = std::max(at, c_.first), high = std::min(at + count, c_.end());
    if (low >= high) return;
    const T *from = values + (low - at), *end = values + (high - at);
    T* to = &c_.out[low - c_.first];
    adds ? std::transform(from, end, to, to, std::plus<>()) : std::copy(from, end, to);
  }

  const Convolution<T>& c_;
  std::shared_ptr<const RealFft<T>> fft_;
  size_t length_;
  size_t overlap_;
  size_t step_;
  Buffer<T> response_;
};

// The finite values over 2^exponent, which brings the largest near 1, and zeros for the rest.
template <class T>
Buffer<double> tamed(std::span<const T> x, int& exponent) {
  Buffer<double> values(x.size());
  std::ranges::transform(x, values.begin(), [](T v) { return std::isfinite(v) ? v : T{0}; });
  const double scale = vector::safe_scale<double>(values);
  for (double& value : values) value *= scale;
  exponent -= std::ilogb(scale);
  return values;
}

template <class T>
Buffer<double> signs_of(std::span<const T> x, bool only_infinite) {
  Buffer<double> signs(x.size());
  std::ranges::transform(x, signs.begin(), [&](T v) {
    return only_infinite && !std::isinf(v) ? 0 : (v > 0) - (v < 0);
  });
  return signs;
}

// Adds the terms that have a NaN or an infinity of one operand. Their sum is infinite if all are
// infinities of one sign, which a convolution of the signs tells, and otherwise NaN.
template <class T>
void add_non_finite(const Convolution<T>& c, bool of_x, size_t length) {
  const std::span<const T> own = of_x ? c.x : c.h;
  if (vector::find_non_finite(own) == own.size()) return;
  Buffer<double> balance(c.out.size(), 0.0);
  if (std::ranges::any_of(own, [](T v) { return std::isinf(v); })) {
    const Buffer<double> x = signs_of(c.x, of_x), h = signs_of(c.h, !of_x);
    OverlapAdd<double>({x, h, c.first, balance}, length).run();
  }
  const size_t reach = (of_x ? c.h : c.x).size();
  double terms = 0;
  for (size_t j = 0; j < c.end(); ++j) {
    if (j < own.size() && !std::isfinite(own[j])) ++terms;
    if (j >= reach && !std::isfinite(own[j - reach])) --terms;
    if (j < c.first || terms == 0) continue;
    const double sum = balance[j - c.first];
    T& result = c.out[j - c.first];
    result += static_cast<T>(std::abs(sum) > terms - 0.5 ? sum * INFINITY : NAN);
  }
}

template <class T>
void by_transforms(const Convolution<T>& c, size_t length) {
  OverlapAdd<T>(c, length).run();
  if (vector::find_non_finite<T>(c.out) == c.out.size()) return;
  // A transform has spread a NaN or an infinity over its whole block, or has overflowed.
  int exponent = 0;
  const Buffer<double> x = tamed(c.x, exponent), h = tamed(c.h, exponent);
  Buffer<double> finite(c.out.size());
  OverlapAdd<double>({x, h, c.first, finite}, length).run();
  const double half = std::ldexp(1, exponent / 2), rest = std::ldexp(1, exponent - exponent / 2);
  std::ranges::transform(finite, c.out.begin(),
                         [&](double v) { return static_cast<T>(v * half * rest); });
  add_non_finite(c, true, length);
  add_non_finite(c, false, length);
}

double transforms_cost(size_t n, size_t m, size_t length) {
  const auto size = static_cast<double>(length);
  const double each = size * (std::log2(size) + kFftCopyCost) + kFftOverhead;
  const auto count = static_cast<double>(2 * groups_of(n, length - m + 1) + 1);
  return count * each * (length > kCachedLength ? kUncachedFactor : 1);
}

// The length of the transforms, or 0 for the direct method.
template <class T>
size_t choose_length(const Convolution<T>& c, Method method) {
  if (method == Method::direct) return 0;
  const size_t n = c.x.size(), m = c.h.size();
  const size_t whole = 2 * convenient_length(groups_of(n + m - 1, 2));
  if (method == Method::fft) return whole;
  size_t best = whole;
  double least = method == Method::overlap_add ? INFINITY : transforms_cost(n, m, whole);
  for (size_t length = std::max(kMinBlock, std::bit_ceil(2 * m)); length < whole; length *= 2) {
    const double cost = transforms_cost(n, m, length);
    if (cost < least) best = length, least = cost;
  }
  if (method == Method::overlap_add) return best;
  const size_t inner = std::clamp(n, c.first, c.end()) - std::clamp(m - 1, c.first, c.end());
  const double direct = static_cast<double>(c.out.size()) * static_cast<double>(m) +
                        kEdgeCost * static_cast<double>(c.out.size() - inner);
  return direct <= least ? 0 : best;
}

}  // namespace

void convolve(const AnyArray& x, const AnyArray& h, bool reverses, Method method, size_t first,
              const AnyArray& out) {
  out.visit_float([&]<class T>(std::span<T> result) {
    Convolution<T> c{x.as<const T>(), h.as<const T>(), first, result};
    Buffer<T> reversed;
    if (reverses) {
      reversed.assign(c.h.rbegin(), c.h.rend());
      c.h = reversed;
    }
    if (c.x.size() < c.h.size()) std::swap(c.x, c.h);
    const size_t length = choose_length(c, method);
    length == 0 ? directly(c) : by_transforms(c, length);
  });
}

}  // namespace corvec::signal
