#include "signal/spectrum.h"

#include <algorithm>

#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/doubles.h"
#include "signal/fft/fft.h"
#include "signal/filter_kernels.h"
#include "vector/reduce_kernels.h"

namespace corvec::signal {
namespace {

constexpr size_t kTaskSamples = 1 << 14;
// Each task of a mean keeps a spectrum of its own.
constexpr size_t kMaxPartialSums = 64;
// Segments whose columns are written together, which fills cache lines.
constexpr size_t kTile = 16;

class Periodogram {
 public:
  struct Memory {
    explicit Memory(const Periodogram& p) : work(p.fft_->workspace()), block(p.s_.length + 2) {}

    Buffer<double> work;
    Buffer<double> block;
    Buffer<double> samples;
  };

  explicit Periodogram(const Segments& s)
      : s_(s), fft_(plan_for<RealFft<double>>(s.length)), ramp_(s.window.size()) {
    const auto n = static_cast<double>(ramp_.size());
    for (size_t i = 0; i < ramp_.size(); ++i) ramp_[i] = static_cast<double>(i) - (n - 1) / 2;
    ramp_squares_ = n * (n * n - 1) / 12;
  }

  void add(size_t segment, Memory& memory, double* power) const {
    const auto& sums = vector::reduce_kernels<double>();
    const size_t n = ramp_.size();
    const double* x = read_doubles(s_.x.slice(segment * s_.step, n), memory.samples);
    const double level = s_.detrend == Detrend::none ? 0 : sums.sum(x, n) / static_cast<double>(n);
    const bool has_slope = s_.detrend == Detrend::linear && n > 1;
    const double slope = has_slope ? sums.dot(x, ramp_.data(), n) / ramp_squares_ : 0;
    double* block = memory.block.data();
    taper(x, level, slope, ramp_.data(), s_.window.data(), n, block);
    std::fill(block + n, block + s_.length, 0.0);
    fft_->forward(block, 1, memory.work.data(), block);
    add_power(block, s_.bins(), power);
  }

  // A bin stands for its negative frequency too, unless it is its own.
  double factor(size_t bin) const {
    return bin == 0 || 2 * bin == s_.length ? s_.scale : 2 * s_.scale;
  }

 private:
  const Segments& s_;
  std::shared_ptr<const RealFft<double>> fft_;
  Buffer<double> ramp_;
  double ramp_squares_;
};

}  // namespace

void mean_power(const Segments& s, const AnyArray& out) {
  const Periodogram periodogram(s);
  const size_t bins = s.bins(), count = s.count();
  const Blocks tasks(
      count, std::max(groups_of(kTaskSamples, s.length), groups_of(count, kMaxPartialSums)));
  Buffer<double> sums(tasks.count() * bins);
  parallel_for(tasks.count(), [&](size_t task) {
    Periodogram::Memory memory(periodogram);
    Buffer<double> power(bins, 0.0);
    for (size_t i = tasks.begin(task); i < tasks.end(task); ++i) {
      jobs::stop_if_cancelled();
      periodogram.add(i, memory, power.data());
    }
    std::ranges::copy(power, &sums[task * bins]);
  });
  for (size_t task = 1; task < tasks.count(); ++task) {
    for (size_t k = 0; k < bins; ++k) sums[k] += sums[task * bins + k];
  }
  for (size_t k = 0; k < bins; ++k) sums[k] *= periodogram.factor(k) / static_cast<double>(count);
  vector::convert_block({sums.data(), bins, Type::f64}, out);
}

void power_by_segment(const Segments& s, const AnyArray& out) {
  const Periodogram periodogram(s);
  const size_t bins = s.bins(), count = s.count();
  const size_t grain = kTile * groups_of(kTaskSamples, kTile * s.length);
  parallel_ranges(count, grain, [&](size_t begin, size_t end) {
    Periodogram::Memory memory(periodogram);
    Buffer<double> tile;
    for (size_t first = begin; first < end; first += kTile) {
      jobs::stop_if_cancelled();
      const size_t width = std::min(kTile, end - first);
      tile.assign(width * bins, 0.0);
      for (size_t i = 0; i < width; ++i) periodogram.add(first + i, memory, &tile[i * bins]);
      out.visit_float([&]<class T>(std::span<T> result) {
        for (size_t k = 0; k < bins; ++k) {
          const double factor = periodogram.factor(k);
          for (size_t i = 0; i < width; ++i)
            result[k * count + first + i] = static_cast<T>(factor * tile[i * bins + k]);
        }
      });
    }
  });
}

}  // namespace corvec::signal
