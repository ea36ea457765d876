#pragma once

#include <array>
#include <span>

#include "vector/elementwise.h"

// Runs consecutive cheap steps of a program on one tile after another. The latest result stays in
// SIMD registers, and all the arrays are read side by side, as in a compiled loop.
namespace corvec::vector {

struct Step {
  Op op;
  size_t result;
  std::array<size_t, kMaxArity> operands;  // those that the operation lacks are 0
  bool continues = false;                  // its first operand is the result of the step before
  bool is_kept = false;                    // its result is needed for more than that
};

// The widest tile. A scalar must be repeated to fill it.
inline constexpr size_t kTileBytes = 512;

// Computes the whole tiles among n elements, and returns how many elements they hold. The last
// step's result goes to `out`, and the others' to their slots if they are kept.
template <class T>
size_t run_chain(std::span<const Step> steps, const Operand<T>* slots, T* out, size_t n,
                 Stores stores);

}  // namespace corvec::vector
