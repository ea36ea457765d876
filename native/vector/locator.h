#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/memory.h"

namespace corvec::vector {

// Finds where values fall among ascending limits, in constant time for most spacings: a grid maps a
// value to a cell, and the cell holds at most one limit to compare with. Crowded cells are
// searched.
class Locator {
 public:
  struct Grid {
    bool is_logarithmic;  // over the values' bits, which suits limits that span many magnitudes
    double origin;
    double scale;
    double last_cell;
  };

  // `queries` is how many values will be located; few do not repay a fine grid.
  Locator(std::span<const double> limits, std::size_t queries);

  // slots[i] = how many limits are at most x[i]. NaN gives the number of limits plus one.
  void locate(std::span<const double> x, int32_t* slots) const;

 private:
  Buffer<double> limits_;   // followed by NaN, which no value reaches
  Buffer<int32_t> before_;  // for each cell, the limits in earlier cells; complemented if crowded
  Grid grid_{};
};

}  // namespace corvec::vector
