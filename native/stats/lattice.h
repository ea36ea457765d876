#pragma once

#include <cstdint>

#include "runtime/memory.h"

namespace corvec::stats {

using std::size_t;

// A rank-1 lattice rule: coordinate k of point i is (i·strides[k] mod count) / count.
struct Lattice {
  // With a prime count from `least` up, for integrands whose first coordinates matter most.
  Lattice(size_t dimension, size_t least);

  uint64_t count;
  Buffer<uint64_t> strides;
};

}  // namespace corvec::stats
