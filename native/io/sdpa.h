#pragma once

#include <cstdint>
#include <span>

#include "runtime/memory.h"

namespace corvec::io {

// Both triangles of every matrix. Matrix k has the triplets from starts[k] to below starts[k + 1].
struct BlockTriplets {
  Buffer<int32_t> starts;
  Buffer<int32_t> i;
  Buffer<int32_t> j;
  Buffer<double> values;
};

// Checks and sorts SDPA's entries, which are a matrix, a block, a row, a column and a value each.
// A diagonal block has a negative size.
BlockTriplets arrange_entries(std::span<const double> entries, size_t matrices,
                              std::span<const int32_t> blocks);

}  // namespace corvec::io
