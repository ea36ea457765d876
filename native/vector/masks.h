#pragma once

#include <cstdint>
#include <span>

#include "runtime/array.h"
#include "vector/program.h"

// Making masks, and choosing by them. A mask may have any element type, and NaN is not zero.
namespace corvec::vector {

// flags = op(inputs), for a comparison or a logical operation. Floats are compared in single
// precision if all the arrays hold those.
void make_mask(Op op, std::span<const Input> inputs, std::span<uint8_t> flags);

size_t count_nonzero(const AnyArray& mask);

// The results of these two must have the length that count_nonzero gave.
void find_nonzero(const AnyArray& mask, std::span<int32_t> places);
void filter(const AnyArray& x, const AnyArray& mask, const AnyArray& out);

}  // namespace corvec::vector
