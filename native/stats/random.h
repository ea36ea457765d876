#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/array.h"

namespace corvec::stats {

enum class Distribution { uniform, normal };

// Numbers 2k and 2k + 1 come from the Philox4x32-10 block with the counter (k, distribution +
// 2·round, stream). Rounds after the first serve methods that need several numbers for a position.
struct Stream {
  uint32_t key[2];
  uint32_t number;
  uint64_t position;
  uint32_t round = 0;
};

// Uniform in [0, 1) or standard normal, on the calling thread.
void draw(const Stream& stream, Distribution distribution, size_t n, double* out);

// Uniform in [a, b), or normal with mean a and deviation b. `out` holds float or double.
void fill_random(const Stream& stream, Distribution distribution, double a, double b,
                 const AnyArray& out);

}  // namespace corvec::stats
