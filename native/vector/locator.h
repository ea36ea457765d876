#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/memory.h"

namespace corvec::vector {

// Finds where values fall among ascending limits, in constant time for most spacings. A grid maps a
// value to a cell, and only a value that shares its cell with a limit is compared with anything.
class Locator {
 public:
  struct Grid {
    bool is_logarithmic;  // over the values' bits, which suits limits that span many magnitudes
    double origin;
    double scale;
    double last_cell;
    double nan_cell;
  };

  // `queries` is how many values will be located; few do not repay a fine grid.
  Locator(std::span<const double> limits, std::size_t queries);

  // slots[i] = how many limits are at most x[i]. NaN gives the number of limits plus one.
  void locate(std::span<const double> x, int32_t* slots) const;

 private:
  bool try_even_grid(std::span<const double> limits, int bits);
  void make_table(std::span<const double> limits, std::size_t queries);
  void locate_evenly(std::span<const double> x, int32_t* slots) const;
  void locate_by_table(std::span<const double> x, int32_t* slots) const;

  Buffer<double> limits_;  // followed by NaN, which no value reaches
  Grid grid_{};

  // Evenly spaced limits need no table: each slot has 2^bits cells, and a limit in the last.
  int even_bits_ = 0;

  // For each cell, the limits in earlier cells; complemented if it holds any itself.
  Buffer<int32_t> before_;
};

}  // namespace corvec::vector
