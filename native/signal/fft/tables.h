#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/memory.h"

// What the FFT's kernels look up, and estimates of their work.
namespace corvec::signal {

// A prime factor p costs p operations a number, so past this a convolution is always quicker.
inline constexpr size_t kMaxRadix = 127;
inline constexpr size_t kMaxUnrolled = 8;

constexpr size_t groups_of(size_t n, size_t size) { return (n + size - 1) / size; }

struct Root {
  double re;
  double im;
};

// exp(−2πi·k/n), exact on the axes.
Root root_of_unity(uint64_t k, uint64_t n);

// A transform that runs in place on whole registers, with a different signal in each lane.
template <class T>
struct LanePlan {
  // Turns blocks of radix·span numbers into blocks of span.
  struct Stage {
    size_t radix;
    size_t span;
    size_t roots;     // where the radix's own roots of unity start in `table`
    size_t twiddles;  // and the radix − 1 factors for each offset in a block
  };

  explicit LanePlan(size_t n);
  size_t bytes() const { return table.size() * sizeof(T) + places.size() * sizeof(uint32_t); }

  size_t length;
  std::vector<Stage> stages;
  Buffer<T> table;
  Buffer<uint32_t> places;  // where each frequency ends up
};

// One signal as a grid: its columns are transformed, multiplied by twiddles, and then its rows.
template <class T>
struct GridPlan {
  GridPlan(size_t rows, size_t cols, size_t lanes);

  size_t bytes() const {
    return down.bytes() + across.bytes() + (by_lane.size() + by_group.size()) * sizeof(T);
  }

  LanePlan<T> down;
  LanePlan<T> across;
  // The places of `down`. These three tables are padded to whole groups of rows.
  Buffer<uint32_t> places;
  // A twiddle is the product of two: for its row and lane, and for its row and group of columns.
  Buffer<T> by_lane;
  Buffer<T> by_group;
};

// Roughly the cycles that a LanePlan takes; infinite if n has a factor past kMaxRadix.
double lane_cost(size_t n);

struct GridShape {
  size_t rows;
  double cost;
};

GridShape best_grid(size_t n, size_t lanes);

// A length from n up, and seldom a tenth more, whose grid fills the registers.
size_t convenient_length(size_t n);

}  // namespace corvec::signal
