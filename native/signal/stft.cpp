#include "signal/stft.h"

#include <cmath>

#include "matrix/layout.h"
#include "runtime/error.h"
#include "runtime/jobs.h"
#include "runtime/parallel.h"
#include "signal/fft/fft.h"
#include "vector/convert.h"
#include "vector/reduce.h"

namespace corvec::signal {
namespace {

constexpr size_t kTaskSamples = 1 << 14;
// Frames whose columns are moved together, which fills cache lines.
constexpr size_t kTile = 16;
// A sample is lost if the squares of its windows add up to less than this fraction of their peak.
constexpr double kMinWeight = 1e-10;

double window_sum(const Framing& f) {
  const double sum = vector::sum(f.window);
  if (sum == 0) fail("ERR_INVALID_VALUE", "window must not add up to 0");
  return sum;
}

// The spectra of some neighbouring frames, one after another.
class Tile {
 public:
  explicit Tile(const Framing& f)
      : f_(f), stride_((2 * f.bins() + 7) / 8 * 8), values_(std::min(kTile, f.count) * stride_) {}

  double* frame(size_t i) { return &values_[i * stride_]; }

  // Calls copy(entry of the matrix, entry of the tile) for the frames [first, first + width).
  template <class Copy>
  void pair_with(const AnyArray& spectra, size_t first, size_t width, const Copy& copy) {
    spectra.visit_float([&](auto all) {
      for (size_t k = 0; k < f_.bins(); ++k) {
        auto* row = &all[2 * (k * f_.count + first)];
        for (size_t i = 0; i < width; ++i) {
          copy(row[2 * i], frame(i)[2 * k]);
          copy(row[2 * i + 1], frame(i)[2 * k + 1]);
        }
      }
    });
  }

 private:
  const Framing& f_;
  size_t stride_;
  Buffer<double> values_;
};

// The places [low, high) of a frame's window that fall on the samples [begin, end), and the sample
// under the first of them.
struct Overlap {
  Overlap(const Framing& f, size_t frame, size_t begin, size_t end) {
    const size_t start = frame * f.step, stop = start + f.window.size();
    low = std::clamp(begin + f.lead(), start, stop) - start;
    high = std::clamp(end + f.lead(), start, stop) - start;
    sample = low < high ? start + low - f.lead() : begin;
  }

  size_t low;
  size_t high;
  size_t sample;
};

}  // namespace

void stft(const Framing& f, const AnyArray& x, const AnyArray& spectra) {
  const auto fft = plan_for<RealFft<double>>(f.length);
  const double scale = 1 / window_sum(f);
  const size_t grain = kTile * groups_of(kTaskSamples, kTile * f.length);
  parallel_ranges(f.count, grain, [&](size_t begin, size_t end) {
    Buffer<double> work(fft->workspace());
    Tile tile(f);
    for (size_t first = begin; first < end; first += kTile) {
      jobs::stop_if_cancelled();
      const size_t width = std::min(kTile, end - first);
      for (size_t i = 0; i < width; ++i) {
        const auto [low, high, sample] = Overlap(f, first + i, 0, x.size);
        double* block = tile.frame(i);
        std::fill_n(block, low, 0.0);
        vector::convert_block(x.slice(sample, high - low), {block + low, high - low, Type::f64});
        for (size_t j = low; j < high; ++j) block[j] *= f.window[j];
        std::fill(block + high, block + f.length, 0.0);
        fft->forward(block, scale, work.data(), block);
      }
      tile.pair_with(spectra, first, width,
                     []<class T>(T& entry, double value) { entry = static_cast<T>(value); });
    }
  });
}

// Each task makes a range of samples from all the frames that reach it, so tasks share nothing.
void inverse_stft(const Framing& f, const AnyArray& spectra, const AnyArray& out) {
  const auto fft = plan_for<RealFft<double>>(f.length);
  const size_t segment = f.window.size();
  const double scale = window_sum(f) / static_cast<double>(f.length);
  const double least = kMinWeight * std::pow(matrix::largest_magnitude(f.window), 2);
  parallel_ranges(out.size, std::max(kTaskSamples, 16 * segment), [&](size_t begin, size_t end) {
    Buffer<double> work(fft->workspace()), sums(end - begin, 0.0), weights(end - begin, 0.0);
    Tile tile(f);
    const size_t stop = std::min(f.count, groups_of(end + f.lead(), f.step));
    size_t first = (begin + f.lead() - std::min(begin + f.lead(), segment)) / f.step;
    for (; first < stop; first += kTile) {
      jobs::stop_if_cancelled();
      const size_t width = std::min(kTile, stop - first);
      tile.pair_with(spectra, first, width, [](auto entry, double& value) { value = entry; });
      for (size_t i = 0; i < width; ++i) {
        const auto [low, high, sample] = Overlap(f, first + i, begin, end);
        fft->inverse(tile.frame(i), scale, work.data(), tile.frame(i));
        const double *block = tile.frame(i) + low, *window = f.window.data() + low;
        double *sum = &sums[sample - begin], *weight = &weights[sample - begin];
        for (size_t j = 0; j < high - low; ++j) {
          sum[j] += window[j] * block[j];
          weight[j] += window[j] * window[j];
        }
      }
    }
    if (!(vector::min<double>(weights) > least)) {
      fail("ERR_INVALID_VALUE", "the frames cannot be inverted, because the windows are 0 at ",
           "some samples; use a larger overlap or another window");
    }
    for (size_t j = 0; j < sums.size(); ++j) sums[j] /= weights[j];
    vector::convert_block({sums.data(), sums.size(), Type::f64}, out.slice(begin, end - begin));
  });
}

}  // namespace corvec::signal
